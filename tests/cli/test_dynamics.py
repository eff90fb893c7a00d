"""`--dynamics` and `--from`, in the commands that fold, draw and convert."""

import pytest

from oridsl.folding import survivors
from tests.formats.test_godot_and_compact import INERTIAL, TIP_FIRST

TIES_UNLESS_INERTIAL = """
delay 1
types a, w
seed { at (-1, -1) w w w w w  at (-2, 1) w w w w w w  at (-2, 0) w  at (0, 0) a }
transcript { a a a }
"""


def test_from_names_the_program(cli, ori):
    file = ori(TIP_FIRST, "s.auri.txt")
    assert "--from auri-godot" in cli("fold", file).err
    run = cli("fold", file, "--from", "auri-godot", "--json")
    assert (run.json["path"], run.err) == ("SE SW E NE NW E SE SW E NE", "")


def test_dynamics_replaces_that_of_the_file(cli, ori):
    godot = "fold", ori(INERTIAL, "s.auri.txt"), "--from", "auri-godot", "--steps", 3, "--json"
    assert cli(*godot).json["path"] == "SE E NW"
    assert cli(*godot, "--dynamics", "oblivious").json["path"] == "SE E SW"


def test_a_tie_says_that_the_other_dynamics_goes_on(cli, ori):
    run = cli("fold", ori(TIES_UNLESS_INERTIAL), "--json")
    assert run.json["status"] == "tie"
    assert "goes on to the end under the inertial one: try --dynamics inertial" in run.err


@pytest.mark.parametrize("format", ["json", "ori", "auri-godot"])
def test_a_converted_system_stays_inertial(cli, tmp_path, format):
    out, options = tmp_path / "out", ("--from", format, "--to", "json", "--json")
    glider = "shipped:glider.ori", "--dynamics", "inertial"
    assert cli("compile", *glider, "--to", format, "-o", out).status == 0
    assert cli("compile", out, *options).json["dynamics"] == "inertial"
    assert cli("fold", out, "--from", format).out == cli("fold", *glider).out


@pytest.mark.parametrize("name", ["s.auri.txt", "s.orit", "s.os"])
def test_a_format_without_the_dynamics_writes_nothing(cli, tmp_path, name):
    run = cli("compile", "shipped:glider.ori", "--dynamics", "inertial", "-o", tmp_path / name)
    assert run.status == 2 and "cannot hold" in run.err
    assert not list(tmp_path.iterdir())


def test_a_capped_list_claims_no_probabilities(cli, ori):
    free = ori("delay 1\ntypes a\nseed { a }\ntranscript { a a }"), "--dynamics", "inertial"
    whole = cli("fold", *free, "--all", "--json").json["outcomes"]
    assert [each["probability"] for each in whole] == [1 / 30] * 30
    capped = cli("fold", *free, "--all", "--max-branches", 3, "--json")
    assert capped.status == 3 and "probability" not in capped.out


def test_the_cap_is_undecided(cli, ori, monkeypatch):
    monkeypatch.setattr(survivors, "DEAD_BRANCHES", 0)
    run = cli("fold", ori(TIES_UNLESS_INERTIAL), "--dynamics", "inertial", "--json")
    assert (run.status, run.json["verdict"]) == (3, "undecided")


def test_check_names_the_dynamics_under_which_it_proves_the_fold(cli, ori):
    file = ori(TIES_UNLESS_INERTIAL)
    run = cli("check", file)
    assert run.status == 1 and "try --dynamics inertial" in run.out
    assert cli("check", file, "--dynamics", "inertial", "--json").json["verdict"] == "proved"


@pytest.mark.parametrize("option", ["--closure", "--global"])
def test_what_knows_only_equation_1_says_so(cli, option):
    run = cli("check", "shipped:counter.ori", "--dynamics", "inertial", option)
    assert run.status == 2 and "supports only the oblivious dynamics" in run.err
