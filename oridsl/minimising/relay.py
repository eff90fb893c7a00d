"""Runs several searches side by side, a leg at a time, and keeps the best that any finds.

After each leg, all take up the baton of the one that got furthest. A leg is a number of turns, so
the result depends on the seed, and not on the clock or on how many processes there are.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from oridsl.deadline import Deadline
from oridsl.minimising.contests import Assignment
from oridsl.minimising.kernel.layout import pack
from oridsl.minimising.legs import Aim, Baton, Leg, LegResult, run_leg
from oridsl.minimising.requirements import Requirements
from oridsl.parallel import Executor

TURNS_IN_A_LEG = 50_000
LEGS_OF_PATIENCE = 30
"""At an effort of 1, the searches give up after so many legs in a row that gain nothing."""

_TURNS_FOR_EACH_ROW = 50
_FEWEST_TURNS_IN_A_LEG = 1_000
_LEGS_BEFORE_A_RESTART = 10
_ROWS_WORTH_A_PROCESS = 300
_REFUSALS_WORTH_A_LEG = 5


@dataclass(frozen=True)
class SearchSettings:
    """All that decides what a search with no time limit finds."""

    random_seed: int
    searches: int
    effort: int


class Relay:
    """`best` is the smallest assignment so far. `on_leg` is called after each leg."""

    def __init__(
        self,
        requirements: Requirements,
        settings: SearchSettings,
        executor: Executor,
        on_leg: Callable[[Aim, Assignment], None],
    ) -> None:
        self.best = requirements.contests.original
        self._requirements, self._settings = requirements, settings
        self._executor, self._on_leg = executor, on_leg
        self._packed, self._legs_run = pack(requirements.contests), 0

    def lessen(self, aim: Aim, enough: int, deadline: Callable[[], Deadline]) -> None:
        """Search until `enough` types or rules are left, or patience or time runs out."""
        searches = self._settings.searches
        patience = LEGS_OF_PATIENCE * self._settings.effort
        batons, idle_legs, refusals = [Baton(self.best)] * searches, 0, 0
        while self._count(aim) > enough and deadline().left() != 0:
            if idle_legs + refusals // _REFUSALS_WORTH_A_LEG >= patience:
                return
            # Open environments refuse many candidates, so there each gain is put to them at once.
            goal = self._count(aim) - 1 if self._requirements.has_open else enough
            results = self._run_legs(batons, aim, goal, deadline())
            finds = [
                (each.found.size, n, each.found) for n, each in enumerate(results) if each.found
            ]
            if not finds:
                idle_legs += 1
                batons = [each.baton for each in results]
                if idle_legs % _LEGS_BEFORE_A_RESTART == 0:
                    batons = [Baton(self.best)] * searches
            else:
                _, leader, found = min(finds)
                if self.offer(found):
                    batons, idle_legs, refusals = [results[leader].baton] * searches, 0, 0
                else:
                    batons, refusals = [Baton(found)] * searches, refusals + 1
            self._on_leg(aim, self.best)

    def offer(self, candidate: Assignment) -> bool:
        """Take a candidate that satisfies the contests as the best, unless it teaches new ones."""
        if self._requirements.accepts(candidate):
            self.best = candidate
            return True
        self._packed = pack(self._requirements.contests)
        return False

    def _count(self, aim: Aim) -> int:
        return self.best.types if aim == "types" else len(self.best.rules)

    def _run_legs(
        self, batons: list[Baton], aim: Aim, enough: int, deadline: Deadline
    ) -> list[LegResult]:
        rows = len(self._packed.rows)
        turns = min(TURNS_IN_A_LEG, max(_FEWEST_TURNS_IN_A_LEG, _TURNS_FOR_EACH_ROW * rows))
        seed = f"{self._settings.random_seed} {self._legs_run}"
        legs = [
            Leg(self._packed, baton, self.best, aim, enough, turns, f"{seed} {search}", deadline)
            for search, baton in enumerate(batons)
        ]
        results: Iterator[tuple[int, LegResult]]
        # The first leg runs here, so that the kernel is compiled once and not in every worker.
        if self._legs_run == 0 or rows < _ROWS_WORTH_A_PROCESS:
            results = enumerate(map(run_leg, legs))
        else:
            results = self._executor.map(run_leg, legs)
        self._legs_run += 1
        by_search = dict(results)
        return [by_search[search] for search in range(len(legs))]
