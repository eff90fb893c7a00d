"""The beads that a walk has laid."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from oridsl.model.lattice import Site

Laid = tuple[str, int]
"""A bead's type, and the arity that it has spent."""


class Run(NamedTuple):
    """The sites of one line from the column `first` up to, but without, the column `end`."""

    line: int
    first: int
    end: int


def runs_of(sites: Iterable[Site]) -> list[Run]:
    """The fewest runs that hold exactly these sites."""
    runs: list[Run] = []
    for y, x in sorted({(y, x) for x, y in sites}):
        first = runs.pop().first if runs and (runs[-1].line, runs[-1].end) == (y, x) else x
        runs.append(Run(y, first, x + 1))
    return runs


class WalkGrid:
    """Beads by site, which can be taken back to an earlier branch of the fold.

    They are kept line by line, since a run of sites is then read much faster than one by one.
    """

    def __init__(self) -> None:
        self._lines: dict[int, dict[int, Laid]] = defaultdict(dict)
        self._replaced: list[tuple[Site, Laid | None]] = []

    def lay(self, head: Site, beads: Iterable[tuple[Site, Laid]], for_good: bool) -> None:
        """Put beads at their offsets from `head`. Those laid `for_good` are never taken back."""
        for (dx, dy), bead in beads:
            x, y = head[0] + dx, head[1] + dy
            line = self._lines[y]
            if not for_good:
                self._replaced.append(((x, y), line.get(x)))
            line[x] = bead

    def mark(self) -> int:
        """The present moment, for `go_back`."""
        return len(self._replaced)

    def go_back(self, mark: int) -> None:
        while len(self._replaced) > mark:
            (x, y), earlier = self._replaced.pop()
            if earlier is None:
                del self._lines[y][x]
            else:
                self._lines[y][x] = earlier

    def at(self, head: Site, runs: Iterable[Run]) -> tuple[Laid | None, ...]:
        """The bead, if any, at each site of these runs, which count from `head`."""
        x, y = head
        found: list[Laid | None] = []
        for line, first, end in runs:
            found += map(self._lines[y + line].get, range(x + first, x + end))
        return tuple(found)

    def offsets_from(self, head: Site) -> Iterator[tuple[Site, Laid]]:
        """Every bead, with its offset from `head`."""
        for y, line in self._lines.items():
            for x, bead in line.items():
                yield (x - head[0], y - head[1]), bead
