"""Cuts the search for shapes into problems that can be solved apart.

A unit is an open submodule, with any open ones that stand next to it in a row. It sees other
units as beads that attract nothing, but for abstract markers at their interface.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from oridsl.closure.rows.scenes import Occupant, bead_types
from oridsl.errors import bad_input
from oridsl.language.design import Brick, Design, Submodule
from oridsl.model.cells import Cells, Height
from oridsl.model.lattice import Path, Site
from oridsl.model.system import Pair, pair
from oridsl.synthesis.cases import Candidates, Requirement

INERT, FOREIGN = Occupant(" inert"), Occupant(" foreign")
"""No bead type has a space in its name. A step that touches FOREIGN is another unit's."""


def marker(value: int | None, index: int) -> str:
    """Stands for every bead that shows a value at one site of the interface. It sorts first."""
    return f" {value} at {index}"


class Outline(NamedTuple):
    """A brick, as far as the search for shapes cares."""

    name: str
    submodule: str
    types: tuple[str, ...]
    path: Path | None
    starts: Height | None
    ends: Height | None
    shows: int | None
    turns: bool
    interface: tuple[int, ...]


@dataclass(frozen=True)
class Unit:
    """All that one search depends on, so that equal units have equal results."""

    submodules: tuple[str, ...]
    delay: int
    cells: Cells
    bricks: tuple[Outline, ...]
    cases: tuple[Requirement, ...]
    given: tuple[Pair, ...]
    candidates: tuple[Pair, ...]
    faces: tuple[tuple[tuple[str, ...], int], ...]
    seed: int
    banned: tuple[tuple[tuple[str, Path], ...], ...] = ()

    @property
    def name(self) -> str:
        return ", ".join(self.submodules)


def units(design: Design, cases: list[Requirement], seed: int) -> Iterator[Unit]:
    known = bead_types(design)
    candidates = Candidates(design, cases, known)
    groups = {name: {name} for name, each in design.submodules.items() if each.is_open}
    for a, b in candidates.chained:
        if a in groups and b in groups:
            groups.update(dict.fromkeys(merged := groups[a] | groups[b], merged))
    for names in dict.fromkeys(tuple(sorted(group)) for group in groups.values()):
        own = [brick for name in names for brick in design.submodules[name].bricks]
        if any(brick.path is None for brick in own):
            yield _View(design, names, candidates, known).unit(cases, own, seed)


def _outline(brick: Brick, submodule: Submodule, cells: Cells) -> Outline:
    turns = submodule.kind == "turner"
    if brick.path is None and not (brick.starts and (brick.ends or brick.halts)):
        message = f"the shape of {brick.name} is open, so it must say where it starts and ends"
        raise bad_input("open", message, brick.place)
    if brick.path is None and cells.width(len(submodule.types), turns) is None:
        message = f"the beads of {submodule.name} must fill whole columns, as its shapes are open"
        raise bad_input("open", message, submodule.place)
    claims = brick.starts, brick.ends, brick.shows, turns, submodule.interface
    return Outline(brick.name, submodule.name, submodule.types, brick.path, *claims)


class _View:
    """The cases as one unit sees them."""

    def __init__(
        self,
        design: Design,
        names: tuple[str, ...],
        candidates: Candidates,
        known: dict[Occupant, str],
    ) -> None:
        self.design, self.names, self.candidates, self.known = design, names, candidates, known
        self.types = {each for name in names for each in design.submodules[name].types}
        self.markers: set[Pair] = set()

    def unit(self, cases: list[Requirement], own: list[Brick], seed: int) -> Unit:
        design = self.design
        seen = tuple(dict.fromkeys(view for case in cases if (view := self._seen(case))))
        bricks = dict.fromkeys([*own, *(design.bricks[n] for case in seen for n in case.bricks)])
        types = {each for brick in bricks for each in design.submodules[brick.submodule].types}
        for case in seen:
            types.update(case.successor, (each.name for _, each in case.occupants if not each.site))
        types &= set(design.bead_types)
        return Unit(
            self.names,
            design.dynamics.delay,
            design.cells,
            tuple(_outline(b, design.submodules[b.submodule], design.cells) for b in bricks),
            seen,
            tuple(rule for rule in design.dynamics.rules if types.issuperset(rule)),
            tuple(sorted(self.candidates.among(self.types, types) | self.markers)),
            tuple(item for item in design.values.items() if self.types.issuperset(item[0])),
            seed,
        )

    def _owner(self, occupant: Occupant) -> str | None:
        if occupant.site is None:
            return self.candidates.owner.get(occupant.name)
        return self.design.bricks[occupant.name].submodule

    def _foreign(self, occupant: Occupant) -> bool:
        owner = self._owner(occupant)
        return (
            owner is not None and owner not in self.names and self.design.submodules[owner].is_open
        )

    def _seen(self, case: Requirement) -> Requirement | None:
        subject = self.design.submodules[self.design.bricks[case.bricks[0]].submodule]
        if subject.is_open and subject.name not in self.names:
            return None
        before = dict(case.occupants)[case.head]
        after = [FOREIGN.name if self._foreign(Occupant(each)) else each for each in case.successor]
        nascent = {*subject.types, *after} - {FOREIGN.name}
        occupants = []
        for site, occupant in case.occupants:
            if self._foreign(before) and self._owner(occupant) == self._owner(before):
                occupants.append((site, FOREIGN))
            else:
                occupants.append((site, self._occupant(site, occupant, subject, nascent)))
        ours = [each for _, each in occupants if each.site or each.name in self.types]
        involved = ours or not self.types.isdisjoint(nascent)
        return (
            case._replace(occupants=tuple(occupants), successor=tuple(after)) if involved else None
        )

    def _occupant(
        self, site: Site, occupant: Occupant, subject: Submodule, nascent: set[str]
    ) -> Occupant:
        known = occupant.name if occupant.site is None else self.known.get(occupant)
        if known is None and self._foreign(occupant):
            if site not in subject.senses or not subject.open_rules:
                return INERT
            name = marker(self.design.bricks[occupant.name].shows, subject.senses.index(site))
            self.markers.update(pair(name, each) for each in subject.types)
            return Occupant(name)
        possible = [known] if known else self.candidates.types_of(occupant)
        rules, allow = self.design.dynamics.rules, self.candidates.allow
        if any(rules.attract(a, b) or allow(a, b) for a in nascent for b in possible):
            return Occupant(known) if known else occupant
        return INERT
