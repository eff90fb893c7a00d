"""Lets units that are stuck bond with the whole bottom line of the row above.

A brick that feels only its own beads has few shapes, and must carry what it read in them. One that
*leans* has something to hold on to all along its cell, and can read the value again at each site
where the bricks above differ. But it then depends on their shapes, as they may on its own.

Say that `copy` and `step` lie under each other. `copy` has fewer bricks, so it is shaped first,
under beads that are imagined: one type on each site, which varies only with the value shown there.
`step` is shaped under the real beads of `copy`, with no care for what lies below it. Then rules are
sought for the whole design, and often there are some. If not, one of the two gets other shapes.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from oridsl.language.design import Design
from oridsl.synthesis.cases import Requirement
from oridsl.synthesis.cases.candidates import LINE_ABOVE, Candidates
from oridsl.synthesis.shapes import Solution, Unit
from oridsl.synthesis.shapes.grouping import is_hard

PATIENCE = 4
"""The rounds that a unit gets before it leans. It needs fewer rules if it does not."""
MOST_FAILURES = 30
"""After so many changes of shape, the search goes on as if no unit could lean."""


class Leaning:
    """The submodules that lean."""

    def __init__(self, design: Design, cases: Sequence[Requirement]) -> None:
        self._design, self._cases = design, cases
        self._names: set[str] = set()
        self._failures = 0

    def includes(self, names: Iterable[str]) -> bool:
        return not self._names.isdisjoint(names)

    def with_patience(self, unit: Unit) -> Unit:
        """A hard table is hardly ever shaped without leaning, so it leans at once."""
        if not self._can_lean(unit):
            return unit
        submodules = (self._design.submodules[name] for name in unit.shaped)
        at_once = any(each.kind == "submodule" and is_hard(each) for each in submodules)
        return replace(unit, patience=0 if at_once else PATIENCE)

    def _can_lean(self, unit: Unit) -> bool:
        straight = {brick.name for brick in unit.open_bricks if not brick.turns}
        cases = (case for case in unit.cases if not straight.isdisjoint(case.bricks))
        has_row_above = any(y == LINE_ABOVE for case in cases for (_, y), _ in case.occupants)
        return has_row_above and self._failures < MOST_FAILURES

    def start(self, unit: Unit) -> bool:
        """False if the unit cannot lean. Its readers lean too, as its faces then promise less."""
        if can_lean := self._can_lean(unit):
            self._names |= unit.shaped | self._readers(unit)
        return can_lean

    def _readers(self, unit: Unit) -> set[str]:
        written, found = {brick.name for brick in unit.open_bricks}, set[str]()
        for case in self._cases:
            subject, brick = case.subject(self._design), self._design.bricks[case.bricks[0]]
            sensed = {each.name for site, each in case.occupants if site in subject.senses}
            if brick.path is None and not brick.turns and not written.isdisjoint(sensed):
                found.add(subject.name)
        return found

    def note_failure(self) -> None:
        """Some shapes have been banned."""
        self._failures += bool(self._names)
        if self._failures >= MOST_FAILURES:
            self.give_up()

    def give_up(self) -> None:
        self._names, self._failures = set(), MOST_FAILURES

    def candidates(
        self, names: Iterable[str], design: Design, solved: Mapping[Unit, Solution]
    ) -> Candidates:
        """Those for submodules that lean, in the design with all the shapes that there are yet."""
        shapes = {name: path for each in solved.values() for name, path in each.shapes.items()}
        leaning = self._names.intersection(names)
        return Candidates(design.with_shapes(shapes), self._cases, confined=True, leaning=leaning)
