"""Units that are stuck lean on the row above, and are shaped again until rules suit them all."""

from itertools import combinations, product

import pytest

import oridsl
from oridsl.runtime.files import resource
from oridsl.synthesis import portfolio
from oridsl.synthesis.shapes.faces import digits
from oridsl.synthesis.strategies import by_cells, leaning
from tests.synthesis.planted import opened

SOLVED = (resource("designs") / "counter.ori").read_text()
BRICKS = ["copy_0", "copy_1", "add_t0", "add_t1", "add_b0", "add_b1"]
TEXT = opened(SOLVED, ["copy", "add"], BRICKS)


class Enough(Exception):
    """The test has seen what it was waiting for."""


@pytest.fixture
def asked():
    """The units that were searched, each with the round."""
    return []


@pytest.fixture
def run(ori, tmp_path, monkeypatch, asked):
    """Synthesise the counter, with some answers of the shape search replaced."""
    real = portfolio.search_round

    def synthesise(answer_for):
        def search_round(deadline, number, unit):
            asked.append((unit, number))
            return answer_for(unit, number) or real(deadline, number, unit)

        monkeypatch.setattr(portfolio, "search_round", search_round)
        return oridsl.synthesise(oridsl.load(ori(TEXT)), tmp_path / "out.ori", jobs=1)

    return synthesise


def only_if_leaning(unit, _):
    return None if unit.leans else "unfinished"


def above(unit):
    """What the open bricks may bond with in the row above."""
    names = {brick.name for brick in unit.open_bricks}
    cases = (case for case in unit.cases if case.bricks[0] in names)
    felt = {each.name for case in cases for (_, y), each in case.occupants if y == -1}
    return felt & {each for rule in unit.candidates for each in rule}


def begun(asked):
    return [unit for unit, number in asked if unit.leans and number == 0]


def test_a_counter_that_leans_is_proved_and_counts(run, asked, tmp_path):
    answer = run(only_if_leaning)
    assert answer.reason == "closed for every size"
    assert "lean on the whole row above, which takes more rules: copy, add" in str(answer)
    assert max(number for unit, number in asked if not unit.leans) == leaning.PATIENCE - 1
    first, second, *_ = begun(asked)
    assert (first.name, second.name) == ("copy", "add")
    assert any(name.startswith(" above") for name in above(first))
    assert sum(name.startswith("copy.") for name in above(second)) >= 6
    design = oridsl.load(tmp_path / "out.ori")
    zags = oridsl.read_rows(design, oridsl.fold(design))[1::2]
    assert list(map(tuple, zags)) == [*list(product((0, 1), repeat=3))[1:], (0, 0, 0)]


def test_a_reader_is_shaped_again_under_the_new_shapes_of_what_it_leans_on(run, asked, monkeypatch):
    real, shapes = by_cells.fit, []

    def fit(design, cases, *arguments, **options):
        shapes.append({name: design.bricks[name].path for name in BRICKS})
        if len(shapes) == 3:
            raise Enough
        fitting, _ = real(design, cases, *arguments, **options)
        fitting.conflicting = lambda *_: list(cases)
        return fitting, None

    monkeypatch.setattr(by_cells, "fit", fit)
    with pytest.raises(Enough):
        run(only_if_leaning)
    assert [unit.name for unit in begun(asked)] == ["copy", "add", "copy", "add", "add"]
    first, second, third = shapes
    assert [first[name] for name in BRICKS[:2]] != [second[name] for name in BRICKS[:2]]
    assert {name.split("_")[0] for name in BRICKS if second[name] != third[name]} == {"add"}


def test_the_plain_search_goes_on_if_leaning_is_impossible(run, asked):
    def answer_for(unit, number):
        if number > leaning.PATIENCE:
            raise Enough
        return "impossible" if unit.leans else "unfinished"

    with pytest.raises(Enough):
        run(answer_for)
    assert len(begun(asked)) == 1 and not asked[-1][0].leans


def test_a_unit_with_no_shapes_under_those_above_has_them_changed(run, asked, monkeypatch):
    def answer_for(unit, number):
        if unit.name == "add" and number == leaning.PATIENCE:
            raise Enough
        return {(True, "add"): "impossible", (False, "add"): "unfinished"}.get(
            (unit.leans, unit.name)
        )

    monkeypatch.setattr(leaning, "MOST_FAILURES", 2)
    with pytest.raises(Enough):
        run(answer_for)
    assert [unit.name for unit in begun(asked)] == ["copy", "add", "copy", "add"]


@pytest.mark.parametrize(
    ("values", "sites", "base"), [(2, 2, 2), (3, 2, 2), (4, 2, 2), (5, 3, 2), (7, 2, 3), (3, 1, 3)]
)
def test_different_values_get_different_digits(ori, values, sites, base):
    bricks = f"for v in 1..{values} {{ brick a[v] starts top ends top shows 7*v folds ? }}"
    design = oridsl.load(ori(f"delay 3\ninterface 1\nsubmodule a beads 6 {{ {bricks} }}"))
    found = [digits(7 * value, sites, design) for value in range(1, values + 1)]
    for first, second in combinations(found, 2):
        assert any(a != b and None not in (a, b) for a, b in zip(first, second, strict=True))
    assert {each for marks in found for each in marks} - {None} == set(range(base))
