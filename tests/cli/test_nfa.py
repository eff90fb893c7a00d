import json
import re
from pathlib import Path

import pytest

PAPER = "shipped:automata/paper.yaml"


def test_an_accepted_word(cli):
    run = cli("nfa", PAPER, "a")
    assert run.status == 0
    assert "q0 -a-> q2 -$-> qAcc  (complete, probability 1/2)" in run.out
    assert "q0 -a-> q1  (trapped on $, probability 1/2)" in run.out
    assert run.out.endswith("accepted: 1 of 2 runs complete\n")


def test_a_rejected_word(cli):
    run = cli("nfa", PAPER, "aa", "--json")
    assert (run.status, run.json["accepted"]) == (1, False)
    assert sorted((r["states"], r["status"], r["probability"]) for r in run.json["runs"]) == [
        (["q0", "q1"], "trapped", 0.5),
        (["q0", "q2"], "trapped", 0.5),
    ]


def test_the_empty_word(cli):
    assert cli("nfa", PAPER, "", "--json").json["runs"][0]["states"] == ["q0", "qAcc"]


def test_the_trace(cli):
    out = cli("nfa", PAPER, "a", "--trace").out
    assert "f1 = (q2, $, qAcc) = (1111, 101, 0011)" in out
    assert "  period 1: q0 reads a\n    after Module 1: x = NYYY  z = 1011\n" in out
    trace = cli("nfa", PAPER, "a", "--trace", "--json").json["runs"][0]["trace"]
    assert trace[0] == {"period": 1, "module": 1, "x": "NYYY", "z": "1011"}


def test_the_printed_seed_repeats_a_sampled_run(cli):
    arguments = ("nfa", "shipped:automata/ends-in-ab.yaml", "aaab")
    first = cli(*arguments, "--sample")
    again = cli(*arguments, "--random-seed", re.search(r"--random-seed (\d+)", first.err)[1])
    assert (again.status, again.out) == (first.status, first.out)
    assert first.out.count("probability") == 1


def test_the_cap_cuts_the_list_and_not_the_verdict(cli):
    run = cli("nfa", PAPER, "aa", "--max-branches", 1, "--json")
    assert (run.status, run.json["accepted"], len(run.json["runs"])) == (1, False, 1)
    assert "cap" in run.json["reason"]
    assert run.json["exhaustive"] is False
    assert run.json["totals"] == {"runs": 2, "complete": 0, "probability": 0.0, "fraction": "0"}


def test_the_probability_of_acceptance_covers_runs_that_are_not_listed(cli):
    ambiguous = Path(__file__).parents[1] / "automata" / "cases" / "ambiguous.yaml"
    lines = cli("nfa", ambiguous, "aaab", "--max-branches", 1).out.splitlines()
    assert lines[0].endswith("qAcc  (complete, probability 1/8)")
    assert lines[1:] == [
        "probability of acceptance: 1/2",
        "accepted: 4 of 8 runs complete; the list stops at the cap of 1",
    ]


def test_a_word_in_several_arguments(cli):
    run = cli("nfa", "shipped:automata/even-a.yaml", "a", "b,", "ba", "--json")
    assert (run.status, run.json["word"]) == (0, ["a", "b", "b", "a"])


def test_the_emitted_system_never_replaces_the_automaton(cli, tmp_path):
    file = tmp_path / "automaton.json"
    file.write_text(text := '{"states": ["p"], "alphabet": [], "initial": "p"}')
    assert cli("nfa", file, "", "--emit", file).status == 2
    assert file.read_text() == text


@pytest.mark.parametrize(("name", "word"), [("paper", "a"), ("ends-in-ab", "aab")])
def test_the_emitted_system_has_the_same_outcomes(cli, tmp_path, name, word):
    emitted = tmp_path / "system.json"
    runs = cli("nfa", f"shipped:automata/{name}.yaml", word, "--emit", emitted, "--json").json
    system = json.loads(emitted.read_text())
    assert system["periodic"]
    assert system["steps"] == (len(word) + 1) * len(system["transcript"])
    folded = cli("fold", emitted, "--all", "--json")
    assert "warning" not in folded.err
    assert [(each["status"], each["beads"]) for each in folded.json["outcomes"]] == [
        (each["status"], each["beads"]) for each in runs["runs"]
    ]


def test_a_bad_word_is_refused_before_anything_is_written(cli, tmp_path):
    run = cli("nfa", PAPER, "ab", "--emit", tmp_path / "system.json")
    assert (run.status, run.out, list(tmp_path.iterdir())) == (2, "", [])
    assert 'letter 2 of the word, "b"' in run.err
