"""Runs the levels of a plan, and chooses which partial solutions go on."""

from __future__ import annotations

import numpy as np

from oridsl.deadline import Deadline
from oridsl.folding.kernel.jit import Array
from oridsl.synthesis.beam.arrays import (
    EMPTY,
    FIRST_VARIABLE,
    GIVEN,
    NO,
    UNDECIDED,
    YES,
    Population,
    Scratch,
)
from oridsl.synthesis.beam.breeding import breed
from oridsl.synthesis.beam.plan import Plan
from oridsl.synthesis.units import Solution, Unit

_TRIES = 8
"""For a child, for each place in the beam."""
_MOST_TRIES = 256
"""For the children of one partial solution."""
_WORK_BETWEEN_CLOCKS = 50_000_000
_MOST_BYTES = 256 * 2**20


def search(unit: Unit, width: int, number: int, deadline: Deadline) -> Solution | None:
    """A beam of so many places, or several narrower ones if it would take too much memory.

    Searches with another `number` make other random choices. Raises `Unsuitable`.
    """
    plan = Plan(unit, deadline)
    chance = np.random.default_rng([unit.seed % 2**64, number, len(unit.banned)])
    widest = 1 + _MOST_BYTES // (_TRIES * sum(table.nbytes for table in _start(plan)))
    for done in range(0, width, widest):
        if solution := _grow(plan, min(widest, width - done), chance, deadline):
            return solution
    return None


def _grow(
    plan: Plan, width: int, chance: np.random.Generator, deadline: Deadline
) -> Solution | None:
    """One pass through the levels. None if all partial solutions die out."""
    scratch, population = _scratch(plan, chance), _start(plan)
    places = np.array([width])
    for level in plan.levels:
        tries = np.minimum(places * _TRIES, _MOST_TRIES)
        children = _children(plan, scratch, level, population, tries, deadline)
        if not len(children.rules):
            return None
        rows, places = _survivors(children, width, chance)
        population = _rows(children, rows)
    for row in np.argsort((population.rules == YES).sum(axis=1), kind="stable"):
        solution = _solution(plan, population, row)
        if tuple(solution.shapes.items()) not in plan.unit.banned:
            return solution
    return None


def _scratch(plan: Plan, chance: np.random.Generator) -> Scratch:
    def numbers(*shape: int) -> Array:
        return np.zeros(shape, np.int64)

    unit, steps = plan.unit, max(map(len, plan.levels))
    return Scratch(
        registers=np.array([chance.integers(1, 2**62), 0, 0]),
        standing=plan.tables.ghosts.copy(),
        bits=numbers(plan.variables),
        touched=numbers(plan.variables),
        stack=numbers(unit.delay + 1, 6),
        looks=numbers(steps * 6 * 5 ** (unit.delay - 1), 4),
        ends=numbers(steps + 1),
        certain=numbers(steps, 6),
        scores=numbers(6),
        options=numbers(len(unit.bricks)),
        picks=numbers(len(unit.bricks)),
        goals=numbers(steps),
    )


def _start(plan: Plan) -> Population:
    """The one partial solution in which nothing is decided."""
    rules = np.full((1, plan.variables), UNDECIDED, np.int8)
    rules[0, 0], rules[0, GIVEN] = NO, YES
    moves = np.full((1, *plan.tables.types.shape), EMPTY, np.int8)
    for row, brick in zip(moves[0], plan.unit.bricks, strict=True):
        path = list(brick.path or b"")
        row[: len(path)] = path
    return Population(rules, moves, np.array([plan.outlook.roots]))


def _rows(population: Population, rows: Array | slice) -> Population:
    return Population(*(table[rows] for table in population))


def _children(
    plan: Plan,
    scratch: Scratch,
    level: Array,
    parents: Population,
    tries: Array,
    deadline: Deadline,
) -> Population:
    room = Population(*(np.empty((tries.sum(), *t.shape[1:]), t.dtype) for t in parents))
    batch, born = 1 + _WORK_BETWEEN_CLOCKS // (len(scratch.looks) * tries.max()), 0
    for first in range(0, len(tries), batch):
        deadline.remaining()
        some, rest = slice(first, first + batch), _rows(room, slice(born, None))
        born += breed(
            plan.tables, plan.outlook, scratch, level, _rows(parents, some), tries[some], rest
        )
    return _rows(room, slice(born))


def _survivors(
    children: Population, width: int, chance: np.random.Generator
) -> tuple[Array, Array]:
    """The rows that go on, and how many places in the beam each has.

    Each combination of nodes gets an equal share, however few children have it. Shapes that are
    easy to fold would otherwise crowd out the rare ones that the later steps need.
    """
    kinds = children.nodes @ chance.integers(2**32, size=children.nodes.shape[1])
    _, kind_of, sizes = np.unique(kinds, return_inverse=True, return_counts=True)
    shares = np.cumsum(1 / sizes[kind_of])
    evenly = (np.arange(width) + chance.random()) / width * shares[-1]
    return np.unique(np.searchsorted(shares, evenly), return_counts=True)


def _solution(plan: Plan, population: Population, row: int) -> Solution:
    shapes = {}
    for brick in plan.unit.open_bricks:
        moves = population.moves[row, plan.number[brick.name]]
        shapes[brick.name] = bytes(moves[moves != EMPTY].tolist())
    decided = zip(plan.unit.candidates, population.rules[row, FIRST_VARIABLE:], strict=False)
    return Solution(shapes, tuple(rule for rule, value in decided if value == YES))
