"""Every branch of a periodic fold that moves down the lattice, with equal futures folded once.

Where a period ends, branches meet in one *junction* if they have the same growing end and agree,
bead for bead, on every line from `depth` lines above it downward. One of them is folded on. That
stands for the others because of two conditions, which are checked on every period that is folded:

1. The growing end never gets more than `rise` lines above where the period began. A look-ahead
   touches sites within delay + 1 of the growing end, so with depth = rise + delay + 1 the period
   feels only beads that were compared, and folds alike on every branch of the junction.
2. The period ends no higher than it began. The lines that are compared at its end are then among
   those that agreed at its start, so the branches still agree, and the argument repeats.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from oridsl.folding.engines import Engine
from oridsl.model.lattice import OFFSETS, ORIGIN, Path, Site
from oridsl.model.system import Move, require_oblivious

START = 0
"""The number of the junction at the end of the seed."""

_LINES_DOWN = bytes.maketrans(bytes(range(6)), bytes(dy % 256 for _, dy in OFFSETS))


class Climbed(Exception):
    """A period broke one of the two conditions, so its branches must not be merged."""


class Stretch(NamedTuple):
    """One way in which a period folds from a junction. Fair ties take it once in `odds` times.

    `period` counts from 1. `target` is None where the fold ends, complete or trapped.
    """

    period: int
    origin: int
    target: int | None
    path: Path
    bonds: int
    odds: int


class _Felt(NamedTuple):
    """All that the rest of a fold can feel of a branch, the seed apart.

    `path` is the branch from the first bead that it laid on a compared line. Under a bounded
    arity, `masks` holds the bonds of those beads.
    """

    beads: int
    end: Site
    path: Path
    masks: bytes


class _Junction(NamedTuple):
    number: int
    felt: _Felt
    bonds: int


def merged_stretches(engine: Engine, rise: int) -> Iterator[Stretch]:
    """Each stretch from each junction once, depth first and in the order of `fold_all`."""
    require_oblivious(engine.system.dynamics, "merging branches")
    length, period = engine.length, len(engine.system.transcript)
    junction = _Junction(START, _Felt(0, ORIGIN, b"", b""), 0)
    numbers = {junction.felt: START}
    paths: dict[Path, Path] = {}  # Periods repeat, and equal paths share their memory.
    pending: list[tuple[_Junction, int, Move, int]] = []
    odds, move = 1, None
    while True:
        start = junction.felt.beads
        engine.length = min(length, start + period)
        if tied := engine.advance(False, move):
            odds *= len(tied)
            pending += [(junction, engine.beads, each, odds) for each in reversed(tied)]
        else:
            assert engine.path is not None
            path = bytes(engine.path[start:])
            path = paths.setdefault(path, path)
            goes_on = engine.beads == engine.length < length
            _check_conditions(path, rise, goes_on)
            felt = _felt_after(engine, junction.felt, path, rise) if goes_on else None
            is_new = felt not in numbers
            target = None if felt is None else numbers.setdefault(felt, len(numbers))
            bonds = engine.bonds - junction.bonds
            yield Stretch(start // period + 1, junction.number, target, path, bonds, odds)
            if felt is not None and is_new:
                junction, odds, move = _Junction(numbers[felt], felt, engine.bonds), 1, None
                continue
            if not pending:
                return
        junction, beads, move, odds = pending.pop()
        engine.retract(beads)


def _lines(path: Path) -> np.ndarray[tuple[int, ...], np.dtype[np.int32]]:
    """How many lines below the start of a path each of its beads lies."""
    return np.frombuffer(path.translate(_LINES_DOWN), np.int8).cumsum(dtype=np.int32)


def _check_conditions(path: Path, rise: int, goes_on: bool) -> None:
    lines = _lines(path)
    if lines.min(initial=0) < -rise or (goes_on and lines[-1] < 0):
        raise Climbed


def _felt_after(engine: Engine, before: _Felt, path: Path, rise: int) -> _Felt:
    dynamics = engine.system.dynamics
    depth = rise + dynamics.delay + 1
    if dynamics.arity is not None:
        depth += 1  # A bead one line higher may have used up the arity of a bead that is felt.
    # By condition 2, no bead before `before.path` lies on a line that is compared now.
    recent = before.path + path
    lines = _lines(recent)
    first = int(np.argmax(lines >= lines[-1] - depth))
    compared = recent[first:]
    assert engine.masks is not None
    masks = b"" if dynamics.arity is None else bytes(engine.masks[-len(compared) :])
    x, y = before.end
    for direction, (dx, dy) in enumerate(OFFSETS):
        steps = path.count(direction)
        x, y = x + steps * dx, y + steps * dy
    return _Felt(engine.beads, (x, y), compared, masks)
