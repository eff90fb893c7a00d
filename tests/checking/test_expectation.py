"""`expect`: what the rows show is tested on the folded beads."""

import pytest

import oridsl
from oridsl.files import resource

COUNTER = (resource("designs") / "counter.ori").read_text()
CLAIM = "bits(k % 2**min(width, 50), width)"
OPTIONS = "--backend", "sim", "--jobs", 1


def test_the_counter_counts_and_that_is_called_a_test(cli):
    run = cli("check", "shipped:counter.ori", *OPTIONS)
    assert run.status == 0 and "tested, not proved" in run.out
    tested = oridsl.check(oridsl.load("shipped:counter.ori"), backend="sim", jobs=1).expectation
    assert tested.settings > 10 and tested.rows > 80


def test_a_wrong_claim_is_refuted_at_its_place(cli, ori, tmp_path):
    file = ori(COUNTER.replace(CLAIM, f"reverse({CLAIM})"))
    run = cli("check", file, *OPTIONS, "--junit", tmp_path / "junit.xml", "--json")
    assert (run.status, run.json["expect"]["passed"]) == (1, False)
    first = run.json["expect"]["mismatches"][0]
    assert first["message"] == "zag 1 should show 100, but its beads show 001"
    assert "design.ori:" in first["place"] and "<failure" in (tmp_path / "junit.xml").read_text()


def test_a_claim_that_holds_for_the_present_parameters_only_is_refuted(cli, ori):
    run = cli("check", ori(COUNTER.replace(CLAIM, "bits(k % 8, width)")), *OPTIONS)
    assert run.status == 1 and "-D 'width=" in run.out and "-D 'width=3'" not in run.out


@pytest.mark.parametrize("block", ["", "if count < 0 { zag 1 shows [0] }"])
def test_a_claim_about_no_row_passes_nothing(cli, ori, block):
    text = COUNTER[: COUNTER.index("expect {")] + f"expect {{ {block} }}"
    run = cli("check", ori(text), *OPTIONS)
    assert run.status == 3 and "says nothing of any row" in run.out


def test_a_counter_wider_than_any_number_is_tested_too(cli):
    assert (
        cli("check", "shipped:counter.ori", "-D", "width=70", "-D", "count=2", *OPTIONS).status == 0
    )
