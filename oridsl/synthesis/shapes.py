"""The search for one unit's shapes, with rules under which they fold.

Each brick's candidate paths form a trie with one variable a node. The solver proposes shapes and
rules, each step that then fails is added as clauses, and so on until none fails.
"""

from __future__ import annotations

import random
from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

from oridsl.closure.rows.scenes import Occupant
from oridsl.deadline import Deadline, Undecided
from oridsl.model.lattice import E, Path, Site, neighbours, step, walk
from oridsl.model.system import Pair, pair
from oridsl.synthesis.cases import Requirement
from oridsl.synthesis.formula import Formula
from oridsl.synthesis.steps import ALWAYS, NEVER, StepCondition, branches, step_after
from oridsl.synthesis.units import FOREIGN, Outline, Unit

MOST_PATHS = 100_000


class Solution(NamedTuple):
    """`rules` may name markers; they are a starting point for the real rules."""

    shapes: dict[str, Path]
    rules: tuple[Pair, ...]


class _AnotherUnits(Exception):
    """A step depends on the rules of another unit, which will see to it."""


def find_shapes(unit: Unit, deadline: Deadline) -> Solution | None:
    """None if the unit has no solution."""
    with Formula(deadline) as formula:
        return _ShapeSearch(unit, formula, deadline).run()


def _paths(brick: Outline, unit: Unit, deadline: Deadline) -> Iterator[Path]:
    """Every way to fill the brick's cell from its entry to its exit, or to be trapped in it."""
    cells, width = unit.cells, unit.cells.width(len(brick.types), brick.turns)
    assert brick.starts is not None and width is not None
    around = [dict(case.occupants) for case in unit.cases if brick.name in case.bricks]
    cell = set(cells.cell(width, brick.turns)).difference(*around)
    end = brick.ends and cells.exit(brick.ends, width, brick.turns)
    first = step(cells.entry(brick.starts), E)
    pending = [(bytes([E]), first, frozenset([first]))] if first in cell else []
    while pending:
        deadline.remaining()
        path, site, used = pending.pop()
        free = [near for near in neighbours(site) if near not in used]
        if end is None:
            if len(path) < len(brick.types) and all(n in taken for n in free for taken in around):
                yield path
        elif site == end:
            if len(path) == len(brick.types):
                yield path
            continue
        for direction, near in enumerate(neighbours(site)):
            if near in cell and near not in used:
                pending.append((path + bytes([direction]), near, used | {near}))


class _ShapeSearch:
    def __init__(self, unit: Unit, formula: Formula, deadline: Deadline) -> None:
        self.unit, self.formula = unit, formula
        self.bricks = {brick.name: brick for brick in unit.bricks}
        chance, pairs = random.Random(unit.seed), list(unit.candidates)
        chance.shuffle(pairs)
        self.rules = {each: formula.fresh() for each in pairs} | dict.fromkeys(unit.given, ALWAYS)
        self.nodes: dict[str, dict[Path, int]] = {}
        self.placed: dict[Occupant, dict[str, int]] = defaultdict(dict)
        for brick in unit.bricks:
            paths = [] if brick.path is None else [brick.path]
            for path in _paths(brick, unit, deadline) if brick.path is None else ():
                paths.append(path)
                if len(paths) > MOST_PATHS:
                    raise Undecided(f"{brick.name} has more than {MOST_PATHS:,} possible shapes")
            chance.shuffle(paths)
            self._add_trie(brick, paths)
        self._add_interface()
        for shapes in unit.banned:
            formula.add([-self.nodes[name][path] for name, path in shapes])
        self._bonds: dict[tuple[str, Occupant | str], int] = {}
        self._steps: dict[tuple[int, Path, tuple[int, ...]], StepCondition | None] = {}

    def _add_trie(self, brick: Outline, paths: list[Path]) -> None:
        formula, nodes = self.formula, {b"": ALWAYS}
        children: dict[Path, list[int]] = defaultdict(list, {b"": []})
        standing: dict[tuple[Site, str], list[int]] = defaultdict(list)
        entry = self.unit.cells.entry(brick.starts or "top")
        for path in paths:
            for done, site in enumerate(walk(entry, path)):
                if (prefix := path[: done + 1]) not in nodes:
                    nodes[prefix] = node = formula.fresh()
                    children[path[:done]].append(node)
                    standing[site, brick.types[done]].append(node)
                    formula.add([-node, nodes[path[:done]]])
        for prefix, options in children.items():
            formula.add([-nodes[prefix], *options])
            for a, b in combinations(options, 2):
                formula.add([-a, -b])
        for (site, bead), options in standing.items():
            there = formula.any_of((node, ALWAYS) for node in options)
            self.placed[Occupant(brick.name, site)][bead] = there
        self.nodes[brick.name] = nodes

    def _add_interface(self) -> None:
        """A bead that shows a value is shown at no other site and for no other value."""
        cells, formula = self.unit.cells, self.formula
        roles: dict[str, dict[tuple[int, int | None] | None, int]] = defaultdict(dict)
        for brick in self.unit.bricks:
            if not brick.interface or brick.path is not None:
                continue
            width = cells.width(len(brick.types), brick.turns) or 0
            line = cells.height * (2 if brick.turns else 1) - 1
            bottom = [self.placed[Occupant(brick.name, cells.site(c, line))] for c in range(width)]
            for column, beads in enumerate(bottom, 1):
                showing = column in brick.interface and brick.shows is not None
                role = (column, brick.shows) if showing else None
                for bead, there in beads.items():
                    if role not in roles[bead]:
                        roles[bead][role] = formula.fresh()
                    formula.add([-there, roles[bead][role]])
            for face, value in self.unit.faces:
                spots = zip(face, brick.interface, strict=False)
                if value != brick.shows and len(face) == len(brick.interface):
                    formula.add([-bottom[column - 1].get(bead, -ALWAYS) for bead, column in spots])
        for options in roles.values():
            for a, b in combinations(options.values(), 2):
                formula.add([-a, -b])

    def _bond(self, bead: str, other: Occupant | str) -> int:
        if (known := self._bonds.get((bead, other))) is not None:
            return known
        name = other if isinstance(other, str) else other.name
        if FOREIGN.name in (bead, name):
            raise _AnotherUnits
        if isinstance(other, str) or other.site is None:
            variable = self.rules.get(pair(bead, name), NEVER)
        else:
            standing = self.placed[other].items()
            terms = [
                (at, rule) for each, at in standing if (rule := self.rules.get(pair(bead, each)))
            ]
            variable = self.formula.any_of(terms) if terms else NEVER
        self._bonds[bead, other] = variable
        return variable

    def run(self) -> Solution | None:
        formula = self.formula
        sparse = [-variable for variable in self.rules.values() if variable != ALWAYS]
        while formula.solve(sparse):
            shapes = {name: self._chosen(name) for name in self.bricks}
            verdicts: dict[StepCondition, bool] = {}
            clauses: set[tuple[int, ...]] = set()
            for index, case in enumerate(self.unit.cases):
                paths = [shapes[name] for name in case.bricks]
                if len(set(paths)) < len(paths):
                    clauses.add(tuple(-self.nodes[name][shapes[name]] for name in case.bricks))
                for prefix, moves in branches(
                    paths, len(self.bricks[case.bricks[0]].types)
                ).items():
                    if (condition := self._step(index, case, prefix, moves)) is None:
                        continue
                    if condition not in verdicts:
                        verdicts[condition] = condition.holds(formula.values)
                    if not verdicts[condition]:
                        clauses.add(
                            (*self._unless(case, prefix, shapes), formula.implying(condition))
                        )
            if not clauses:
                rules = sorted(each for each, rule in self.rules.items() if formula.values[rule])
                found = {n: path for n, path in shapes.items() if self.bricks[n].path is None}
                return Solution(found, tuple(rules))
            for clause in sorted(clauses):
                formula.add(clause)
        return None

    def _chosen(self, name: str) -> Path:
        values = self.formula.values
        return max((path for path, node in self.nodes[name].items() if values[node]), key=len)

    def _step(
        self, index: int, case: Requirement, prefix: Path, moves: tuple[int, ...]
    ) -> StepCondition | None:
        key = index, prefix, moves
        if key not in self._steps:
            types = self.bricks[case.bricks[0]].types + case.successor
            around: dict[Site, Occupant | str] = dict(case.occupants)
            try:
                self._steps[key] = step_after(
                    around, case.head, types, prefix, self.unit.delay, moves, self._bond
                )
            except _AnotherUnits:
                self._steps[key] = None
        return self._steps[key]

    def _unless(self, case: Requirement, prefix: Path, shapes: dict[str, Path]) -> Iterator[int]:
        """Literals of which one is true if the case's bricks no longer ask for this step."""
        for name in case.bricks:
            if shapes[name].startswith(prefix):
                yield -self.nodes[name][shapes[name][: len(prefix) + 1]]
            else:
                yield self.nodes[name].get(prefix, -ALWAYS)
