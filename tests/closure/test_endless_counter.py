"""The shipped counter that never ends, as it was synthesised and with few types."""

import pytest

import oridsl

DESIGNS = ["shipped:endless_counter.ori", "shipped:endless_counter.min.ori"]


@pytest.mark.parametrize("name", DESIGNS)
def test_it_is_proved_for_ever_and_its_certificate_verifies(cli, sample, tmp_path, name):
    options = "--backend", sample("sim", "both"), "--jobs", 1
    run = cli("check", name, "--certificate", tmp_path, "--json", *options)
    assert (run.status, run.json["closure"]["covers"]) == (0, "this seed and every length")
    assert cli("verify", tmp_path, "--design", name, "--recompile").status == 0


@pytest.mark.parametrize("name", DESIGNS)
def test_the_values_on_its_beads_go_up_by_one_past_1024(name):
    design = oridsl.load(name)
    folded = oridsl.fold(oridsl.compile(design), 1_900_000)
    assert folded.status == "complete"
    # A joint shows 2 between two bits. An eastward row copies, and the next row adds one.
    rows = [[value for value in row if value != 2] for row in oridsl.read_rows(design, folded)]
    values = [int("".join(map(str, row)), 2) for row in rows]
    assert values[-1] > 1024
    assert values == [1 + (number + 1) // 2 for number in range(len(values))]
    assert len(rows[0]) == 1 and len(rows[-1]) == 11


def test_it_needs_fewer_than_40_types():
    assert len(oridsl.compile(oridsl.load(DESIGNS[1])).bead_types) < 40
