"""The order in which units are shaped, and what is tried next for one that gets no shapes.

Open spacers come first, and then all other units, side by side. One that is stuck may *lean* on the
row above, as `leaning.py` describes. If that fails beside a spacer, the spacer and all its
neighbours become one unit.
"""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace

from oridsl.language.design import Design
from oridsl.model.lattice import Path
from oridsl.model.system import Rules, pair
from oridsl.synthesis.cases import Requirement
from oridsl.synthesis.cases.candidates import Candidates
from oridsl.synthesis.job import Job
from oridsl.synthesis.portfolio import NoShapes, OutOfRounds, Portfolio
from oridsl.synthesis.shapes import Solution, Unit
from oridsl.synthesis.shapes.grouping import groups, is_helper, unit_of
from oridsl.synthesis.shapes.solver import alike_yet_different
from oridsl.synthesis.strategies.leaning import Leaning
from oridsl.synthesis.strategies.spacers import joining_spacers, spacer_unit

SPACER_ROUNDS = 4
"""How long a spacer is searched alone before its neighbours join it, or twice that if it leans."""

Group = tuple[str, ...]


class Stages:
    """Shapes a design's units, and keeps their bans. It sees what is added to `cases` later."""

    def __init__(self, job: Job, portfolio: Portfolio, cases: list[Requirement]) -> None:
        self.job, self.portfolio, self.cases = job, portfolio, cases
        self._banned: dict[Group, list[tuple[tuple[str, Path], ...]]] = defaultdict(list)
        self._leaning = Leaning(self.job.design, self.cases)
        self._spacers = joining_spacers(job.design, Candidates(job.design, cases, confined=True))
        """Those that are shaped before their neighbours."""

    def as_one(self, most_rounds: int | None) -> dict[Unit, Solution]:
        """All open submodules as one unit, in which any pair may be a rule."""
        design = self.job.design
        names = tuple(name for name, each in design.submodules.items() if each.is_open)
        candidates = Candidates(design, self.cases, confined=False)
        return self._solve([unit_of(names, self.cases, candidates, self.job.seed)], most_rounds)

    def apart(self, most_rounds: int | None) -> dict[Unit, Solution]:
        """Raises `NoShapes` or `OutOfRounds`. With `most_rounds`, units are never joined."""
        while True:
            solved: dict[Unit, Solution] = {}
            try:
                self._in_waves(solved, most_rounds)
                return solved
            except NoShapes as failure:
                if not (self._lean(failure.unit, solved) or self._join(failure.unit, most_rounds)):
                    raise
            except OutOfRounds as failure:
                if not self._join(failure.units[0], most_rounds):
                    raise

    def _lean(self, unit: Unit, solved: dict[Unit, Solution]) -> bool:
        """Let a unit lean, or else change what it leans on. False if neither is left to try."""
        if not unit.leans:
            return not alike_yet_different(unit) and self._leaning.start(unit)
        felt = {each.name for case in unit.cases for (_, y), each in case.occupants if y < 0}
        above = (u for u in solved if any(felt.intersection(b.types) for b in u.open_bricks))
        if other := next((each for each in above if each.has_interface), None):
            self._ban(other, solved)
        else:
            self._leaning.give_up()
        return True

    def _join(self, unit: Unit, most_rounds: int | None) -> bool:
        """Stop shaping the spacers in and beside a unit apart. False if there are none."""
        chained = Candidates(self.job.design, self.cases, confined=True).chained
        names = unit.submodules
        kept = [s for s in self._spacers if all(pair(s, name) not in chained for name in names)]
        if most_rounds is not None or kept == self._spacers:
            return False
        self._spacers, self._leaning = kept, Leaning(self.job.design, self.cases)
        return True

    def _in_waves(self, solved: dict[Unit, Solution], most_rounds: int | None) -> None:
        """Fill `solved`. Spacers come first, and no two units of a wave settle the same helper."""
        design = self.job.design
        candidates = Candidates(design, self.cases, confined=True)
        others = {n: each for n, each in design.submodules.items() if n not in self._spacers}
        spacers: list[Group] = [(name,) for name in self._spacers]
        rest = groups(replace(design, submodules=others), candidates)
        total = len(spacers) + len(rest)
        while spacers or rest:
            helpers = [name for name, each in design.submodules.items() if is_helper(each)]
            rounds = most_rounds
            if spacers:
                helpers = self._spacers
                units = self._next_units(spacers, helpers, candidates, solved)
                if rounds is None:
                    rounds = SPACER_ROUNDS * (2 if units[0].leans else 1)
            else:
                units = self._next_units(rest, helpers, candidates, solved)
            try:
                solved |= self._solve(units, rounds, len(solved), total)
            except OutOfRounds as failure:
                failure.waiting = {name for names in spacers + rest for name in names}
                raise
            met = {name for unit in units for name in unit.submodules if name in helpers}
            design = _settled(design, met, list(solved.values()))
            candidates = Candidates(design, self.cases, confined=True)

    def _next_units(
        self,
        pending: list[Group],
        helpers: list[str],
        candidates: Candidates,
        solved: dict[Unit, Solution],
    ) -> list[Unit]:
        """Take out a wave of groups. Those that lean come last, singly, and the smallest first."""
        design = candidates.design
        free = [names for names in pending if not self._leaning.includes(names)]
        smallest = min(pending, key=lambda ns: sum(len(design.submodules[n].bricks) for n in ns))
        wave = _wave(free or [smallest], helpers, candidates)
        pending[:] = [names for names in pending if names not in wave]
        if free:
            units = (self._unit(names, candidates) for names in wave.values())
            return [self._leaning.with_patience(unit) for unit in units]
        return [self._unit(wave[smallest], self._leaning.candidates(smallest, design, solved))]

    def _unit(self, names: Group, candidates: Candidates) -> Unit:
        if names[0] in self._spacers:
            return spacer_unit(names[0], self.cases, candidates, self.job.seed)
        return unit_of(names, self.cases, candidates, self.job.seed)

    def _solve(
        self, units: list[Unit], most_rounds: int | None, done: int = 0, total: int = 1
    ) -> dict[Unit, Solution]:
        """`done` and `total` count the units of all stages, for the progress line."""
        units = [replace(unit, banned=tuple(self._banned[unit.submodules])) for unit in units]
        for unit in units:
            if alike_yet_different(unit):
                raise NoShapes(unit)

        def progress(task: str, solved: int, _: int) -> None:
            self.job.progress(task, done + solved, total)

        return dict(zip(units, self.portfolio.solve(units, most_rounds, progress), strict=True))

    def reshape(self, solved: dict[Unit, Solution], cases: list[Requirement]) -> bool:
        """Ban the shapes of one unit that takes part in these cases. False if none does."""
        design = self.job.design
        involved = {name for case in cases for name in _submodules_in(case, design)}
        suspects = [u for u in solved if not u.shaped.isdisjoint(involved)]
        if not suspects:
            return False
        subjects = {case.subject(design).name for case in cases}

        def blame(unit: Unit) -> tuple[int, bool, int]:
            # A new spacer makes its neighbours start again, so it is changed less often.
            bans = len(unit.banned) * 4 + 3 if unit.name in self._spacers else len(unit.banned)
            return bans, subjects.isdisjoint(unit.submodules), len(unit.open_bricks)

        if any(unit.leans for unit in suspects):
            # Spacers and turners are seldom at fault then.
            suspects = [unit for unit in suspects if unit.has_interface] or suspects
        self._ban(min(suspects, key=blame), solved)
        return True

    def _ban(self, unit: Unit, solved: dict[Unit, Solution]) -> None:
        self._banned[unit.submodules].append(tuple(solved[unit].shapes.items()))
        self._leaning.note_failure()


def _wave(groups: list[Group], helpers: list[str], candidates: Candidates) -> dict[Group, Group]:
    """Some groups that stand beside different helpers, and each again with its helpers."""
    wave, busy = {}, set[str]()
    for names in groups:
        own = [h for h in helpers if any(pair(h, n) in candidates.chained for n in names)]
        if busy.isdisjoint(own):
            busy.update(own)
            wave[names] = tuple(dict.fromkeys([*names, *own]))
    return wave


def _settled(design: Design, helpers: set[str], solutions: list[Solution]) -> Design:
    """The design with these helpers closed, with the shapes and the rules that were found.

    Their rules with beads that are still open are left to the units of those beads.
    """
    types = {each for name in helpers for each in design.submodules[name].types}
    still_open = (
        each for n, each in design.submodules.items() if each.is_open and n not in helpers
    )
    closed = types | set(design.labels).difference(*(each.types for each in still_open))
    rules = (rule for each in solutions for rule in each.rules)
    found = {rule for rule in rules if closed.issuperset(rule) and not types.isdisjoint(rule)}
    shapes = {name: path for each in solutions for name, path in each.shapes.items()}
    design = design.with_shapes(
        {name: path for name, path in shapes.items() if design.bricks[name].submodule in helpers}
    )
    submodules = {
        name: replace(each, open_rules=False) if name in helpers else each
        for name, each in design.submodules.items()
    }
    dynamics = replace(design.dynamics, rules=Rules(design.dynamics.rules.pairs | found))
    return replace(design, submodules=submodules, dynamics=dynamics)


def _submodules_in(case: Requirement, design: Design) -> set[str]:
    bricks = {*case.bricks, *(each.name for _, each in case.occupants if each.site)}
    after = {n for n, each in design.submodules.items() if set(each.types) & set(case.successor)}
    return after | {design.bricks[name].submodule for name in bricks}
