"""The complete search for one unit's shapes, with rules under which they fold.

The SAT solver proposes shapes and rules, each step that then fails is added as clauses, and so on
until none fails, or until no proposal is left.

Say that it proposes the path E SE SW for a brick, and that under its rules the third bead would
rather go E. It then gains the clause: the brick does not begin E SE SW, or the condition of that
step holds. The next proposal has another beginning, or rules that mend the step.
"""

from __future__ import annotations

import random
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from itertools import combinations

from oridsl.closure.rows.scenes import Occupant
from oridsl.conditions import ALWAYS, NEVER, StepCondition
from oridsl.conditions.clauses import Formula
from oridsl.conditions.look_aheads import step_after
from oridsl.model.lattice import Path, Site
from oridsl.model.system import pair
from oridsl.runtime.deadline import Deadline, Undecided
from oridsl.synthesis.cases import Requirement
from oridsl.synthesis.outcome import Spot, share_of, shrink
from oridsl.synthesis.shapes import FOREIGN, Role, Solution, Unit
from oridsl.synthesis.shapes.positions import Positions

_WORK = 500
_CALLS_FOR_A_BEGINNING = 10


class Unfinished(Exception):
    """The work that a search was given did not suffice."""


class _AnotherUnits(Exception):
    """A step depends on the rules of another unit, which will see to it."""


def solve_shapes(unit: Unit, work: int, deadline: Deadline) -> Solution | None:
    """None if the unit has no solution. `work` is the number of calls that the solver gets."""
    with Formula(deadline) as formula:
        return ShapeSearch(unit, formula, deadline).run(work)


class ShapeSearch:
    """One unit as a formula, which gains a clause for each step that a proposal gets wrong."""

    def __init__(self, unit: Unit, formula: Formula, deadline: Deadline) -> None:
        self.unit, self.formula, self.deadline = unit, formula, deadline
        self.bricks = {brick.name: brick for brick in unit.bricks}
        pairs = list(unit.candidates)
        random.Random(unit.seed).shuffle(pairs)
        self.rules = {each: formula.fresh() for each in pairs} | dict.fromkeys(unit.given, ALWAYS)
        self.open = {b.name: Positions(b, unit, formula, deadline) for b in unit.open_bricks}
        if unit.in_cells:
            self._add_interface()
        for shapes in unit.banned:
            formula.add([x for name, path in shapes for x in self.open[name].differs_from(path)])
        self._calls = 0
        self._bonds: dict[tuple[str, Occupant | str], int] = {}
        self._steps: dict[tuple[int, Path, tuple[int, ...]], StepCondition | None] = {}

    def _add_interface(self) -> None:
        """No bead has roles that clash, and no brick has the face of another value."""
        cells, formula = self.unit.cells, self.formula
        roles: dict[str, dict[Role, int]] = defaultdict(lambda: defaultdict(formula.fresh))
        for name, positions in self.open.items():
            brick = self.bricks[name]
            for site, role in brick.roles(cells).items():
                for bead, there in positions.on[site].items():
                    formula.add([-there, roles[brick.types[bead]][role]])
            showing = [Occupant(name, brick.bottom(column, cells)) for column in brick.interface]
            for face, value in self.unit.faces:
                if brick.shows not in (None, value) and len(face) == len(showing):
                    formula.add([-self._stands(*each) for each in zip(face, showing, strict=True)])
        for options in roles.values():
            for a, b in combinations(options, 2):
                if self.unit.clash(a, b):
                    formula.add([-options[a], -options[b]])

    def _standing(self, occupant: Occupant) -> Iterator[tuple[str, int]]:
        """Each type that an open brick may have on a site, with the variable that says so."""
        assert occupant.site is not None
        for bead, there in self.open[occupant.name].on[occupant.site].items():
            yield self.bricks[occupant.name].types[bead], there

    def _stands(self, bead_type: str, occupant: Occupant) -> int:
        standing = self._standing(occupant)
        return self.formula.any_of((there, ALWAYS) for t, there in standing if t == bead_type)

    def _bond(self, bead: str, other: Occupant | str) -> int:
        if (known := self._bonds.get((bead, other))) is not None:
            return known
        name = other if isinstance(other, str) else other.name
        if FOREIGN.name in (bead, name):
            raise _AnotherUnits
        if isinstance(other, str) or other.site is None:
            variable = self.rules.get(pair(bead, name), NEVER)
        else:
            terms = [
                (there, rule)
                for each, there in self._standing(other)
                if (rule := self.rules.get(pair(bead, each)))
            ]
            variable = self.formula.any_of(terms) if terms else NEVER
        self._bonds[bead, other] = variable
        return variable

    def finish(self, beginnings: Iterable[Mapping[str, Path]], work: int) -> Solution | None:
        """A solution that begins in one of these ways, if about so many calls suffice."""
        for each in beginnings:
            if self._calls >= work:
                break
            with suppress(Unfinished):
                if solution := self.run(_CALLS_FOR_A_BEGINNING, each):
                    return solution
        return None

    def run(self, work: int, beginning: Mapping[str, Path] | None = None) -> Solution | None:
        """None if there is no solution, or none in which the open bricks begin so.

        Raises `Unfinished` after `work` calls of the solver.
        """
        formula = self.formula
        assumed = [self.open[name].begins_with(path) for name, path in (beginning or {}).items()]
        sparse = [-variable for variable in self.rules.values() if variable != ALWAYS]
        for _ in range(work):
            self._calls += 1
            if (found := formula.attempt(sparse, assumed)) is None:
                continue
            if not found:
                return None
            shapes = {name: positions.chosen() for name, positions in self.open.items()}
            if not (clauses := self._faults(shapes)):
                rules = sorted(each for each, rule in self.rules.items() if formula.values[rule])
                return Solution(shapes, tuple(rules))
            for clause in sorted(clauses):
                formula.add(clause)
        raise Unfinished

    def _faults(self, shapes: dict[str, Path]) -> set[tuple[int, ...]]:
        """A clause for each step that fails in the latest model."""
        verdicts: dict[StepCondition, bool] = {}
        clauses: set[tuple[int, ...]] = set()
        for index, case in enumerate(self.unit.cases):
            self.deadline.remaining()
            paths = {name: self.bricks[name].path or shapes[name] for name in case.bricks}
            if len(set(paths.values())) < len(paths):
                differing = (self.open[n].differs_from(paths[n]) for n in paths if n in shapes)
                clauses.add(tuple(literal for literals in differing for literal in literals))
            beads = len(self.bricks[case.bricks[0]].types)
            for prefix, moves in case.moves(paths.values(), beads).items():
                if (condition := self._step(index, case, prefix, moves)) is None:
                    continue
                if condition not in verdicts:
                    verdicts[condition] = condition.holds(self.formula.values)
                if not verdicts[condition]:
                    clauses.add((*self._unless(prefix, paths), self.formula.implying(condition)))
        return clauses

    def _step(
        self, index: int, case: Requirement, prefix: Path, moves: tuple[int, ...]
    ) -> StepCondition | None:
        key = index, prefix, moves
        if key not in self._steps:
            types, delay = self.bricks[case.bricks[0]].types + case.successor, self.unit.delay
            around: dict[Site, Occupant | str] = dict(case.occupants)
            try:
                self._steps[key] = step_after(
                    around, case.head, types, prefix, delay, moves, self._bond, self.deadline
                )
            except _AnotherUnits:
                self._steps[key] = None
        return self._steps[key]

    def _unless(self, prefix: Path, paths: dict[str, Path]) -> Iterator[int]:
        """Literals of which one is true if these bricks no longer ask for the same step."""
        for name, path in paths.items():
            if name not in self.open:
                continue
            if path == prefix:
                yield from self.open[name].differs_from(path)
            elif path.startswith(prefix):
                yield -self.open[name].begins_with(path[: len(prefix) + 1])
            else:
                yield self.open[name].begins_with(prefix)


def alike_yet_different(unit: Unit) -> list[Spot]:
    """Two bricks that must differ in surroundings that no rule can tell apart, if there are any."""
    bricks = {brick.name: brick for brick in unit.bricks}
    by_surroundings: dict[Requirement, list[str]] = {}
    for case in unit.cases:
        if len(case.bricks) == 1 and case.steps is None:
            by_surroundings.setdefault(case._replace(bricks=()), []).append(case.bricks[0])
    for names in by_surroundings.values():
        for a, b in combinations((bricks[name] for name in names), 2):
            if a.submodule == b.submodule and a.must_differ_from(b):
                return [Spot((a.name, b.name), bead + 1) for bead in range(len(a.types))]
    return []


def failing_spots(unit: Unit, deadline: Deadline) -> list[Spot]:
    """A few bricks that have no solution together, with the first beads that already have none."""
    deadline = share_of(deadline)

    def fails(cases: Iterable[Requirement]) -> bool:
        try:
            return solve_shapes(replace(unit, cases=tuple(cases)), _WORK, deadline) is None
        except Unfinished:
            return False

    def of(groups: list[tuple[str, ...]]) -> list[Requirement]:
        return [case for case in unit.cases if case.bricks in groups]

    groups = list(dict.fromkeys(case.bricks for case in unit.cases))
    groups = shrink(groups, lambda some: not fails(of(some)), deadline)
    lengths = {brick.name: len(brick.types) for brick in unit.bricks}
    beads = max((lengths[bricks[0]] for bricks in groups), default=0)

    def fails_within(steps: int) -> bool:
        return fails(case._replace(steps=min(steps, case.steps or steps)) for case in of(groups))

    with suppress(Undecided):
        beads = bisect_left(range(beads), True, lo=1, key=fails_within)
    return [
        Spot(bricks, bead + 1)
        for bricks in groups
        for bead in range(min(beads, lengths[bricks[0]]))
    ]
