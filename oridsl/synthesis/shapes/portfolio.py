"""One round of the search for a unit's shapes. Each has twice the work of the one before.

A round runs the beam search first. If that dies out or does not apply, the SAT solver has a turn,
since it alone can show that there is no solution. For a wall, the beam mostly dies where the
turning bricks part from the straight ones, so the solver first tries to finish its near misses.
"""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from typing import Literal

from oridsl.conditions.clauses import Formula
from oridsl.model.lattice import Path
from oridsl.runtime.deadline import Deadline
from oridsl.synthesis.shapes import Solution, Unit
from oridsl.synthesis.shapes.solver import ShapeSearch, Unfinished

_SMALL_BRICK = 12
_BEAM_ROUNDS_FOR_A_TURNER = 3
_BEADS_OF_A_SMALL_TURNER = 64
"""In all its bricks together."""

# The work of the first round.
_BEAM_WIDTH = 128
_SOLVER_CALLS = 100
_SOLVER_CALLS_AFTER_BEAM = 0.25
_SOLVER_CALLS_FOR_NEAR_MISSES = 20

Answer = Solution | Literal["impossible", "unfinished"]


def search_round(deadline: Deadline, number: int, unit: Unit) -> Answer:
    """One round for one unit. It depends on no earlier round, so any process can run it."""
    scale, calls = 2**number, float(_SOLVER_CALLS)
    near_misses: list[dict[str, Path]] = []
    if any(len(brick.types) > _SMALL_BRICK for brick in unit.open_bricks):
        # Loading the compiled search takes longer than the solver needs for small bricks.
        from oridsl.synthesis.beam import search
        from oridsl.synthesis.beam.plan import Unsuitable

        with suppress(Unsuitable):
            found, near_misses = search(unit, _BEAM_WIDTH * scale, number, deadline)
            if found:
                return found
            calls = _SOLVER_CALLS if unit.is_tight else _SOLVER_CALLS_AFTER_BEAM
    # A small turner has few shapes. If the beam misses at first, more width seldom helps it.
    is_small = sum(len(brick.types) for brick in unit.open_bricks) <= _BEADS_OF_A_SMALL_TURNER
    if number >= _BEAM_ROUNDS_FOR_A_TURNER and unit.is_turner and is_small:
        calls = _SOLVER_CALLS
    if calls * scale < 1 and not near_misses:
        return "unfinished"
    with Formula(deadline) as formula:
        solver = ShapeSearch(replace(unit, seed=unit.seed * 100 + number), formula, deadline)
        near_misses.sort(key=lambda beginning: -sum(map(len, beginning.values())))
        if found := solver.finish(near_misses, _SOLVER_CALLS_FOR_NEAR_MISSES * scale):
            return found
        try:
            return solver.run(int(calls * scale)) or "impossible"
        except Unfinished:
            return "unfinished"
