"""The points on which simulators disagree, worked out on paper and put to every simulator."""

from fractions import Fraction
from functools import partial
from types import SimpleNamespace

import pytest

from oridsl import folding
from oridsl.folding import reference
from oridsl.model.lattice import DIRECTIONS, format_path
from tests.folding.systems import corridor, ribbon, system

EAST_AND_WEST = [(1, 0), (2, 0), (3, 0), (-1, 0), (-2, 0), (-3, 0)]


@pytest.fixture(params=["plain", "reference", "kernel"])
def simulator(request):
    if request.param == "plain":
        return reference
    return SimpleNamespace(
        fold=partial(folding.fold, engine=request.param),
        fold_all=partial(folding.fold_all, engine=request.param),
    )


def told(fold):
    return fold.status, format_path(fold.path), fold.bonds


def test_the_look_ahead_decides(simulator):
    seed = corridor(EAST_AND_WEST, {(-3, 1): "p"})
    assert told(simulator.fold(system(seed, "ab", "bp", delay=1))) == ("tie", "", 0)
    assert told(simulator.fold(system(seed, "ab", "bp", delay=2))) == ("complete", "W W", 1)


def test_a_dead_end_competes_with_the_bonds_it_has(simulator):
    seed = corridor([(1, 0), (-1, 0), (-2, 0), (-3, 0)], {(2, 0): "p", (2, -1): "p", (-4, 0): "q"})
    assert told(simulator.fold(system(seed, "abc", "ap cq", delay=3))) == ("trapped", "E", 2)


def test_only_a_periodic_look_ahead_runs_past_the_end(simulator):
    seed = corridor(EAST_AND_WEST, {(-3, 1): "p"})
    assert told(simulator.fold(system(seed, "a", "ap", delay=2))) == ("tie", "", 0)
    assert told(simulator.fold(system(seed, "a", "ap", delay=2, steps=1))) == ("complete", "W", 0)


def test_the_look_ahead_runs_past_the_steps_asked_for(simulator):
    finite = system(corridor(EAST_AND_WEST, {(-3, 1): "p"}), "ab", "bp", delay=2)
    assert told(simulator.fold(finite, 1)) == ("complete", "W", 0)
    assert told(simulator.fold(finite, 99)) == ("complete", "W W", 1)
    assert told(simulator.fold(finite, 0)) == ("complete", "", 0)


def test_consecutive_beads_never_bond(simulator):
    straight = system(corridor([(1, 0), (2, 0)]), "ab", "ha ab", delay=2)
    assert told(simulator.fold(straight)) == ("complete", "E E", 0)


def test_nascent_beads_of_one_type_bond_with_each_other(simulator):
    seed = corridor([*EAST_AND_WEST, (-2, 1)])
    assert told(simulator.fold(system(seed, "aba", delay=3))) == ("tie", "", 0)
    assert told(simulator.fold(system(seed, "aba", "aa", delay=3), 1)) == ("complete", "W", 0)


def test_a_bead_may_leave_a_bond_to_those_after_it(simulator):
    # a touches p and q, b touches only q: under arity 1, a must choose p.
    seed = corridor([(1, 0), (2, 0)], {(0, 1): "p", (1, 1): "q"})
    folded = simulator.fold(system(seed, "ab", "ap aq bq", delay=2, arity=1))
    assert told(folded) == ("complete", "E E", 2)


def test_a_later_nascent_bead_may_leave_a_bond_too(simulator):
    # Eastward, b must pass over p, so that c takes p and d takes b. Westward there is one bond.
    seed = corridor([*EAST_AND_WEST, (2, 1), (-4, 0)], {(3, -1): "p", (-5, 0): "q"})
    folded = simulator.fold(system(seed, "abcd", "bp cp bd dq", delay=4, arity=1))
    assert told(folded) == ("complete", "E E E SW", 2)


def test_different_bonds_at_one_site_are_a_tie(simulator):
    seed = corridor([(1, 0)], {(0, 1): "p", (1, 1): "p"})
    assert told(simulator.fold(system(seed, "a", "ap", arity=2))) == ("complete", "E", 2)
    assert told(simulator.fold(system(seed, "a", "ap", arity=1))) == ("tie", "", 0)
    outcomes = simulator.fold_all(system(seed, "a", "ap", arity=1))
    assert [told(fold) for fold in outcomes.folds] == [("complete", "E", 1)] * 2


def test_the_bonds_of_the_seed_use_up_arity(simulator):
    seed = [("p", 2, 0), ("w", 3, 0), ("q", 2, 1), ("h", 0, 0)]
    free = system(seed, "a", "ap pq", arity=1)
    spent = system(seed, "a", "ap pq", arity=1, bonds=[(0, 2)])
    assert told(simulator.fold(free)) == ("complete", "E", 1)
    assert told(simulator.fold(spent)) == ("tie", "", 0)


def test_ties_go_in_the_order_of_the_directions(simulator):
    alone = system([("h", 0, 0)], "a")
    assert told(simulator.fold(alone, ties="first")) == ("complete", "E", 0)
    outcomes = simulator.fold_all(alone)
    assert [format_path(fold.path) for fold in outcomes.folds] == list(DIRECTIONS)
    assert {fold.probability for fold in outcomes.folds} == {Fraction(1, 6)}
    drawn = {simulator.fold(alone, None, "random", seed).path for seed in range(40)}
    assert len(drawn) == 6


@pytest.mark.parametrize(("cap", "capped"), [(1, True), (29, True), (30, False), (31, False)])
def test_capped_means_that_there_are_more(simulator, cap, capped):
    outcomes = simulator.fold_all(system([("h", 0, 0)], "ab"), cap=cap)
    assert (len(outcomes.folds), outcomes.capped) == (min(cap, 30), capped)


def test_a_walled_in_seed_is_trapped(simulator):
    assert told(simulator.fold(system(corridor([]), "a"), ties="first")) == ("trapped", "", 0)


def test_the_ribbon(simulator):
    assert told(simulator.fold(ribbon(60))) == ("complete", " ".join(["SE NE"] * 30), 60)
