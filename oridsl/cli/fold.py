"""Fold a design or a flat system."""

from __future__ import annotations

import argparse
import json
import math
import random
import sys
from collections.abc import Iterator
from contextlib import suppress
from typing import TYPE_CHECKING

from oridsl import limits
from oridsl.cli import common
from oridsl.errors import Diagnostic
from oridsl.model.lattice import Path, format_path
from oridsl.wording import count

if TYPE_CHECKING:
    from fractions import Fraction

    from oridsl.model.system import Fold, Outcomes, System

_PIECE = 2**16
_UNDECIDED = common.EXIT_STATUS["undecided"]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    common.add_input(parser)
    common.add_dynamics(parser)
    parser.add_argument(
        "--steps",
        type=common.integer(0, limits.STEPS),
        metavar="N",
        help="how many beads to stabilise (default: as FILE says)",
    )
    at_ties = parser.add_mutually_exclusive_group()
    at_ties.add_argument(
        "--ties",
        choices=("stop", "first", "random"),
        help="at a tie: stop (default), or take the first move in the order E SE SW W NW NE, "
        "or a random one",
    )
    at_ties.add_argument("--all", action="store_true", help="list every terminal conformation")
    parser.add_argument(
        "--random-seed",
        type=common.integer(0, 2**64),
        metavar="N",
        help="repeat a run of --ties random",
    )
    parser.add_argument(
        "--max-branches",
        type=common.integer(1, limits.INTEGER),
        metavar="N",
        help=f"stop --all after N conformations (default: {limits.BRANCHES:,})",
    )
    parser.add_argument("--summary", action="store_true", help="leave out the path")
    parser.add_argument(
        "--engine",
        choices=("auto", "kernel", "reference"),
        default="auto",
        help="the simulator; results are the same (default: the reference for small jobs)",
    )


def run(arguments: argparse.Namespace) -> int:
    from oridsl.loading import as_system

    system = as_system(common.load_input(arguments))
    for message in _idle(arguments, system):
        common.tell(Diagnostic("usage", message, severity="warning"))
    try:
        return (_fold_all if arguments.all else _fold)(arguments, system)
    except MemoryError as error:
        reason = "out of memory" + (f": {error}" if str(error) else "")
    common.tell(f"undecided: {reason}; ask for fewer --steps")
    if arguments.json:
        common.show_json({"verdict": "undecided", "reason": reason})
    return _UNDECIDED


def _idle(arguments: argparse.Namespace, system: System) -> Iterator[str]:
    """What was asked for and will have no effect."""
    if arguments.random_seed is not None and arguments.ties != "random":
        yield "--random-seed has no effect without --ties random"
    if arguments.max_branches and not arguments.all:
        yield "--max-branches has no effect without --all"
    if (arguments.steps or 0) > system.length(arguments.steps):
        yield f"the transcript does not repeat: it ends after {len(system.transcript):,} beads"


def _fold(arguments: argparse.Namespace, system: System) -> int:
    from oridsl.folding import fold
    from oridsl.folding.second_opinion import other_dynamics_hint

    seed = random.randrange(2**32) if arguments.random_seed is None else arguments.random_seed
    extra = {}
    if arguments.ties == "random":
        extra["random_seed"] = seed
        common.tell(f"repeat this run with --random-seed {seed}")
    with common.ProgressLine() as progress:
        result = fold(
            system,
            arguments.steps,
            arguments.ties or "stop",
            seed,
            summary=arguments.summary,
            engine=arguments.engine,
            progress=progress,
        )
    _stream(_json(result, **extra) if arguments.json else _text(result))
    if result.status == "tie" and (
        hint := other_dynamics_hint(system, result.beads, arguments.steps)
    ):
        common.tell(Diagnostic("other-dynamics", hint, severity="warning"))
    return 0


def _fold_all(arguments: argparse.Namespace, system: System) -> int:
    from oridsl.folding import fold_all

    cap = arguments.max_branches or limits.BRANCHES
    with common.ProgressLine() as progress:
        outcomes = fold_all(
            system,
            arguments.steps,
            cap,
            summary=arguments.summary,
            engine=arguments.engine,
            progress=progress,
        )
    _stream(_all_json(outcomes) if arguments.json else _all_text(outcomes))
    if outcomes.capped:
        message = f"there are more terminal conformations than the cap, {cap:,}"
        common.tell(f"undecided: {message}; raise --max-branches")
    return _UNDECIDED if outcomes.capped else 0


def _stream(pieces: Iterator[str]) -> None:
    with suppress(BrokenPipeError):  # `show` deals with a reader that has gone away
        sys.stdout.writelines(pieces)
    common.show("")


def _directions(path: Path) -> Iterator[str]:
    for start in range(0, len(path), _PIECE):
        yield (" " if start else "") + format_path(path[start : start + _PIECE])


def _json(fold: Fold, **extra: float) -> Iterator[str]:
    head = json.dumps({"status": fold.status, "beads": fold.beads, "bonds": fold.bonds, **extra})
    if fold.path is None:
        yield head
        return
    yield head.removesuffix("}") + ', "path": "'
    yield from _directions(fold.path)
    yield '"}'


def _all_json(outcomes: Outcomes) -> Iterator[str]:
    yield f'{{"capped": {json.dumps(outcomes.capped)}, "outcomes": ['
    for index, fold in enumerate(outcomes.folds):
        if index:
            yield ", "
        known = {"probability": float(fold.probability)} if _has_probabilities(outcomes) else {}
        yield from _json(fold, **known)
    yield "]}"


def _text(fold: Fold, note: str = "") -> Iterator[str]:
    yield f"{fold.status}: {count(fold.beads, 'bead')}, {count(fold.bonds, 'bond')}{note}"
    if fold.path:
        yield "\n"
        yield from _directions(fold.path)


def _all_text(outcomes: Outcomes) -> Iterator[str]:
    for fold in outcomes.folds:
        note = f", probability {_probability(fold.probability)}"
        yield from _text(fold, note if _has_probabilities(outcomes) else "")
        yield "\n"
    yield count(len(outcomes.folds), "terminal conformation")
    if outcomes.capped:
        yield ", and more"


def _has_probabilities(outcomes: Outcomes) -> bool:
    """An inertial fork is shared among its survivors, which a capped list does not know."""
    return not outcomes.capped or outcomes.folds[0].system.dynamics.kind == "oblivious"


def _probability(chance: Fraction) -> str:
    odds = chance.denominator
    return str(chance) if odds < 10**12 else f"about 2^-{math.log2(odds):.1f}"
