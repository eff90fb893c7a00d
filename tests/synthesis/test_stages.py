"""Open spacers are shaped first, and what is found is kept."""

import re

import pytest

import oridsl
from oridsl.runtime.files import resource
from oridsl.synthesis import portfolio
from tests.synthesis.planted import opened

SOLVED = (resource("designs") / "counter.ori").read_text()
TEXT = opened(SOLVED, ["g", "carry", "drop"], ["g_t", "carry_t", "drop_t", "drop_b"])


@pytest.fixture
def run(ori, tmp_path, monkeypatch):
    """Synthesise with some answers of the shape search replaced. Returns what it was asked."""
    real = portfolio.search_round

    def synthesise(answer_for, text=TEXT, **options):
        asked, counts = [], []

        def search_round(deadline, number, unit):
            asked.append((unit.name, number))
            return answer_for(unit.name, number, deadline) or real(deadline, number, unit)

        def note(task, done, total):
            if task.startswith("shaping"):
                counts.append((done, total))

        monkeypatch.setattr(portfolio, "search_round", search_round)
        design = oridsl.load(ori(text))
        answer = oridsl.synthesise(design, tmp_path / "o.ori", jobs=1, progress=note, **options)
        return answer, asked, counts

    return synthesise


def run_out(deadline):
    object.__setattr__(deadline, "start", deadline.start - deadline.limit)
    deadline.remaining()


def test_a_spacer_comes_first_and_a_second_run_goes_on_where_time_ran_out(run, tmp_path):
    def stuck(name, number, deadline):
        if name != "g":
            return run_out(deadline) if number == 5 else "unfinished"

    answer, asked, counts = run(stuck, time_limit=1000)
    assert asked[0] == ("g", 0) and {name for name, _ in asked} == {"g", "carry", "drop"}
    assert (counts[0], counts[-1]) == ((0, 3), (1, 3))
    assert "no shapes of drop were found in 5 rounds, at the sizes that are given" in answer.advice
    assert "write `beads ?` and `interface ?` for drop, carry" in str(answer)
    assert re.search("kept in (.*)", str(answer))[1] == str(tmp_path / "o.ori.resume")
    assert run(stuck, time_limit=1000)[1] == [("drop", 5)]


def test_a_spacer_that_rules_out_a_neighbour_joins_its_neighbours(run):
    def answer_for(name, _, deadline):
        if name != "g":
            return run_out(deadline) if "g" in name.split(", ") else "impossible"

    assert sorted(run(answer_for, time_limit=1000)[1][-1][0].split(", ")) == ["carry", "drop", "g"]


def test_the_stages_give_a_proof(run, full):
    answer, asked, _ = run(lambda *_: None)
    assert answer.reason == "closed for every size" and not any("," in name for name, _ in asked)
