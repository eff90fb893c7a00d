"""Lets units that are stuck bond with the whole bottom line of the row above.

A brick that feels only its own beads has few shapes, and must carry what it read in them. One that
*leans* has something to hold on to all along its cell, and can read the value again at each site
where the bricks above differ. But it then depends on their shapes, as they may on its own.

So the two take turns. Say that `copy` and `step` lie under each other. `step` is shaped under the
real beads of `copy`, with no care for what lies below it. Then rules are sought for the whole
design, and often there are some. If not, `copy` is shaped again under the beads of `step`, and so
on. The first of all may have no shapes above it yet, and leans on beads that are imagined.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from oridsl.language.design import Design
from oridsl.model.lattice import Path
from oridsl.synthesis.cases import Requirement
from oridsl.synthesis.cases.candidates import LINE_ABOVE, Candidates
from oridsl.synthesis.shapes import Solution, Unit
from oridsl.synthesis.shapes.grouping import is_hard

PATIENCE = 4
"""The rounds that a unit gets before it leans. It needs fewer rules if it does not."""
MOST_TURNS = 60
"""After so many changes of shape, the search goes on as if no unit could lean."""


class Leaning:
    """Which submodules lean, and on what. A unit is known here by the submodules that it shapes."""

    def __init__(self) -> None:
        self._names: set[str] = set()
        self._latest: dict[frozenset[str], tuple[Unit, Solution]] = {}
        self._leant_on: dict[frozenset[str], dict[str, Path]] = {}
        """The shapes that the others had when a unit's turn began."""
        self._turns = 0

    def includes(self, names: Iterable[str]) -> bool:
        return not self._names.isdisjoint(names)

    def with_patience(self, unit: Unit, design: Design) -> Unit:
        """A hard table is hardly ever shaped without leaning, so it leans at once."""
        if not self._can_lean(unit):
            return unit
        submodules = (design.submodules[name] for name in unit.shaped)
        at_once = any(each.kind == "submodule" and is_hard(each) for each in submodules)
        return replace(unit, patience=0 if at_once else PATIENCE)

    def _can_lean(self, unit: Unit) -> bool:
        straight = {brick.name for brick in unit.open_bricks if not brick.turns}
        cases = (case for case in unit.cases if not straight.isdisjoint(case.bricks))
        has_row_above = any(y == LINE_ABOVE for case in cases for (_, y), _ in case.occupants)
        return has_row_above and self._turns < MOST_TURNS

    def start(self, unit: Unit) -> bool:
        """False if the unit cannot lean."""
        if can_lean := self._can_lean(unit):
            self._names |= unit.shaped
        return can_lean

    def give_up(self) -> None:
        self._names, self._turns = set(), MOST_TURNS

    def candidates(
        self, names: Iterable[str], design: Design, cases: Sequence[Requirement]
    ) -> Candidates:
        """Those for a unit that leans, in the design as that unit is to see it."""
        own = frozenset(self._names.intersection(names))
        others = (solution for shaped, (_, solution) in self._latest.items() if shaped != own)
        latest = {name: path for solution in others for name, path in solution.shapes.items()}
        # A spacer that is settled has its present shapes in the design already.
        leant_on = self._leant_on.setdefault(own, latest)
        shapes = {name: path for name, path in leant_on.items() if not design.bricks[name].path}
        return Candidates(design.with_shapes(shapes), cases, confined=True, leaning=own)

    def note(self, solved: Mapping[Unit, Solution]) -> None:
        self._latest |= {unit.shaped: (unit, solution) for unit, solution in solved.items()}

    def above(self, unit: Unit) -> Unit | None:
        """Another unit on whose real beads this one leans, if one has an interface."""
        felt = {each.name for case in unit.cases for (_, y), each in case.occupants if y < 0}
        others = (other for other, _ in self._latest.values() if other.shaped != unit.shaped)
        return whose_turn(
            other for other in others if any(felt.intersection(b.types) for b in other.open_bricks)
        )

    def renew(self, unit: Unit) -> None:
        """A unit is to get other shapes. Once any unit leans, it will lean on the latest ones."""
        if self._names:
            self._leant_on.pop(unit.shaped, None)
            self._turns += 1
            self.start(unit)
            if self._turns >= MOST_TURNS:
                self.give_up()


def whose_turn(units: Iterable[Unit]) -> Unit | None:
    """The next to get other shapes, among the units with an interface.

    One with fewer bricks is quicker to shape, and so gets more turns.
    """
    showing = (unit for unit in units if any(brick.interface for brick in unit.open_bricks))
    return min(showing, key=lambda u: (len(u.banned) + 1) * len(u.open_bricks), default=None)
