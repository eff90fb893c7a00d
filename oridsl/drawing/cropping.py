"""Which beads of a fold a cropped picture shows."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from oridsl.drawing import Span
from oridsl.drawing.painting import Painted
from oridsl.drawing.trace import Indices
from oridsl.errors import bad_input
from oridsl.wording import count


class Crop(NamedTuple):
    """The first and the last of the rows, or of the beads. Both count from 1, and 0 is the seed."""

    rows: Span | None = None
    beads: Span | None = None

    @property
    def is_whole(self) -> bool:
        return self.rows is None and self.beads is None

    def check(self) -> None:
        if self.rows is not None and self.beads is not None:
            raise bad_input("usage", "crop to rows or to beads, not to both")
        for name, span in self._asdict().items():
            if span is not None and not _is_span(span):
                message = f"the {name} are a first and a last number, in that order and from 0"
                raise bad_input("bad-value", message)

    def note(self) -> str:
        name, span = ("row", self.rows) if self.rows else ("bead", self.beads)
        if span is None:
            return ""
        if span[0] == span[1]:
            return f"Only {name} {span[0]:,} is shown."
        return f"Only {name}s {span[0]:,} to {span[1]:,} are shown."

    def shown(self, painted: Painted, sites: Indices) -> Indices:
        """The indices of the beads, with the seed's first. A short branch may have none."""
        if self.rows:
            return _in_rows(painted, sites[:, 1], *self.rows)
        if self.beads:
            seed, (first, last) = len(painted.fold.system.seed.beads), self.beads
            end = min(seed + last, len(sites))
            return np.arange(min(seed + first - 1, end) if first else 0, end)
        return np.arange(len(sites))

    def extent(self, painted: Painted) -> str:
        """How far a crop of this kind can go."""
        if self.rows and painted.pieces:
            return count(int(painted.pieces.rows.max()), "row")
        return count(painted.fold.beads, "bead")


def _is_span(span: object) -> bool:
    match span:
        case (int(first), int(last)):
            return 0 <= first <= last
    return False


def _in_rows(painted: Painted, lines: Indices, first: int, last: int) -> Indices:
    """Every bead on the lines of these rows, so half a turner and a seed's arm are shown too."""
    pieces = painted.pieces
    if pieces is None or not pieces.rows.any():
        raise bad_input("usage", "this fold has no rows", hint="crop it to beads")
    if last == 0:
        return np.arange(len(painted.fold.system.seed.beads))
    asked = (pieces.rows >= max(first, 1)) & (pieces.rows <= last)
    if not asked.any():
        return np.arange(0)
    straight = asked & np.array([not piece.turns for piece in pieces.each])
    own = lines[pieces.by_bead((straight if straight.any() else asked).astype(np.int64)) == 1]
    top = own.min() if first else lines.min()
    return np.flatnonzero((lines >= top) & (lines <= own.max()))
