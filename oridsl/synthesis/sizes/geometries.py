"""The choices that a design's open sizes allow, and the design that each choice makes."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from itertools import islice, product
from typing import NamedTuple

from oridsl.language.design import Design, Submodule
from oridsl.language.resolving.open_sizes import interface_of, is_left_open
from oridsl.language.syntax import Node, Source
from oridsl.language.writing import Edits
from oridsl.runtime.deadline import Deadline
from oridsl.synthesis.rewrite import edited
from oridsl.synthesis.shapes.grouping import is_hard
from oridsl.synthesis.sizes import order
from oridsl.synthesis.sizes.alignment import LOOSE, Alignment

_FACE_LENGTH = 2
_MOST_COMBINATIONS = 20_000


class Geometry(NamedTuple):
    """It applies only to what is open: a member's stated size or interface stays."""

    beads: int
    interface: tuple[int, ...]


Team = tuple[str, ...]
"""Submodules with open sizes that get one geometry, since they lie under each other."""
Choice = tuple[Geometry, ...]
"""A geometry for each team."""


class Geometries:
    """`options` holds the geometries of each team, the best first."""

    def __init__(self, design: Design, deadline: Deadline) -> None:
        self.design, self.options = design, dict[Team, list[Geometry]]()
        self.names = {name for name, each in design.submodules.items() if each.has_open_sizes}
        self._balances: list[dict[str, int]] = []
        if not design.has_open_sizes:
            return
        alignment = Alignment(design, deadline)
        tied = {name: {name} for name in design.submodules}
        for a, b in alignment.ties:
            merged = tied[a] | tied[b]
            tied.update(dict.fromkeys(merged, merged))
        for name, submodule in design.submodules.items():
            members = [each for each in design.submodules.values() if each.name in tied[name]]
            team = tuple(each.name for each in members if each.has_open_sizes)
            if submodule.has_open_sizes and team not in self.options:
                self.options[team] = self._options(members)
        self._balances = [dict(each) for each in alignment.balances]
        if self._balanced(self._firsts(), ()) is None:
            # The rows may be meant to differ in width. If not, following the fold will say so.
            self._balances = []

    def _options(self, members: list[Submodule]) -> list[Geometry]:
        """What is stated for one member holds for the others too."""
        role = _role(members)
        column = self.design.cells.height * (2 if role.kind == "turner" else 1)
        stated = [len(each.types) for each in members if not each.open_size]
        sizes = list(dict.fromkeys(stated)) or [width * column for width in order.widths(role)]
        ranked = []
        for place, beads in enumerate(sizes):
            for other_place, interface in enumerate(self._interfaces(members, beads // column)):
                rank = order.rank(role, beads // column, interface, place + other_place)
                ranked.append((rank, Geometry(beads, interface)))
        if not ranked:  # Nothing fits. Resolving or shaping the design will say why.
            return [Geometry(sizes[0], (1,))]
        return [geometry for _, geometry in sorted(ranked, key=lambda item: item[0])]

    def _interfaces(self, members: list[Submodule], columns: int) -> list[tuple[int, ...]]:
        stated = list(dict.fromkeys(each.interface for each in members if each.interface))
        if not any(each.open_interface for each in members):
            return [()] if all(max(each) <= columns for each in stated) else []
        if _role(members).kind == "turner":
            # A turner travels as the one above it does, so it reads that one's columns reflected.
            reflected = [tuple(columns + 1 - column for column in each) for each in stated]
            found = reflected or [((columns + 1) // 2,)]
        else:
            lengths = self._lengths(members)
            found = stated or [each for n in lengths for each in order.interfaces(columns, n)]
        bricks = [brick for each in members if each.may_turn for brick in each.bricks]
        least = columns // 2 if any(b.turns and b.shows is not None for b in bricks) else 0
        return [each for each in found if least < min(each) and max(each) <= columns]

    def _lengths(self, members: list[Submodule]) -> list[int]:
        """An interface is as long as the faces or the sensed sites that it must go with."""
        known = [len(each.senses) for each in members if each.senses and each.open_interface]
        return list(dict.fromkeys([*known, *map(len, self.design.values)])) or [_FACE_LENGTH, 1]

    def _firsts(self) -> Choice:
        return tuple(options[0] for options in self.options.values())

    def teams_of(self, names: Collection[str]) -> list[Team]:
        return [team for team in self.options if not set(team).isdisjoint(names)]

    def first(self) -> Choice:
        return self._balanced(self._firsts(), ()) or ()

    def around(self, choice: Choice, names: Collection[str]) -> Iterator[Choice]:
        """The choices that give these submodules each of their geometries, the best first.

        Other teams keep theirs, unless the rows would then differ in width.
        """
        moving = self.teams_of(names)
        for place in range(max((len(self.options[team]) for team in moving), default=1)):
            wish = tuple(
                options[place % len(options)] if team in moving else present
                for (team, options), present in zip(self.options.items(), choice, strict=True)
            )
            if (balanced := self._balanced(wish, moving[:1])) is not None:
                yield balanced

    def _balanced(self, wish: Choice, kept: Collection[Team]) -> Choice | None:
        """A choice near this one under which the rows align. The teams in `kept` do not change."""
        weighed = {name for balance in self._balances for name in balance}
        ways = []
        for (team, options), wished in zip(self.options.items(), wish, strict=True):
            best = {wished.beads: wished}
            for each in () if team in kept or weighed.isdisjoint(team) else options:
                best.setdefault(each.beads, each)
            ways.append(best.values())
        return next(filter(self._aligns, islice(product(*ways), _MOST_COMBINATIONS)), None)

    def _aligns(self, choice: Choice) -> bool:
        beads = {name: len(each.types) for name, each in self.design.submodules.items()}
        beads |= {LOOSE: 1} | self._beads(choice)
        return not any(
            sum(factor * beads[name] for name, factor in balance.items())
            for balance in self._balances
        )

    def _members(self, choice: Choice) -> Iterator[tuple[Submodule, Geometry]]:
        for team, geometry in zip(self.options, choice, strict=True):
            yield from ((self.design.submodules[name], geometry) for name in team)

    def _beads(self, choice: Choice) -> dict[str, int]:
        return {each.name: got.beads for each, got in self._members(choice) if each.open_size}

    def design_with(self, choice: Choice) -> Design:
        members = self._members(choice)
        interfaces = {each.name: got.interface for each, got in members if each.open_interface}
        return resized(self.design, self._beads(choice), interfaces) if choice else self.design

    def words(self, choice: Choice, names: Collection[str]) -> str:
        """Such as "24 beads and interface 6, 7 for copy, add", for the teams of these names."""
        parts = []
        for team, geometry in zip(self.options, choice, strict=True):
            members, said = [self.design.submodules[name] for name in team], []
            if any(each.open_size for each in members):
                said.append(f"{geometry.beads} beads")
            if any(each.open_interface for each in members):
                said.append(_statement(geometry.interface))
            if team in self.teams_of(names):
                parts.append(f"{' and '.join(said)} for {', '.join(team)}")
        return "; ".join(parts)


def _role(members: list[Submodule]) -> order.Role:
    kind: order.Kind = members[0].kind if len({each.kind for each in members}) == 1 else "submodule"
    has_wall = any(each.may_turn for each in members)
    return order.Role("wall" if has_wall else kind, any(map(is_hard, members)))


def _statement(interface: tuple[int, ...]) -> str:
    return f"interface {', '.join(map(str, interface))}"


def resized(
    design: Design, beads: Mapping[str, int], interfaces: Mapping[str, tuple[int, ...]]
) -> Design:
    """The design as if its text gave these submodules so many beads, and these interfaces.

    The design's own `interface ?` gets that of the first submodule that takes it. A submodule that
    needs another is given a line of its own.
    """
    shared = next(filter(is_left_open, design.program.all("interface")), None)
    taking = [
        node.name.text
        for node in design.program.all("submodule")
        if shared and interface_of(node, shared) is shared and node.name.text in interfaces
    ]

    def edits(source: Source) -> Edits:
        found: Edits = {}
        for node in source.tree.all("interface") if taking else ():
            found[node.span] = _statement(interfaces[taking[0]])
        for node in source.tree.all("submodule"):
            name = node.name.text
            if name in beads:
                found[node.all("beads")[0].children[0].span] = str(beads[name])
            for own in node.all("interface") if name in interfaces else ():
                found[own.span] = _statement(interfaces[name])
            if name in taking and interfaces[name] != interfaces[taking[0]]:
                start = _first_member(node)
                found[start, start] = f"{_statement(interfaces[name])}  "
        return found

    return edited(design, edits)


def _first_member(submodule: Node) -> int:
    """Where the text inside a submodule's braces starts."""
    members = submodule.children[3:]
    return members[0].span[0] if members else submodule.span[1] - 1
