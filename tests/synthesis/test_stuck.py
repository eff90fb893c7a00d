"""Designs that defeat the search as they are written. Each is solved, or is told why it is not."""

import re

import pytest

import oridsl
from tests.synthesis.tables import computed, rows_of


@pytest.fixture
def synth(shared, cli, tmp_path):
    stuck = shared / "cases" / "stuck"

    def run(name, *options):
        words = [stuck / each if str(each).endswith(".json") else each for each in options]
        return cli("synth", stuck / name, "-o", tmp_path / "out.ori", *words)

    return run


@pytest.mark.parametrize(
    ("command", "status", "words"),
    [
        ("pascal.open.ori", 3, "no path fills the cell of g1 from line 2"),
        ("delay2_gliders.open.ori", 3, "let the spacer g fold into its given shapes"),
        ("straight_seed.ori --target letter.fold.json --types 3", 1, "its own mirror image"),
    ],
)
def test_a_cause_that_needs_no_search(synth, command, status, words):
    run = synth(*command.split())
    assert run.status == status and words in run.out.splitlines()[0]


def test_given_shapes_of_a_spacer_that_clash(synth, full):
    run = synth("three_heights.open.ori")
    assert run.status == 3 and "the spacer g fold into its given shapes by bonds with" in run.out
    assert "g_m, at bead" in run.out


def test_open_spacers_at_delay_two(synth, full):
    assert "closed for every size" in synth("delay2.open.ori").out


@pytest.mark.parametrize("name", ["table1", "table2", "table4", "four_values"])
def test_tables_whose_given_sizes_are_tight(synth, full, name):
    run = synth(f"{name}.open.ori")
    assert "closed for every size" in run.out and "lean on the whole row above" in run.out


def test_four_values_with_open_sizes_fold_to_what_they_compute(shared, ori, tmp_path, full):
    text = (shared / "cases" / "stuck" / "four_values.open.ori").read_text()
    text = re.sub("beads (18|24)", "beads ?", text).replace("interface 4, 5", "interface ?")
    answer = oridsl.synthesise(oridsl.load(ori(text)), tmp_path / "out.ori")
    assert answer.reason == "closed for every size"
    table = {("top", value): ("top", value) for value in range(3)} | {("top", 3): ("bottom", 0)}
    ends = [("bottom", 0), ("top", 3), ("bottom", 1), ("top", 2)]
    table |= {("bottom", value): outcome for value, outcome in enumerate(ends)}
    expected = computed(table, [0, 1, 1, 2, 3, 0, 2, 1], periods=11, start="bottom")
    assert rows_of(tmp_path / "out.ori") == expected


def test_given_sizes_that_defeat_the_search_are_named(synth, full):
    run = synth("pascal_height4.open.ori", "--time-limit", 60)
    assert run.status == 3 and "no shapes of sum " in run.out
    assert "`beads ?` and `interface ?`" in run.out


def test_the_walls_of_the_endless_counter_are_finished_by_the_solver(cli, tmp_path, full):
    design, solved = "shipped:endless_counter.open.ori", tmp_path / "out.ori"
    run = cli("synth", design, "-o", solved)
    assert run.status == 0
    assert "closed for every size" in run.out
