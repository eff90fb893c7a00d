"""Folding by equation (1), with the same results from the reference simulator and the kernel."""

import sys
from collections.abc import Callable
from typing import Literal, TypeVar, get_args

from oridsl import limits
from oridsl.errors import bad_input
from oridsl.folding.branches import follow_all, follow_one
from oridsl.folding.engines import Engine, OverBudget, Reference
from oridsl.model.system import Fold, Outcomes, System, Ties
from oridsl.progress import Progress, silent

__all__ = ["EngineName", "fold", "fold_all"]

EngineName = Literal["auto", "kernel", "reference"]
_Result = TypeVar("_Result")

_SMALL = 40_000
"""So many elongated conformations take the reference about as long as loading the kernel."""


def fold(
    system: System,
    steps: int | None = None,
    ties: Ties = "stop",
    random_seed: int = 0,
    *,
    summary: bool = False,
    keep_bonds: bool = False,
    engine: EngineName = "auto",
    progress: Progress = silent,
) -> Fold:
    """Stabilise one bead after another.

    `summary` leaves out the path, and `keep_bonds` fills `Fold.bond_masks`.
    A fold that outgrows the free memory raises MemoryError.
    """
    _one_of("ties", ties, get_args(Ties))

    def job(chosen: Engine) -> Fold:
        return follow_one(chosen, ties, random_seed, summary, keep_bonds)

    return _run(job, system, steps, engine, progress)


def fold_all(
    system: System,
    steps: int | None = None,
    cap: int = limits.BRANCHES,
    *,
    summary: bool = False,
    keep_bonds: bool = False,
    engine: EngineName = "auto",
    progress: Progress = silent,
) -> Outcomes:
    """Follow every tie, depth first, until there are `cap` terminal conformations."""
    _in_range("the cap on branches", cap, 1, limits.INTEGER)

    def job(chosen: Engine) -> Outcomes:
        return follow_all(chosen, cap, summary, keep_bonds)

    return _run(job, system, steps, engine, progress)


def _run(
    job: Callable[[Engine], _Result],
    system: System,
    steps: int | None,
    engine: EngineName,
    progress: Progress,
) -> _Result:
    if not isinstance(system, System):
        raise bad_input("usage", "only a System folds", hint="`oridsl.compile(design)` gives one")
    length, delay = system.length(steps), system.dynamics.delay
    _one_of("engine", engine, get_args(EngineName))
    _in_range("the number of steps", length, 0, limits.STEPS)
    _in_range("the delay", delay, 1, limits.DELAY)
    _in_range("the arity", system.dynamics.arity or 0, 0, limits.INTEGER)
    if length and not system.transcript:
        raise bad_input("empty-transcript", "a periodic transcript needs at least one bead")
    if engine == "reference" or not length:
        return job(Reference(system, length, progress))
    loaded = "oridsl.folding.kernel.engine" in sys.modules
    if engine == "auto" and not loaded and length * 3 ** (min(delay, length) - 1) <= _SMALL:
        try:
            return job(Reference(system, length, progress, budget=_SMALL))
        except OverBudget:
            pass
    from oridsl.folding.kernel.engine import Kernel

    return job(Kernel(system, length, progress))


def _one_of(name: str, value: str, known: tuple[str, ...]) -> None:
    if value not in known:
        raise bad_input("bad-value", f"{name} must be one of {', '.join(known)}, not {value!r}")


def _in_range(name: str, value: int, least: int, most: int) -> None:
    if not least <= value <= most:
        raise bad_input("limit", f"{name} must be from {least} to {most:,}, not {value:,}")
