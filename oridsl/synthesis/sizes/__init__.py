"""Searches for the numbers of beads and the interfaces that a design leaves open.

Each choice of sizes makes an ordinary design, which is one *trial*. Say that under the first choice
the turners and `copy` are shaped, and `step` is not. Then only `step` and what lies under it move:
its best few geometries race, a round at a time, and the first in which `step` is shaped goes on.
All trials share one portfolio, so the turners are not searched again unless they feel the change.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

from oridsl.runtime.errors import InputError
from oridsl.runtime.wording import count
from oridsl.synthesis.job import Job, Proved
from oridsl.synthesis.outcome import Cause, DeadEnd
from oridsl.synthesis.portfolio import OutOfRounds, Portfolio
from oridsl.synthesis.sizes.geometries import Choice, Geometries
from oridsl.synthesis.sizes.order import Effort
from oridsl.synthesis.strategies import Strategies

MOST_FAILURES = 24
"""No new trial is started once so many have failed for good."""
_WITH_ANY_SIZES = ("unwritable", "type", "range", "assumption")
"""Errors that other sizes cannot mend. Those in `expect` appear only once a solution is folded."""


class Trial:
    """Until it is `proved`, `stop` says what it waits for, or why it has failed for good.

    It has no `strategies` if the design's text already rules out its sizes.
    """

    def __init__(self, job: Job, portfolio: Portfolio, geometries: Geometries, choice: Choice):
        self.choice, self._job, self._geometries = choice, job, geometries
        self.proved: Proved | None = None
        self.stop: DeadEnd | InputError = OutOfRounds((), 0)
        self.strategies: Strategies | None = None
        try:
            sized = replace(job, design=geometries.design_with(choice), progress=self.progress)
            self.strategies = Strategies(sized, portfolio)
        except InputError as error:
            self.stop = error
        self.advance(0)

    def progress(self, task: str, done: int, total: int) -> None:
        sizes = self._geometries.words(self.choice, self._named_in(task))
        self._job.progress(f"{task} ({sizes})" if sizes else task, done, total)

    def _named_in(self, text: str) -> set[str]:
        """The submodules that a message names, or whose bricks it names."""
        design, words = self._job.design, set(text.replace(",", " ").split())
        bricks = (design.bricks[word] for word in words if word in design.bricks)
        return words.intersection(design.submodules) | {brick.submodule for brick in bricks}

    @property
    def is_possible(self) -> bool:
        return isinstance(self.stop, OutOfRounds)

    @property
    def reason(self) -> str:
        stop = self.stop
        return stop.diagnostics[0].message if isinstance(stop, InputError) else str(stop)

    def advance(self, rounds: int) -> None:
        """Go on as far as this many rounds for each unit allow."""
        if self.strategies is None or self.proved or not self.is_possible:
            return
        try:
            self.proved = self.strategies.within(rounds)
        except DeadEnd as dead_end:
            self.stop = dead_end
        except InputError as error:
            if error.diagnostics[0].code in _WITH_ANY_SIZES:
                raise
            self.stop = error

    def suspects(self) -> set[str]:
        """The submodules whose sizes should change. There are none if that cannot help."""
        changeable = self._geometries.names
        if isinstance(self.stop, OutOfRounds):
            # Other sizes mend a turner sooner than more rounds do, so it does not wait for them.
            units = sorted(self.stop.units, key=lambda unit: not unit.is_turner)
            return changeable.intersection(*(unit.submodules for unit in units[:1]))
        if isinstance(self.stop, Cause) and self.stop.final:
            return set()
        return changeable & self._named_in(self.reason) or changeable

    def is_past(self, other: Trial) -> bool:
        """Whether it has got past the place at which another trial is stuck."""
        if self.proved or (self.is_possible and not other.is_possible):
            return True
        unsolved = self.suspects()
        if isinstance(self.stop, OutOfRounds):
            unsolved = {name for unit in self.stop.units for name in unit.submodules}
            unsolved |= self.stop.waiting
        stuck = self._geometries.teams_of(other.suspects())
        return all(unsolved.isdisjoint(team) for team in stuck)


class SizeSearch:
    """`present` is the trial that has come furthest."""

    def __init__(self, job: Job, portfolio: Portfolio) -> None:
        self.job, self.portfolio = job, portfolio
        self.geometries = Geometries(job.design, job.deadline)
        self.trials: dict[Choice, Trial] = {}
        self.present = self._trial(self.geometries.first())

    def _trial(self, choice: Choice) -> Trial:
        if choice not in self.trials:
            self.job.deadline.remaining()
            self.trials[choice] = Trial(self.job, self.portfolio, self.geometries, choice)
        return self.trials[choice]

    def run(self, efforts: Iterable[Effort]) -> Trial | None:
        """The first trial that is proved. None if no sizes or no efforts are left."""
        for effort in efforts:
            advanced: set[Trial] = set()
            while not self.present.proved:
                if not (rivals := self._rivals(effort.geometries)):
                    return None
                rivals = [each for each in rivals if each not in advanced]
                if (leader := self._leader(rivals, effort.rounds)) is None:
                    break
                advanced.add(leader)
                leader.advance(effort.rounds)
                if leader.is_past(self.present):
                    self.present = leader
            else:
                return self.present
        return None

    def _rivals(self, most: int) -> list[Trial]:
        """The best trials that are still possible, with other sizes where the present is stuck.

        If they have all failed, one that failed further on becomes the present trial.
        """
        left = set()
        while True:
            left.add(self.present)
            rivals: list[Trial] = []
            further = []
            for choice in self.geometries.around(self.present.choice, self.present.suspects()):
                if len(rivals) == most or (choice not in self.trials and self._has_given_up()):
                    break
                if (trial := self._trial(choice)).is_possible:
                    rivals.append(trial)
                elif trial not in left and trial.is_past(self.present):
                    further.append(trial)
            if rivals or not further:
                return rivals
            self.present = further[0]

    def _has_given_up(self) -> bool:
        """Sizes that the text itself rules out cost little, and do not count."""
        failed = [each for each in self.trials.values() if each.strategies and not each.is_possible]
        return len(failed) >= MOST_FAILURES

    def _leader(self, rivals: list[Trial], rounds: int) -> Trial | None:
        """The first rival whose stuck unit is solved or given up within these rounds."""
        if len(rivals) <= 1:
            return next(iter(rivals), None)
        racing, suspects = [], self.present.suspects()
        for trial in rivals:
            if trial.proved or (self.present.is_possible and trial.is_past(self.present)):
                return trial
            assert isinstance(trial.stop, OutOfRounds)
            unit = min(trial.stop.units, key=lambda each: suspects.isdisjoint(each.submodules))
            racing.append((unit, trial.progress))
        index = self.portfolio.race(racing, rounds)
        return None if index is None else rivals[index]

    def failures(self) -> list[str]:
        """A line for each reason for which trials have failed for good."""
        alike: dict[str, list[Trial]] = {}
        for trial in self.trials.values():
            if not trial.is_possible:
                alike.setdefault(trial.reason, []).append(trial)
        lines = []
        for reason, (first, *others) in alike.items():
            sizes = self.geometries.words(first.choice, first.suspects() or self.geometries.names)
            more = f", and {count(len(others), 'other choice')}" if others else ""
            lines.append(f"with {sizes}{more}: {reason}")
        return lines
