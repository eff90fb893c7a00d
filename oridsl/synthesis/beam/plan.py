"""A unit as arrays for the compiled search, with the order in which its steps are decided."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from oridsl.closure.rows.scenes import Occupant
from oridsl.folding.kernel.jit import Array
from oridsl.model.cells import Cells
from oridsl.model.lattice import OFFSETS, Path, Site, mirror_path, walk, within_reach
from oridsl.model.system import pair
from oridsl.runtime.deadline import Deadline
from oridsl.synthesis.beam.arrays import EMPTY, FIRST_VARIABLE, GIVEN, UnitArrays
from oridsl.synthesis.beam.fillings import Fillings, fillings
from oridsl.synthesis.beam.routes import find_routes
from oridsl.synthesis.cases import Requirement, entry_of
from oridsl.synthesis.shapes import FOREIGN, Outline, Unit

MOST_DELAY = 6
_MOST_LEAD = 3
_MOST_TABLE_ENTRIES = 20_000_000
_BELOW, _BEFORE, _OWN, _AFTER = range(4)


class Unsuitable(Exception):
    """The beam search does not apply to this unit."""


class _Placeholder(NamedTuple):
    """A type that stands on a site of an open brick until the real bead is placed there.

    That bead has one of `types`, and inherits the rules that were decided for the placeholder.
    """

    code: int
    types: tuple[str, ...]
    may_attract: bool


def _distant_columns(
    cells: Cells, width: int
) -> tuple[tuple[frozenset[Site], frozenset[Site]], ...]:
    """Pairs of columns of which a straight brick fills the first before it enters the second.

    Most ways to fill a wide cell run far ahead and come back, and hardly any of those can fold.
    """
    lines = range(cells.height)
    columns = [frozenset(cells.site(column, line) for line in lines) for column in range(width)]
    return tuple(zip(columns, columns[_MOST_LEAD + 1 :], strict=False))


class Plan:
    """`levels` holds the steps that are decided together, as `arrays.py` describes.

    An open brick takes its last `borrowed` moves from the spacer after it, if it can.
    """

    def __init__(self, unit: Unit, deadline: Deadline, borrowed: int = 0) -> None:
        if unit.delay > MOST_DELAY or not unit.in_cells:
            raise Unsuitable
        if not unit.cases or any(len(case.bricks) > 2 for case in unit.cases):
            raise Unsuitable
        self.unit, self._deadline, self._candidates = unit, deadline, set(unit.candidates)
        self.number = {brick.name: index for index, brick in enumerate(unit.bricks)}
        self.must_fold = [bool(self._cases_of(brick)) for brick in unit.bricks]
        self.graphs = {brick.name: self._graph(brick, borrowed) for brick in unit.open_bricks}
        self.routes = find_routes(unit, self.graphs, deadline)
        self._frame()
        self.tables = self._tables()
        self.levels = self._levels()

    def _cases_of(self, brick: Outline) -> list[Requirement]:
        return [case for case in self.unit.cases if brick.name in case.bricks]

    def _ending(self, brick: Outline, moves: int) -> Path:
        """The last moves of a given brick that follows this one, and ends at the same height."""
        for case in self.unit.cases if moves else ():
            after = self._subject(case)
            is_next = dict(case.occupants)[case.head].name == brick.name
            if is_next and after.path and after.ends == brick.ends and not after.turns:
                return mirror_path(after.path[-moves:]) if brick.turns else after.path[-moves:]
        return b""

    def _graph(self, brick: Outline, borrowed: int) -> Fillings:
        cells, width = self.unit.cells, brick.width(self.unit.cells)
        taken = [frozenset(site for site, _ in case.occupants) for case in self._cases_of(brick)]
        if not taken and brick.ends is None:
            raise Unsuitable
        cell, entry = frozenset(cells.cell(width, brick.turns)), entry_of(brick.starts, cells)
        if brick.ends is None:
            graph = fillings(cell.difference(*taken), entry, None, frozenset.intersection(*taken))
        elif all(cell.isdisjoint(sites) for sites in taken):
            end = cells.exit(brick.ends, width, brick.turns)
            in_order = () if brick.turns else _distant_columns(cells, width)
            graph = fillings(cell, entry, end, frozenset(), in_order, self._ending(brick, borrowed))
            graph = graph or fillings(cell, entry, end, frozenset(), in_order, b"")
        else:
            graph = None
        if graph is None:
            raise Unsuitable
        return graph

    def _heads(self, brick: Outline) -> list[set[Site]]:
        """For each step, the sites on which the growing end can lie."""
        entry = entry_of(brick.starts, self.unit.cells)
        if brick.path is None:
            graph = self.graphs[brick.name]
            beads = range(1, min(len(brick.types), len(graph.bit_of) + 1))
            return [{entry}, *map(graph.sites_of, beads)]
        return [{site} for site in [entry, *walk(entry, brick.path)][:-1]]

    def _frame(self) -> None:
        """A rectangle that holds every site that any step can touch."""
        sites = [s for brick in self.unit.bricks for heads in self._heads(brick) for s in heads]
        sites += [site for case in self.unit.cases for site, _ in case.occupants]
        margin = self.unit.delay + 2
        xs, ys = zip(*sites, strict=True)
        self._left: int = min(xs) - margin
        self._top: int = min(ys) - margin
        self._stride: int = max(xs) + margin + 1 - self._left
        self.area = self._stride * (max(ys) + margin + 1 - self._top)
        if self.area * (len(self.unit.cases) + len(self.unit.bricks)) > _MOST_TABLE_ENTRIES:
            raise Unsuitable

    def _index(self, site: Site) -> int:
        return site[0] - self._left + (site[1] - self._top) * self._stride

    def _tables(self) -> UnitArrays:
        unit = self.unit
        names = {each for rule in (*unit.candidates, *unit.given) for each in rule}
        names.update(each for brick in unit.bricks for each in brick.types)
        if len(names) ** 2 > _MOST_TABLE_ENTRIES:
            raise Unsuitable
        # Every other name, INERT's among them, is type 0, which attracts nothing.
        code = defaultdict(int, {name: at for at, name in enumerate(sorted(names), 1)})
        placeholders, found = self._placeholders(len(names) + 1)
        variables = np.zeros((len(names) + len(found) + 1,) * 2, np.int32)
        numbered = [(rule, at) for at, rule in enumerate(unit.candidates, FIRST_VARIABLE)]
        for (a, b), variable in [*numbered, *((rule, GIVEN) for rule in unit.given)]:
            variables[code[a], code[b]] = variables[code[b], code[a]] = variable
        first_barred = self.variables = FIRST_VARIABLE + len(unit.candidates)
        for placeholder in sorted(found, key=lambda each: not each.may_attract):
            partners: Array = variables[[code[each] for each in placeholder.types]].max(axis=0)
            for other in np.flatnonzero(partners[: len(names) + 1]):
                variables[placeholder.code, other] = variables[other, placeholder.code] = (
                    self.variables
                )
                self.variables += 1
            if placeholder.may_attract:
                first_barred = self.variables
        longest = max(len(brick.types) for brick in unit.bricks)
        types = np.zeros((len(unit.bricks), longest), np.int32)
        for row, brick in zip(types, unit.bricks, strict=True):
            row[: len(brick.types)] = [code[each] for each in brick.types]
        words = np.full((len(unit.cases), longest + unit.delay), EMPTY, np.int32)
        grids = np.full((len(unit.cases), self.area), EMPTY, np.int32)
        for word, grid, case in zip(words, grids, unit.cases, strict=True):
            transcribed = self._subject(case).types + case.successor
            word[: len(transcribed)] = [code[each] for each in transcribed]
            for site, occupant in case.occupants:
                if occupant.site is None:
                    grid[self._index(site)] = code[occupant.name]
                else:
                    place = self.number[occupant.name] * self.area + self._index(occupant.site)
                    grid[self._index(site)] = EMPTY - 1 - place
        return UnitArrays(
            delay=unit.delay,
            first_barred=first_barred,
            offsets=np.array([dx + dy * self._stride for dx, dy in OFFSETS]),
            variables=variables,
            types=types,
            entries=np.array([self._index(entry_of(b.starts, unit.cells)) for b in unit.bricks]),
            words=words,
            grids=grids,
            placeholders=placeholders,
        )

    def _placeholders(self, first: int) -> tuple[Array, list[_Placeholder]]:
        """The placeholder on each site of an open brick that some step touches, and their list.

        The bricks of a submodule share the placeholders of a value. Those may attract, and so may
        the ones in a brick's own row. The others, in the row above, never get a rule.
        """
        placeholders = np.zeros(len(self.unit.bricks) * self.area, np.int32)
        found: dict[object, _Placeholder] = {}
        occupants = (item for case in self.unit.cases for item in case.occupants)
        for (_, line), (name, site) in sorted(occupants, key=lambda item: -item[0][1]):
            if site is not None:
                brick = self.unit.bricks[self.number[name]]
                role = brick.roles(self.unit.cells).get(site)
                key = (brick.submodule, "shows", role) if role else (name, site)
                placeholder = _Placeholder(first + len(found), brick.types, bool(role) or line >= 0)
                place = self.number[name] * self.area + self._index(site)
                placeholders[place] = found.setdefault(key, placeholder).code
        return placeholders, list(found.values())

    def _subject(self, case: Requirement) -> Outline:
        return self.unit.bricks[self.number[case.bricks[0]]]

    def _levels(self) -> list[Array]:
        """The steps that lead into the open bricks, then their own, then those that follow them.

        If the unit leans, the steps of the row below come first of all. The open bricks then know,
        from their placeholders, which bonds with the row above would mislead that row.
        """
        levels: dict[tuple[int, str, int], dict[object, tuple[int, ...]]] = defaultdict(dict)
        for number, case in enumerate(self.unit.cases):
            members = [self.number[name] for name in case.bricks]
            for own, partner in zip(members, members[::-1], strict=True):
                brick = self.unit.bricks[own]
                for index, felt, nascent in self._steps(case, brick):
                    if (stage := self._stage(brick, index, felt, nascent)) is not None:
                        level = levels[stage, brick.submodule if stage == _OWN else "", index]
                        level.setdefault((own, felt, nascent), (number, own, partner, index))
        for brick in self.unit.open_bricks:
            own = self.number[brick.name]
            for index in range(0 if self.must_fold[own] else len(brick.types)):
                levels[_OWN, brick.submodule, index][own] = (EMPTY, own, own, index)
        return [np.array(list(levels[key].values())) for key in sorted(levels)]

    def _steps(
        self, case: Requirement, brick: Outline
    ) -> Iterator[tuple[int, frozenset[tuple[Site, Occupant]], tuple[str, ...]]]:
        """Each step's index, with the occupants that it may feel and its nascent types."""
        taken, delay = set(dict(case.occupants)), self.unit.delay
        if not taken.isdisjoint(walk(case.head, brick.path or b"")):
            raise Unsuitable
        for index, heads in enumerate(self._heads(brick)[: case.steps]):
            self._deadline.remaining()
            if len(heads) == 1:
                taken |= heads
            reach = within_reach(heads, taken, delay)
            felt = frozenset(item for item in case.occupants if item[0] in reach)
            yield index, felt, (brick.types + case.successor)[index : index + delay]

    def _stage(
        self,
        brick: Outline,
        index: int,
        felt: frozenset[tuple[Site, Occupant]],
        nascent: tuple[str, ...],
    ) -> int | None:
        """When a step is decided. None if it is another unit's, or if it has nothing to decide."""
        if brick.path is None:
            return _OWN
        names = {*(each.name for _, each in felt), *brick.types[:index], *nascent}
        if FOREIGN.name in names:
            return None
        if any(not set(nascent).isdisjoint(each.types) for each in self.unit.open_bricks):
            return _BEFORE
        if lines := [line for (_, line), each in felt if each.site is not None]:
            return _BELOW if self.unit.leans and max(lines) < 0 else _AFTER
        decides = any(pair(a, b) in self._candidates for a in nascent for b in names)
        return _BEFORE if decides else None
