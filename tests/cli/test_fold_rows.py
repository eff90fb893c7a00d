"""`oridsl fold --rows`."""

import pytest

COUNTER = "shipped:counter.ori", "-D", "width=2", "-D", "count=2", "--rows"
COUNTED = [[0, 0], [0, 1], [0, 1], [1, 0]]


def test_rows_come_with_the_path_or_without_it(cli):
    whole, summary = (cli("fold", *COUNTER, "--json", *more).json for more in ((), ("--summary",)))
    assert whole["rows"] == summary["rows"] == COUNTED
    assert "path" in whole and "path" not in summary


def test_each_outcome_has_its_rows(cli):
    assert [each["rows"] for each in cli("fold", *COUNTER, "--all", "--json").json["outcomes"]] == [
        COUNTED
    ]


def test_rows_as_text(cli):
    lines = cli("fold", *COUNTER, "--summary").out.splitlines()
    assert lines[1:] == ["row 1: 0 0", "row 2: 0 1", "row 3: 0 1", "row 4: 1 0"]
    assert cli("fold", *COUNTER, "--steps", 3).out.endswith("no row is complete\n")


@pytest.mark.parametrize(("name", "said"), [("s.json", "flat system"), ("s.ori", "has none")])
def test_what_has_no_rows_is_refused(cli, tmp_path, name, said):
    cli("compile", "shipped:glider.ori", "-o", tmp_path / name)
    run = cli("fold", tmp_path / name, "--rows")
    assert run.status == 2 and said in run.err
