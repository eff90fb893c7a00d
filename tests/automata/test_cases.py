"""Files as people have them, from the command line."""

from pathlib import Path

import pytest

CASES = Path(__file__).parent / "cases"


@pytest.mark.parametrize(
    ("name", "word", "only_run", "warning"),
    [
        ("trailing-space.jff", "0", "p  (trapped on 0 then $", "U+0020, space"),
        ("trailing-space.jff", "0 ", "p -'0 '-> q -$-> qAcc  (complete", "U+0020, space"),
        ("range.jff", "5", "p -5-> q -$-> qAcc  (complete", ""),
        ("same-name.jff", "ab", "p -a-> q#1 -b-> q#2 -$-> qAcc  (complete", ""),
        ("string.jff", "ab", "p -ab-> q -$-> qAcc  (complete", ""),
        ("lambda.jff", "a", "p -a-> m -ε-> q -$-> qAcc  (complete", ""),
        ("v8.jflap", "a", "p -a-> q -$-> qAcc  (complete", ""),
        ("foreign-letter.jff", "b", "p  (trapped on b", "no transition reads"),
        ("foreign-letter.jff", "a$", "p -a-> q  (trapped on $,", "no transition reads"),
        ("eps_in_alphabet.yaml", "a", "q0  (trapped on a", "write [p, ε, q]"),
    ],
)
def test_the_only_run(cli, name, word, only_run, warning):
    run = cli("nfa", CASES / name, word)
    assert run.out.startswith(f"run 1: {only_run}")
    assert run.status == (0 if "complete" in only_run else 1)
    assert warning in run.err
    assert bool(run.err) == bool(warning)


def test_an_ambiguous_automaton_is_decided(cli):
    run = cli("nfa", CASES / "ambiguous.yaml", "a" * 12)
    assert run.status == 1
    assert "rejected: 0 of 4,096 runs complete" in run.out
    assert run.out.count("\nrun ") == 999


def test_an_automaton_past_the_limit_is_folded_on_the_letters_of_the_word(cli, tmp_path):
    file = tmp_path / "wide.jff"
    file.write_text((CASES / "range.jff").read_text().replace("0-9", "0-ÿ"), encoding="utf-8")
    run = cli("nfa", file, "é", "--json")
    assert (run.status, run.json["runs"][0]["states"]) == (0, ["p", "q", "qAcc"])
    assert "only those on the letters of this word" in run.err
