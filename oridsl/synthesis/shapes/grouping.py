"""Decides which submodules are shaped together as one unit, and how it sees the cases."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from itertools import combinations

from oridsl.closure.rows.scenes import Occupant
from oridsl.language.design import Brick, Design, Submodule
from oridsl.model.lattice import Site
from oridsl.model.system import Pair, pair
from oridsl.runtime.errors import bad_input
from oridsl.synthesis.cases import Requirement
from oridsl.synthesis.cases.candidates import Candidates
from oridsl.synthesis.shapes import FOREIGN, INERT, Outline, Unit, marker
from oridsl.synthesis.shapes.faces import digits, distinct_outcomes, sparing_marks

_MOST_OUTCOMES = 5
"""Of a table that is not hard."""


def require_cells(design: Design) -> None:
    """Refuse a design in which some open brick has no cell to fill."""
    for brick in design.bricks.values():
        submodule = design.submodules[brick.submodule]
        if brick.path is not None:
            continue
        if brick.starts is None or (brick.ends is None and not brick.halts):
            message = f"the shape of {brick.name} is open, so it must say where it starts and ends"
            raise bad_input("open", message, brick.place)
        if design.cells.width(len(submodule.types), brick.turns) is None:
            message = (
                f"the beads of {submodule.name} must fill whole columns, as its shapes are open"
            )
            raise bad_input("open", message, submodule.place)


def has_open_shapes(submodule: Submodule) -> bool:
    return any(brick.path is None for brick in submodule.bricks)


def is_hard(submodule: Submodule) -> bool:
    """Whether it has so much to tell apart that it needs more room, or the row above to lean on."""
    if submodule.kind != "submodule":
        return len(submodule.bricks) > 2
    return len(distinct_outcomes(submodule)) > _MOST_OUTCOMES


def is_helper(submodule: Submodule) -> bool:
    """Whether only its rules are open and it reads nothing, as with a spacer.

    A helper does not join its neighbours into one unit. The first unit that meets it settles the
    rules among its own beads, and later units take those as given.
    """
    reads = any(brick.reads is not None for brick in submodule.bricks)
    return submodule.open_rules and not has_open_shapes(submodule) and not reads


def groups(design: Design, candidates: Candidates) -> list[tuple[str, ...]]:
    """The submodules of each unit, without its helpers. Those with most bricks come first."""
    members = {n: s for n, s in design.submodules.items() if s.is_open and not is_helper(s)}
    grouped = {name: {name} for name in members}
    for a, b in combinations(members.values(), 2):
        if pair(a.name, b.name) in candidates.chained or entangled(a, b, design):
            merged = grouped[a.name] | grouped[b.name]
            grouped.update(dict.fromkeys(merged, merged))
    found = dict.fromkeys(tuple(sorted(group)) for group in grouped.values())
    shaped = [names for names in found if any(has_open_shapes(members[n]) for n in names)]
    return sorted(shaped, key=lambda names: -sum(len(members[n].bricks) for n in names))


def entangled(a: Submodule, b: Submodule, design: Design) -> bool:
    """Whether two submodules share a type, or a given rule ties their open shapes together."""
    if not set(a.types).isdisjoint(b.types):
        return True
    partners = {other for each in a.types for other in design.dynamics.rules.partners(each)}
    return has_open_shapes(a) and has_open_shapes(b) and not partners.isdisjoint(b.types)


def unit_of(
    names: tuple[str, ...],
    cases: Sequence[Requirement],
    candidates: Candidates,
    seed: int,
    only: Collection[str] | None = None,
) -> Unit:
    """The unit of these submodules. It shapes all their open bricks, or `only` some."""
    design, leans = candidates.design, bool(candidates.leaning)
    marks = sparing_marks(design, cases) if candidates.confined else {}
    view = _View(names, candidates, marks)
    seen = tuple(dict.fromkeys(each for case in cases if (each := view.seen(case))))
    own = [brick for name in names for brick in design.submodules[name].bricks]
    own = [brick for brick in own if only is None or brick.path or brick.name in only]
    bricks = dict.fromkeys([*own, *(design.bricks[n] for case in seen for n in case.bricks)])
    types = {each for brick in bricks for each in design.submodules[brick.submodule].types}
    for case in seen:
        types.update(case.successor, (each.name for _, each in case.occupants if not each.site))
    types &= set(design.labels)
    return Unit(
        submodules=names,
        delay=design.dynamics.delay,
        cells=design.cells,
        bricks=tuple(_outline(brick, design, marks, leans) for brick in bricks),
        cases=seen,
        given=tuple(rule for rule in design.dynamics.rules if types.issuperset(rule)),
        candidates=tuple(sorted(candidates.among(view.types, types) | view.markers)),
        faces=tuple(item for item in design.values.items() if view.types.issuperset(item[0])),
        seed=seed,
        leans=leans,
    )


def _outline(brick: Brick, design: Design, marked: Mapping[str, int], leans: bool) -> Outline:
    submodule = design.submodules[brick.submodule]
    interface = submodule.interface
    if brick.turns and submodule.may_turn:
        straight = len(submodule.types) // design.cells.height
        interface = tuple(straight + 1 - column for column in interface)
    if leans:
        marks = digits(brick.shows, len(interface), design)
    else:
        first = marked.get(brick.name, len(interface))
        marks = tuple(brick.shows if index < first else None for index in range(len(interface)))
    return Outline(
        name=brick.name,
        submodule=submodule.name,
        types=submodule.types,
        path=brick.path,
        starts=brick.starts,
        ends=brick.ends,
        shows=brick.shows,
        halts=brick.halts,
        turns=brick.turns,
        interface=interface,
        marks=marks,
    )


class _View:
    """The cases as one unit sees them."""

    def __init__(
        self, names: tuple[str, ...], candidates: Candidates, marks: Mapping[str, int]
    ) -> None:
        self.design, self.names, self.candidates = candidates.design, names, candidates
        self.marks = marks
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
        if self.candidates.leans_on(subject, site, occupant):
            name = self._imagined(site, occupant, subject)
        elif site in subject.senses[: self.marks.get(occupant.name)]:
            name = marker(self.design.bricks[occupant.name].shows, subject.senses.index(site))
        else:
            return INERT
        self.markers.update(
            pair(name, each) for each in subject.types if self._can_attract({each}, possible)
        )
        return Occupant(name)

    def _imagined(self, site: Site, occupant: Occupant, subject: Submodule) -> str:
        """Something to lean on where the brick above has no shape yet: a type for each site."""
        shown = digits(self.design.bricks[occupant.name].shows, len(subject.senses), self.design)
        return f" above {site[0]}, {dict(zip(subject.senses, shown, strict=True)).get(site)}"

    def _given(self, nascent: Collection[str], possible: tuple[str, ...]) -> bool:
        partners = self.design.dynamics.rules.partners
        return any(not partners(each).isdisjoint(nascent) for each in possible)

    def _can_attract(self, nascent: Collection[str], possible: tuple[str, ...]) -> bool:
        if (key := (frozenset(nascent), possible)) not in self._matters:
            allowed = any(self.candidates.allow(a, b) for a in nascent for b in possible)
            self._matters[key] = allowed or self._given(nascent, possible)
        return self._matters[key]
