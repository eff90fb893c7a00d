import json

import pytest

from tests.formats.samples import AURI, JSON

GLIDER = "shipped:glider.ori"


@pytest.fixture
def system(tmp_path):
    path = tmp_path / "system.json"
    path.write_text(JSON)
    return path


def test_output_goes_to_standard_output_by_default(cli, system):
    assert cli("compile", system, "--to", "auri") == (0, AURI, "")
    assert cli("compile", system, "--to", "transcript").out == "c a' b\n"


def test_json_output_is_one_document_in_every_case(cli, system, tmp_path):
    assert cli("compile", system, "--to", "auri", "--json").json["text"] == AURI
    assert cli("compile", system, "--to", "json", "--json").json["delay"] == 2
    assert cli("compile", system, "-o", tmp_path / "out.os", "--json").json["format"] == "os"


@pytest.mark.parametrize("ending", [".json", ".ori", ".auri.txt", ".orit", ".os"])
def test_a_design_folds_the_same_in_the_format_of_each_ending(cli, tmp_path, ending):
    out = tmp_path / f"out{ending}"
    assert cli("compile", GLIDER, "-o", out).status == 0
    wanted = cli("fold", GLIDER, "--json").json
    folded = cli("fold", out, "--steps", wanted["beads"], "--json").json
    assert wanted["status"] == "complete"
    assert all(folded[key] == wanted[key] for key in ("status", "path", "bonds"))


def test_an_aurisim_file_repeats_when_steps_ask_for_more(cli, tmp_path):
    path = tmp_path / "system.auri.txt"
    path.write_text(AURI)
    assert cli("fold", path, "--ties", "first", "--json").json["beads"] == 3
    assert cli("fold", path, "--ties", "first", "--steps", 5, "--json").json["beads"] == 5


def test_origins_cover_the_transcript_and_point_at_its_source(cli, tmp_path):
    out = tmp_path / "out.json"
    assert cli("compile", GLIDER, "-o", out, "--origins").status == 0
    document, end = json.loads(out.read_text()), 0
    for origin in document["origins"]:
        with open(origin["file"]) as source:
            assert origin["submodule"] in source.readlines()[origin["line"] - 1]
        assert origin["start"] == end
        end += origin["length"]
    assert end == len(document["transcript"])
    assert cli("fold", out).status == 0
    lines = cli("compile", GLIDER, "--to", "transcript", "--origins").out.splitlines()
    assert " ".join(line.split("\t")[-1] for line in lines).split() == document["transcript"]


@pytest.mark.parametrize(
    ("options", "said"),
    [(["--to", "os"], "no arity"), (["--to", "json", "--origins"], ".ori")],
)
def test_a_refusal_leaves_the_output_file_whole(cli, system, tmp_path, options, said):
    system.write_text(JSON.replace("null", "2"))
    out = tmp_path / "out.txt"
    out.write_text("old")
    run = cli("compile", system, "-o", out, *options)
    assert (run.status, out.read_text()) == (2, "old")
    assert said in run.err


def test_the_format_is_json_where_nothing_names_one(cli, system, tmp_path):
    assert json.loads(cli("compile", system).out)["delay"] == 2
    assert cli("compile", system, "-o", tmp_path / "out.txt", "--json").json["format"] == "json"
