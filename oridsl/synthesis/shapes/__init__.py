"""Cuts the search for shapes into problems that can be solved apart.

A unit is a submodule with open shapes, with any open ones that stand next to it in a row. It sees
other units as beads that attract nothing, but for abstract markers at their interface.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

from oridsl.closure.rows.scenes import Occupant
from oridsl.model.cells import Cells, Height
from oridsl.model.lattice import Path, Site
from oridsl.model.system import Pair
from oridsl.synthesis.cases import Requirement

INERT, FOREIGN = Occupant(" inert"), Occupant(" foreign")
"""No bead type has a space in its name. A step that touches FOREIGN is another unit's."""

Role = tuple[int, int] | tuple[()]
"""What a bead on a brick's bottom line does: bear a mark at one site of a face, or nothing."""
Marks = tuple[int | None, ...]
"""For each site of a face, the number that its bead stands for, if readers may bond with it."""


def marker(mark: int | None, index: int) -> str:
    """Stands for every bead that bears a mark at one site of the interface. It sorts first."""
    return f" {mark} at {index}"


class Outline(NamedTuple):
    """A brick, as far as the search for shapes cares.

    `interface` holds the columns of its own cell, from 1, in the order of its face. `marks` says
    what the beads there stand for.
    """

    name: str
    submodule: str
    types: tuple[str, ...]
    path: Path | None
    starts: Height | None
    ends: Height | None
    shows: int | None
    halts: bool
    turns: bool
    interface: tuple[int, ...]
    marks: Marks

    def width(self, cells: Cells) -> int:
        return cells.width(len(self.types), self.turns) or 0

    def bottom(self, column: int, cells: Cells) -> Site:
        """The site of a column, from 1, on the cell's bottom line."""
        return cells.site(column - 1, cells.height * (2 if self.turns else 1) - 1)

    def roles(self, cells: Cells) -> dict[Site, Role]:
        """The role of each site of the cell's bottom line, if the brick has an interface."""
        columns = range(1, self.width(cells) + 1) if self.interface else ()
        roles: dict[int, Role] = dict.fromkeys(columns, ())
        for index, (column, mark) in enumerate(zip(self.interface, self.marks, strict=True)):
            if mark is not None and column <= self.width(cells):
                roles[column] = index, mark
        return {self.bottom(column, cells): role for column, role in roles.items()}

    def must_differ_from(self, other: Outline) -> bool:
        """Whether the claims of two bricks of a submodule rule out that they have one path."""
        if self.starts is None or self.starts != other.starts:
            return False
        claims = (self.ends, other.ends), (self.shows, other.shows), (self.halts, other.halts)
        return any(a is not None and b is not None and a != b for a, b in claims)


@dataclass(frozen=True)
class Unit:
    """All that one search depends on, so that equal units have equal results.

    If it is `in_cells`, an open brick enters eastward and fills its cell or halts inside it.
    Otherwise it may take any path that its claims allow. If it `is_tight`, it is likely to have
    too few solutions for the beam to find one, and the solver gets as much work as without a beam.
    If it `leans`, it may bond with the whole bottom line of the row above.

    It is given up after `patience` rounds. That is no part of what it is.
    """

    submodules: tuple[str, ...]
    delay: int
    cells: Cells
    bricks: tuple[Outline, ...]
    cases: tuple[Requirement, ...]
    given: tuple[Pair, ...]
    candidates: tuple[Pair, ...]
    faces: tuple[tuple[tuple[str, ...], int], ...]
    seed: int
    in_cells: bool = True
    banned: tuple[tuple[tuple[str, Path], ...], ...] = ()
    is_tight: bool = False
    leans: bool = False
    patience: int | None = field(default=None, compare=False, repr=False)

    @property
    def open_bricks(self) -> list[Outline]:
        return [brick for brick in self.bricks if brick.path is None]

    def clash(self, a: Role, b: Role) -> bool:
        """Whether no bead may have both roles. In a unit that leans, only faces must differ."""
        return a != b and (not self.leans or a[:1] == b[:1])

    @property
    def shaped(self) -> frozenset[str]:
        """The submodules that have open bricks."""
        return frozenset(brick.submodule for brick in self.open_bricks)

    @property
    def has_interface(self) -> bool:
        return any(brick.interface for brick in self.open_bricks)

    @property
    def is_turner(self) -> bool:
        return all(brick.turns for brick in self.open_bricks)

    @property
    def has_wall(self) -> bool:
        """Whether some open bricks turn and others go straight on."""
        return len({brick.turns for brick in self.open_bricks}) > 1

    @property
    def name(self) -> str:
        return ", ".join(dict.fromkeys(brick.submodule for brick in self.open_bricks))


class Solution(NamedTuple):
    """`rules` may name markers; they are a starting point for the real rules."""

    shapes: dict[str, Path]
    rules: tuple[Pair, ...]
