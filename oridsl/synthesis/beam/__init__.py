"""A beam search that grows a unit's bricks and their rules together, one bead at a time.

The rules of a bead matter only for the `delay` steps whose look-aheads hold it. So the rules that
a step depends on can be searched among a few neighbouring steps, the *stretch*, and all earlier
steps stay as they were. The search keeps many partial solutions that differ in their shapes. It is
far faster than the SAT solver, but it cannot show that there is no solution.

For example, at delay 3 the level of bead 5 is the first whose look-aheads hold bead 7. Say that
in one partial solution a brick can still fill its cell by going SE or SW (`routes.py`), and that
under the rules so far the two tie (`looks.py`). One child picks SE, and makes 7-2 a rule because
a look-ahead of SE brings those together (`decisions.py`). Another child picks SW. The levels of
beads 6 and 7 may take 7-2 back, if they find another way to keep bead 5 on its site.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from oridsl.folding.kernel.jit import Array
from oridsl.model.lattice import Path
from oridsl.model.system import Pair
from oridsl.runtime.deadline import Deadline
from oridsl.synthesis.beam.arrays import (
    EMPTY,
    FIRST_VARIABLE,
    GIVEN,
    MOST_BITS,
    NO,
    UNLIKELY,
    WORK,
    YES,
    Population,
    Scratch,
    Stretch,
)
from oridsl.synthesis.beam.breeding import CHILDREN, TOTAL_WORK, breed
from oridsl.synthesis.beam.decisions import COLUMNS
from oridsl.synthesis.beam.plan import Plan
from oridsl.synthesis.shapes import Solution, Unit

_STRETCH = 3
"""The levels whose rules are searched together."""
_ALLOWANCE = np.array([8, 32, 1024])
"""The children, guesses and work of a partial solution, for each place that it has in the beam."""
_MOST_PLACES = 32
_LEVELS_OF_WORK = 8
"""Passes are begun until they have done the work of so many full levels."""
_LEAST_PARENTS = 8
"""Even a level with fewer partial solutions takes as long as so many."""
_TELLING_MOVES = 8
"""Bricks that stand on one node and agree in so many last moves feel nearly the same beads."""
_LEVELS_OF_NEAR_MISSES = 3
_SEARCHES_FOR_A_FREE_ENDING = 3
"""One search in so many borrows no ending, since the spacer's may not suit."""
_WORK_BETWEEN_CLOCKS = 200_000_000
_MOST_BYTES = 256 * 2**20


class Harvest(NamedTuple):
    """For a wall with no solution, it holds the beginnings of the shapes that lasted longest."""

    solution: Solution | None
    near_misses: list[dict[str, Path]]


def search(unit: Unit, width: int, number: int, deadline: Deadline) -> Harvest:
    """Raises `Unsuitable`.

    The beam has `width` places. It makes several passes if it would take too much memory, or if
    it leaves most places empty. Searches with another `number` make other random choices.
    """
    plan = Plan(unit, deadline, _borrowed(unit, number))
    chance = np.random.default_rng([unit.seed % 2**64, number, len(unit.banned)])
    family = int(_ALLOWANCE[CHILDREN]) * sum(table.nbytes for table in _start(plan))
    beam = _Beam(plan, min(width, 1 + _MOST_BYTES // family), chance, deadline)
    near_misses: list[dict[str, Path]] = []
    while beam.parents < width * _LEVELS_OF_WORK:
        if solution := beam.grow():
            return Harvest(solution, [])
        if unit.has_wall:
            near_misses += beam.near_misses()
    return Harvest(None, near_misses)


def _borrowed(unit: Unit, number: int) -> int:
    """How many last moves the bricks take from the next spacer: a column's worth, or none.

    Bricks that lean, or that start at three heights, mostly die where that spacer begins.
    """
    is_at_risk = unit.leans or len({brick.starts for brick in unit.open_bricks}) > 2
    return unit.cells.height if is_at_risk and (number + 1) % _SEARCHES_FOR_A_FREE_ENDING else 0


class _Beam:
    """`parents` counts the partial solutions that have been bred, as a measure of the work."""

    def __init__(
        self, plan: Plan, width: int, chance: np.random.Generator, deadline: Deadline
    ) -> None:
        self.plan, self.width, self.chance, self.deadline = plan, width, chance, deadline
        self.parents = 0
        self._latest: deque[Population] = deque(maxlen=_LEVELS_OF_NEAR_MISSES)

    def near_misses(self) -> Iterator[dict[str, Path]]:
        """From the last levels, one beginning for each way in which the bricks stand."""
        for population in self._latest:
            _, examples = np.unique(population.nodes, axis=0, return_index=True)
            yield from (_shapes(self.plan, population.moves[row]) for row in examples)

    def grow(self) -> Solution | None:
        """One pass through the levels."""
        plan, stretches = self.plan, list(_stretches(self.plan.levels))
        scratch = _scratch(plan, max(len(each.steps) for each in stretches), self.chance)
        population, places = _start(plan), np.array([self.width])
        for stretch in stretches:
            self.parents += max(len(places), _LEAST_PARENTS)
            children = _children(plan, scratch, stretch, population, places, self.deadline)
            if not len(children.rules):
                return None
            rows, places = _survivors(plan, children, self.width, self.chance)
            population = _rows(children, rows)
            self._latest.append(population)
        for row in np.argsort((population.rules == YES).sum(axis=1), kind="stable"):
            shapes = _shapes(plan, population.moves[row])
            if tuple(shapes.items()) not in plan.unit.banned:
                return Solution(shapes, _rules(plan, population.rules[row]))
        return None


def _stretches(levels: list[Array]) -> Iterator[Stretch]:
    """One for each level, and then some with no new steps, until every level has left."""
    empty = [levels[0][:0]] * (_STRETCH - 1)
    padded = [*empty, *levels, *empty]
    for first in range(len(padded) - len(empty)):
        newest_first = padded[first : first + _STRETCH][::-1]
        steps = np.concatenate(newest_first)
        yield Stretch(steps, new=len(newest_first[0]), staying=len(steps) - len(newest_first[-1]))


def _survivors(
    plan: Plan, children: Population, width: int, chance: np.random.Generator
) -> tuple[Array, Array]:
    """The rows that go on, and how many places in the beam each has.

    Children are of one *kind* if their bricks stand on the same nodes after the same last moves.
    Each kind gets an equal share, however few children it has. Shapes that are easy to fold would
    otherwise crowd out the rare ones that the later steps need.
    """
    kinds = np.zeros(len(children.moves), np.int64)
    for brick in (plan.number[name] for name in plan.graphs):
        if plan.must_fold[brick]:
            moves = children.moves[:, brick, : (children.moves[0, brick] != EMPTY).sum()]
            traits = np.column_stack([children.nodes[:, brick], moves[:, -_TELLING_MOVES:]])
            kinds += traits @ chance.integers(2**32, size=traits.shape[1])
    _, kind_of, sizes = np.unique(kinds, return_inverse=True, return_counts=True)
    order = np.argsort(kinds, kind="stable")
    shares = np.cumsum(1 / sizes[kind_of[order]])
    evenly = (np.arange(width) + 0.999 - 0.998 * chance.random()) / width * shares[-1]
    return np.unique(order[np.searchsorted(shares, evenly)], return_counts=True)


def _scratch(plan: Plan, steps: int, chance: np.random.Generator) -> Scratch:
    def numbers(*shape: int) -> Array:
        return np.zeros(shape, np.int64)

    unit = plan.unit
    looks = steps * 6 * 5 ** (unit.delay - 1)
    return Scratch(
        registers=np.array([chance.integers(1, 2**62), *[0] * WORK]),
        standing=plan.tables.placeholders.copy(),
        bits=numbers(plan.variables),
        touched=numbers(plan.variables),
        stack=numbers(unit.delay + 1, 5),
        looks=numbers(looks, 2),
        ends=numbers(6 * steps + 1),
        options=numbers(len(unit.bricks)),
        picks=numbers(len(unit.bricks)),
        choices=numbers(len(unit.bricks) + 1, 5),
        comparisons=numbers(steps, COLUMNS),
        sides=numbers(looks, 2),
        trail=numbers(MOST_BITS + 1, 4),
    )


def _start(plan: Plan) -> Population:
    """The one partial solution in which nothing is decided."""
    rules = np.full((1, plan.variables), UNLIKELY, np.int8)
    rules[0, 0], rules[0, GIVEN] = NO, YES
    moves = np.full((1, *plan.tables.types.shape), EMPTY, np.int8)
    for row, brick in zip(moves[0], plan.unit.bricks, strict=True):
        path = list(brick.path or b"")
        row[: len(path)] = path
    return Population(rules, moves, np.array([plan.routes.roots]))


def _rows(population: Population, rows: Array | slice) -> Population:
    return Population(*(table[rows] for table in population))


def _children(
    plan: Plan,
    scratch: Scratch,
    stretch: Stretch,
    parents: Population,
    places: Array,
    deadline: Deadline,
) -> Population:
    allowances = np.minimum(places, _MOST_PLACES)[:, None] * _ALLOWANCE
    most = allowances[:, CHILDREN].sum()
    room = Population(*(np.empty((most, *table.shape[1:]), table.dtype) for table in parents))
    work = len(scratch.looks) * allowances[:, TOTAL_WORK].max()
    batch, born = 1 + _WORK_BETWEEN_CLOCKS // work, 0
    for first in range(0, len(places), batch):
        deadline.remaining()
        some, rest = slice(first, first + batch), _rows(room, slice(born, None))
        born += breed(
            plan.tables, plan.routes, scratch, stretch, _rows(parents, some), allowances[some], rest
        )
    return _rows(room, slice(born))


def _shapes(plan: Plan, moves: Array) -> dict[str, Path]:
    rows = {name: moves[plan.number[name]] for name in plan.graphs}
    return {name: row[row != EMPTY].tobytes() for name, row in rows.items()}


def _rules(plan: Plan, values: Array) -> tuple[Pair, ...]:
    decided = zip(plan.unit.candidates, values[FIRST_VARIABLE:], strict=False)
    return tuple(rule for rule, value in decided if value == YES)
