"""Reading AUrisim, OritatamiSim and OS Simulator files."""

import json

import pytest

from oridsl.formats import read_system
from tests.formats.samples import AURI, JSON, ORIT, OS, SYSTEM, TEXTS


@pytest.mark.parametrize("name", ["s.auri.txt", "s.os"])
def test_one_pass_unless_more_steps_are_asked(read, name):
    assert read(TEXTS[name], name, steps=3) == SYSTEM
    longer = read(TEXTS[name], name, steps=4)
    assert (longer.periodic, longer.steps) == (True, 4)


def test_steps_never_make_json_repeat(read):
    assert read(JSON, "s.json", steps=4) == SYSTEM


def test_auri_reads_pasted_minus_signs_arrows_and_spaces(read):
    text = "2\n5\na′, −0, 0 –> c,1,0 → b,1,1\nc, a’,\u00a0b,\na' = b, c = c"
    assert read(text, "s.auri.txt") == SYSTEM
    assert read(AURI.replace("1,1", "0,−1"), "s.auri.txt").seed.beads[-1].site == (0, 1)


def test_auri_arity_5_stays_where_a_lone_seed_bead_could_bond_six_times(read):
    assert read(AURI.replace("0,0", "9,9"), "s.auri.txt").dynamics.arity == 5


def test_auri_warns_if_the_rules_line_is_absent_but_not_if_it_is_empty(read, warnings):
    four_lines = AURI[: AURI.index("a'=b")]
    assert not read(four_lines + "\n", "s.auri.txt").dynamics.rules
    assert not warnings
    read(four_lines, "s.auri.txt")
    assert [each.code for each in warnings] == ["no-rules"]


@pytest.mark.parametrize(
    ("name", "old", "new", "at", "said"),
    [
        ("s.auri.txt", "c,1,0", "c,1", (3, 9), "type,x,y"),
        ("s.auri.txt", "c,1,0", "c,1,x", (3, 13), "coordinate"),
        ("s.auri.txt", "c,a',b", "c a' b", (4, 1), "separated by commas"),
        ("s.auri.txt", "c,a',b", "c,,b", (4, 3), "empty"),
        ("s.auri.txt", "c=c", "c-c", (5, 6), "a=b"),
        ("s.auri.txt", "c=c", "\nc=c", (6, 1), "sixth line"),
        ("s.auri.txt", "c,a',b\na'=b,c=c\n", "", (4, 1), "before the transcript"),
        ("s.orit", "DelayLength", "Delay", (3, 1), "did you mean DelayLength?"),
        ("s.orit", "Arity=5", "Arity=5\nArity=1", (5, 1), "twice"),
        ("s.orit", "Cycle=['c'", "Cycle=['C'", (2, 12), "did you mean c?"),
        ("s.orit", "['c']]]", "['d']]]", (1, 80), "not in BeadTypes"),
        ("s.orit", "['c', 'Green'", "['b', 'Green'", (1, 65), "declared twice"),
        ("s.orit", "Cycle=['c'", "Cycle=[‘c’", (2, 12), "QUOTATION MARK"),
        ("s.orit", "Arity=5", "Arity=int('5')", (4, 7), "expected a list"),
        ("s.orit", "Arity=5", "Arity=2+3", (4, 8), "Key=value"),
        ("s.os", '"rule"', '"rules"', (4, 3), "did you mean rule?"),
        ("s.os", '"NW"', '"N"', (5, 40), "a direction"),
        ("s.os", '"NW"', '"W"', (5, 45), "already on this site"),
        ("s.os", '"NW", "b"', '"NW"', (5, 40), "no bead follows"),
        ("s.os", 'transcriptPeriod": [', 'compactTranscriptPeriod": [{}, ', (6, 31), "plain list"),
    ],
)
def test_faults_have_a_place_and_a_cause(fault, name, old, new, at, said):
    found = fault(TEXTS[name].replace(old, new), name)
    assert (found.place.line, found.place.column) == at
    assert said in str(found)


def test_orit_without_a_seed_gets_an_inert_bead_and_a_warning(read, warnings):
    system = read(ORIT.replace("'c'", "'seed'"), "s.orit")
    (bead,) = system.seed.beads
    assert not system.dynamics.rules.partners(bead.type)
    assert (system.transcript, system.periodic) == (("seed", "a'", "b"), True)
    assert [each.code for each in warnings] == ["no-seed"]


def test_orit_takes_its_seed_from_the_file_beside_it(read, tmp_path, warnings):
    (tmp_path / "s.orit.seed.json").write_text(json.dumps({"seed": json.loads(JSON)["seed"]}))
    system = read(ORIT, "s.orit")
    assert (system.dynamics, system.seed, system.periodic) == (SYSTEM.dynamics, SYSTEM.seed, True)
    assert not warnings


@pytest.mark.parametrize(
    ("old", "new"), [("Binding=True", "Binding=False"), ("Segment=False", "Segment=True")]
)
def test_orit_says_when_it_asks_for_other_dynamics(read, warnings, old, new):
    read(ORIT.replace(old, new), "s.orit")
    assert warnings[0].code == "other-dynamics"
    assert new in warnings[0].message


def test_the_published_orit_example(shared, warnings):
    system = read_system(shared / "published" / "RNA-example.orit", warnings.append)
    assert (system.dynamics.delay, system.dynamics.arity, len(system.transcript)) == (2, 1, 8)
    assert list(system.dynamics.rules) == [("A", "U"), ("C", "G")]
    assert [each.code for each in warnings] == ["other-dynamics", "no-seed"]


def test_os_repeats_for_its_count_of_periods(read):
    system = read(OS.replace('Count": 1', 'Count": 4, "categoryColors": {}'), "s.os")
    assert (system.periodic, system.steps) == (True, 12)
