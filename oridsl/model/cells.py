"""The geometry of zigzags: rows of columns, and the cells that bricks fill.

Everything is in the frame of a row that travels east, with the top of column 0 at the origin.
The next row runs back beneath it as its mirror image, column under column.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from oridsl.model.lattice import ORIGIN, Path, Site, walk

Height = Literal["top", "bottom"] | int
"""A line of a row. Only a line between the top and the bottom is a number, counted from 1."""


def height_words(height: Height) -> str:
    """A height as it reads after "starts" or "ends"."""
    return f"on line {height}" if isinstance(height, int) else f"at the {height}"


@dataclass(frozen=True)
class Cells:
    """`shifts[y]` is the x of column 0 on line y of a row. The default is the glider's chevron."""

    shifts: tuple[int, ...] = (0, 0, -1)

    @property
    def height(self) -> int:
        return len(self.shifts)

    @property
    def heights(self) -> tuple[Height, ...]:
        """The lines of a row, from the top down."""
        return ("top", *range(2, self.height), "bottom")

    def site(self, column: int, line: int) -> Site:
        """A column's site on any line; lines beyond this row's belong to the rows around it."""
        row, y = divmod(line, self.height)
        laps, mirrored = divmod(row, 2)
        x = self.shifts[-1] - self.shifts[y] - y if mirrored else self.shifts[y]
        return column + x - laps * self.height, line

    def column(self, site: Site) -> int:
        return site[0] - self.site(0, site[1])[0]

    def line(self, height: Height) -> int:
        if isinstance(height, int):
            return height - 1
        return 0 if height == "top" else self.height - 1

    def entry(self, height: Height) -> Site:
        """The last bead before a cell that starts at this height."""
        return self.site(-1, self.line(height))

    def exit(self, height: Height, width: int, turns: bool) -> Site:
        """The last bead of a cell that ends at this height."""
        if turns:
            return self.site(0, self.height + self.line(height))
        return self.site(width - 1, self.line(height))

    def width(self, beads: int, turns: bool) -> int | None:
        """How many columns so many beads fill, or None if they leave one unfinished."""
        columns, rest = divmod(beads, self.height * (2 if turns else 1))
        return None if rest else columns

    def cell(self, width: int, turns: bool) -> list[Site]:
        """The sites of a cell: a turner's lie in its own row and the next."""
        lines = range(self.height * (2 if turns else 1))
        return [self.site(column, line) for column in range(width) for line in lines]

    def above(self, column: int) -> Site:
        """The bottom site of this column in the row above."""
        return self.site(column, -1)


def bottom_line(path: Path) -> list[int]:
    """The indices of the beads on a path's lowest line, from west to east."""
    sites = walk(ORIGIN, path)
    lowest = max((y for _, y in sites), default=0)
    return sorted((i for i, (_, y) in enumerate(sites) if y == lowest), key=lambda i: sites[i])
