"""Makes a unit of some submodules: their bricks, and the cases as they see them."""

from __future__ import annotations

from collections.abc import Collection, Sequence

from oridsl.closure.rows.scenes import Occupant
from oridsl.language.design import Brick, Design, Submodule
from oridsl.model.lattice import Site
from oridsl.model.system import Pair, pair
from oridsl.synthesis.candidates import Candidates
from oridsl.synthesis.cases import Requirement
from oridsl.synthesis.units import FOREIGN, INERT, Outline, Unit, marker


def unit_of(
    names: tuple[str, ...],
    cases: Sequence[Requirement],
    candidates: Candidates,
    seed: int,
    only: Collection[str] | None = None,
) -> Unit:
    """The unit of these submodules. It shapes all their open bricks, or `only` some."""
    design, view = candidates.design, _View(names, candidates)
    seen = tuple(dict.fromkeys(each for case in cases if (each := view.seen(case))))
    own = [brick for name in names for brick in design.submodules[name].bricks]
    own = [brick for brick in own if only is None or brick.path or brick.name in only]
    bricks = dict.fromkeys([*own, *(design.bricks[n] for case in seen for n in case.bricks)])
    types = {each for brick in bricks for each in design.submodules[brick.submodule].types}
    for case in seen:
        types.update(case.successor, (each.name for _, each in case.occupants if not each.site))
    types &= set(design.labels)
    return Unit(
        names,
        design.dynamics.delay,
        design.cells,
        tuple(_outline(brick, design) for brick in bricks),
        seen,
        tuple(rule for rule in design.dynamics.rules if types.issuperset(rule)),
        tuple(sorted(candidates.among(view.types, types) | view.markers)),
        tuple(item for item in design.values.items() if view.types.issuperset(item[0])),
        seed,
    )


def _outline(brick: Brick, design: Design) -> Outline:
    submodule = design.submodules[brick.submodule]
    interface = submodule.interface
    if brick.turns and submodule.may_turn:
        straight = len(submodule.types) // design.cells.height
        interface = tuple(straight + 1 - column for column in interface)
    return Outline(
        brick.name,
        submodule.name,
        submodule.types,
        brick.path,
        brick.starts,
        brick.ends,
        brick.shows,
        brick.halts,
        brick.turns,
        interface,
    )


class _View:
    """The cases as one unit sees them."""

    def __init__(self, names: tuple[str, ...], candidates: Candidates) -> None:
        self.design, self.names, self.candidates = candidates.design, names, candidates
        self.types = {each for name in names for each in self.design.submodules[name].types}
        self.markers: set[Pair] = set()
        self._matters: dict[tuple[frozenset[str], tuple[str, ...]], bool] = {}

    def _owner(self, occupant: Occupant) -> str | None:
        if occupant.site is None:
            return self.candidates.owner.get(occupant.name)
        return self.design.bricks[occupant.name].submodule

    def _foreign(self, occupant: Occupant) -> bool:
        owner = self._owner(occupant)
        return (
            owner is not None and owner not in self.names and self.design.submodules[owner].is_open
        )

    def seen(self, case: Requirement) -> Requirement | None:
        """None if the case does not concern this unit."""
        subject = case.subject(self.design)
        if subject.is_open and subject.name not in self.names:
            return None
        before = dict(case.occupants)[case.head]
        after = [FOREIGN.name if self._foreign(Occupant(each)) else each for each in case.successor]
        nascent = frozenset([*subject.types, *after]) - {FOREIGN.name}
        if self.types.isdisjoint(nascent) and not self._has_ours(case):
            return None
        stranger = self._owner(before) if self._foreign(before) else None
        occupants = []
        for site, occupant in case.occupants:
            if stranger and self._owner(occupant) == stranger:
                occupants.append((site, FOREIGN))
            else:
                occupants.append((site, self._occupant(site, occupant, subject, nascent)))
        seen = case._replace(occupants=tuple(occupants), successor=tuple(after), spent=())
        return seen if self._has_ours(seen) or not self.types.isdisjoint(nascent) else None

    def _has_ours(self, case: Requirement) -> bool:
        return any(self._owner(each) in self.names for _, each in case.occupants)

    def _occupant(
        self, site: Site, occupant: Occupant, subject: Submodule, nascent: frozenset[str]
    ) -> Occupant:
        possible = self.candidates.types_at(occupant)
        is_known = occupant.site is None or occupant in self.candidates.known
        if not self._can_attract(nascent, possible):
            return INERT
        if self._foreign(occupant) and subject.name not in self.names:
            return FOREIGN if site in subject.senses or self._given(nascent, possible) else INERT
        if is_known:
            return Occupant(possible[0])
        if not self._foreign(occupant):
            return occupant
        if site not in subject.senses:
            return INERT
        name = marker(self.design.bricks[occupant.name].shows, subject.senses.index(site))
        self.markers.update(
            pair(name, each) for each in subject.types if self._can_attract({each}, possible)
        )
        return Occupant(name)

    def _given(self, nascent: Collection[str], possible: tuple[str, ...]) -> bool:
        partners = self.design.dynamics.rules.partners
        return any(not partners(each).isdisjoint(nascent) for each in possible)

    def _can_attract(self, nascent: Collection[str], possible: tuple[str, ...]) -> bool:
        if (key := (frozenset(nascent), possible)) not in self._matters:
            allowed = any(self.candidates.allow(a, b) for a in nascent for b in possible)
            self._matters[key] = allowed or self._given(nascent, possible)
        return self._matters[key]
