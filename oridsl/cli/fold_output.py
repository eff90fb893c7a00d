"""What `oridsl fold` prints, in pieces, so that a long path is never held as one string."""

from __future__ import annotations

import json
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from oridsl.model.lattice import Path, format_path
from oridsl.wording import count

if TYPE_CHECKING:
    from fractions import Fraction

    from oridsl.model.system import Fold, Outcomes

Rows = Sequence[Sequence[int | None]]
_PIECE = 2**16


@dataclass(frozen=True)
class FoldOutput:
    """A `summary` leaves out the path, and `rows_of` adds the values that a fold shows."""

    as_json: bool
    summary: bool
    rows_of: Callable[[Fold], Rows] | None = None

    def one(self, fold: Fold, **extra: object) -> Iterator[str]:
        """The `extra` keys are for JSON only."""
        return self._json(fold, extra) if self.as_json else self._text(fold)

    def every(self, outcomes: Outcomes) -> Iterator[str]:
        # An inertial fork is shared among its survivors, which a capped list does not know.
        is_inertial = outcomes.folds[0].system.dynamics.kind == "inertial"
        with_probabilities = not (outcomes.capped and is_inertial)
        print_all = self._all_json if self.as_json else self._all_text
        return print_all(outcomes, with_probabilities)

    def _json(self, fold: Fold, extra: dict[str, object]) -> Iterator[str]:
        keys = {"status": fold.status, "beads": fold.beads, "bonds": fold.bonds, **extra}
        if self.rows_of:
            keys["rows"] = self.rows_of(fold)
        if self.summary or fold.path is None:
            yield json.dumps(keys)
            return
        yield json.dumps(keys).removesuffix("}") + ', "path": "'
        yield from _directions(fold.path)
        yield '"}'

    def _all_json(self, outcomes: Outcomes, with_probabilities: bool) -> Iterator[str]:
        yield f'{{"capped": {json.dumps(outcomes.capped)}, "outcomes": ['
        for index, fold in enumerate(outcomes.folds):
            if index:
                yield ", "
            chance = float(fold.probability)
            yield from self._json(fold, {"probability": chance} if with_probabilities else {})
        yield "]}"

    def _text(self, fold: Fold, note: str = "") -> Iterator[str]:
        yield f"{fold.status}: {count(fold.beads, 'bead')}, {count(fold.bonds, 'bond')}{note}"
        if fold.path and not self.summary:
            yield "\n"
            yield from _directions(fold.path)
        if self.rows_of:
            yield from _rows(self.rows_of(fold))

    def _all_text(self, outcomes: Outcomes, with_probabilities: bool) -> Iterator[str]:
        for fold in outcomes.folds:
            note = f", probability {_probability(fold.probability)}"
            yield from self._text(fold, note if with_probabilities else "")
            yield "\n"
        yield count(len(outcomes.folds), "terminal conformation")
        if outcomes.capped:
            yield ", and more"


def _directions(path: Path) -> Iterator[str]:
    for start in range(0, len(path), _PIECE):
        yield (" " if start else "") + format_path(path[start : start + _PIECE])


def _rows(rows: Rows) -> Iterator[str]:
    if not rows:
        yield "\nno row is complete"
    width = len(str(len(rows)))
    for number, row in enumerate(rows, 1):
        values = " ".join("?" if value is None else str(value) for value in row)
        yield f"\nrow {number:>{width}}: {values}"


def _probability(chance: Fraction) -> str:
    odds = chance.denominator
    return str(chance) if odds < 10**12 else f"about 2^-{math.log2(odds):.1f}"
