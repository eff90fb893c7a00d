"""Finds the shapes of several units in rounds, each with twice the work of the one before.

A round runs the beam search, which finds most solutions, and then the SAT solver, which finds the
rest and can show that there is none.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import count
from typing import Literal

from oridsl.deadline import Deadline
from oridsl.synthesis.job import Job
from oridsl.synthesis.outcome import DeadEnd
from oridsl.synthesis.positions import TooManyPositions
from oridsl.synthesis.resume import Checkpoints
from oridsl.synthesis.shapes import Unfinished, solve_shapes
from oridsl.synthesis.units import Solution, Unit

_SMALL_BRICK = 12
_BEAM_ALONE_ROUNDS = 3

# The work of the first round.
_FIRST_WIDTH = 512
_SOLVER_CALLS_ALONE = 100
_SOLVER_CALLS_AFTER_BEAM = 1
_SOLVER_CALLS_FOR_TURNS = 8
"""A brick that turns has few shapes, and the solver is as good at those as the beam."""

_Answer = Solution | Literal["impossible", "unfinished"]


class NoShapes(Exception):
    """A unit has no solution."""

    def __init__(self, unit: Unit) -> None:
        super().__init__(unit.name)
        self.unit = unit


def search_round(deadline: Deadline, number: int, unit: Unit) -> _Answer:
    """One round for one unit. It depends on no earlier round, so any process can run it."""
    work = _SOLVER_CALLS_ALONE
    if any(len(brick.types) > _SMALL_BRICK for brick in unit.open_bricks):
        # Loading the compiled search takes longer than the solver needs for small bricks.
        from oridsl.synthesis.beam.plan import Unsuitable
        from oridsl.synthesis.beam.search import search

        with suppress(Unsuitable):
            if solution := search(unit, _FIRST_WIDTH * 2**number, number, deadline):
                return solution
            if number < _BEAM_ALONE_ROUNDS:
                return "unfinished"
            all_turn = all(brick.turns for brick in unit.open_bricks)
            work = _SOLVER_CALLS_FOR_TURNS if all_turn else _SOLVER_CALLS_AFTER_BEAM
    try:
        reseeded = replace(unit, seed=unit.seed * 100 + number)
        return solve_shapes(reseeded, work * 2**number, deadline) or "impossible"
    except Unfinished:
        return "unfinished"


class Portfolio:
    """Remembers what it has solved, in memory and on disk."""

    def __init__(self, job: Job) -> None:
        self.job, self.checkpoints = job, Checkpoints(job.output)
        self.solved: dict[Unit, Solution] = {}

    def solve(self, units: Sequence[Unit], most_rounds: int | None) -> list[Solution]:
        """Raises `NoShapes`, or `DeadEnd` after `most_rounds`."""
        for unit in units:
            if unit not in self.solved and (saved := self.checkpoints.load(unit)):
                self.solved[unit] = saved
        for number in count():
            if not (pending := [unit for unit in units if unit not in self.solved]):
                break
            if number == most_rounds:
                raise DeadEnd(f"no shapes of {pending[0].name} were found in {number} rounds")
            try:
                self._round(number, pending, len(units))
            except TooManyPositions as limit:
                raise DeadEnd(str(limit)) from None
        return [self.solved[unit] for unit in units]

    def _round(self, number: int, pending: list[Unit], total: int) -> None:
        job, running, done = self.job, dict(enumerate(pending)), total - len(pending)

        def report() -> None:
            names = [unit.name for unit in running.values()]
            others = f" and {len(names) - 1} more" if len(names) > 1 else ""
            job.progress(f"shaping {names[0]}{others}, round {number + 1}", done, total)

        report()
        impossible = []
        for index, answer in job.executor.map(partial(search_round, job.deadline, number), pending):
            unit = running.pop(index)
            if isinstance(answer, Solution):
                self.solved[unit], done = answer, done + 1
                self.checkpoints.save(unit, answer)
            elif answer == "impossible":
                impossible.append(index)
            if running:
                report()
        job.progress("submodules shaped", done, total)
        if impossible:
            raise NoShapes(pending[min(impossible)])
