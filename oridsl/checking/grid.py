"""The beads that a walk has laid."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator

from oridsl.model.lattice import Site

Laid = tuple[str, int]
"""A bead's type, and the arity that it has spent."""


class WalkGrid:
    """Beads by site, which can be taken back to an earlier branch of the fold.

    They are kept line by line, since a site is found much faster by two numbers than by a pair.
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

    def at(self, head: Site, offsets: Iterable[Site]) -> tuple[Laid | None, ...]:
        """The bead, if any, at each of these offsets from `head`."""
        lines, (x, y) = self._lines, head
        return tuple([lines[y + dy].get(x + dx) for dx, dy in offsets])

    def offsets_from(self, head: Site) -> Iterator[tuple[Site, Laid]]:
        """Every bead, with its offset from `head`."""
        for y, line in self._lines.items():
            for x, bead in line.items():
                yield (x - head[0], y - head[1]), bead
