"""One leg of one search: a fixed number of turns, which any process can run."""

from __future__ import annotations

import random
from typing import Literal, NamedTuple

from oridsl.deadline import Deadline
from oridsl.folding.kernel.jit import Array
from oridsl.minimising.contests import Assignment
from oridsl.minimising.kernel import layout, scores, shrinking
from oridsl.minimising.kernel.layout import CLOCK, RANDOM, RULES, TYPES, Packed, SearchPosition
from oridsl.minimising.kernel.repair import repair

Aim = Literal["types", "rules"]

_TURNS_BETWEEN_LOOKS_AT_THE_CLOCK = 1_000
_ANY_NUMBER = 2**62


class Baton(NamedTuple):
    """What one leg hands to the next: an assignment that may still fail, and the rows' weights."""

    assignment: Assignment
    weights: Array | None = None


class Leg(NamedTuple):
    """The task of beating `best` in types or in rules, and going on until `enough` are left."""

    packed: Packed
    baton: Baton
    best: Assignment
    aim: Aim
    enough: int
    turns: int
    random_seed: str
    deadline: Deadline


class LegResult(NamedTuple):
    """The smallest assignment that a leg found to satisfy every row, and where it then got to."""

    found: Assignment | None
    baton: Baton


def run_leg(leg: Leg) -> LegResult:
    """At the deadline it returns what it has."""
    packed, (most_types, most_rules) = leg.packed, leg.best.size
    if leg.aim == "types":
        most_types, most_rules = most_types - 1, _ANY_NUMBER
    else:
        most_rules -= 1
    at = _position(packed, leg.baton, most_types)
    at.counters[RANDOM] = random.Random(leg.random_seed).getrandbits(62) | 1
    solution = None
    while leg.deadline.left() != 0 and at.counters[CLOCK] < leg.turns:
        if at.counters[TYPES] > most_types:
            shrinking.dissolve(packed, at)
            continue
        until = min(leg.turns, int(at.counters[CLOCK]) + _TURNS_BETWEEN_LOOKS_AT_THE_CLOCK)
        if not repair(packed, at, most_rules, until):
            continue
        solution = at.type_of.copy(), at.attracts.copy()
        reached = len(set(at.type_of.tolist())) if leg.aim == "types" else int(at.counters[RULES])
        if reached <= leg.enough:
            break
        if leg.aim == "types":
            most_types = reached - 1
        else:
            most_rules = reached - 1
    baton = Baton(layout.assignment_of(packed, at.type_of, at.attracts), at.weight)
    if solution is None:
        return LegResult(None, baton)
    return LegResult(without_idle_rules(packed, layout.assignment_of(packed, *solution)), baton)


def without_idle_rules(packed: Packed, solution: Assignment) -> Assignment:
    """The same types, with rules of which no single one can go."""
    at = _position(packed, Baton(solution), solution.types)
    shrinking.drop_idle_rules(packed, at)
    return layout.assignment_of(packed, at.type_of, at.attracts)


def _position(packed: Packed, baton: Baton, types: int) -> SearchPosition:
    at = layout.blank_position(packed, baton.assignment, max(types, baton.assignment.types))
    if baton.weights is not None:
        at.weight[:] = baton.weights
    scores.score_all(packed, at)
    return at
