"""Fold a design or a flat system."""

from __future__ import annotations

import argparse
import random
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import TYPE_CHECKING

from oridsl import limits
from oridsl.cli import common
from oridsl.cli.fold_output import FoldOutput, Rows
from oridsl.errors import Diagnostic, bad_input

if TYPE_CHECKING:
    from oridsl.language.design import Design
    from oridsl.model.system import Fold, System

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
        "--rows", action="store_true", help="also print the values that each row of a design shows"
    )
    parser.add_argument(
        "--engine",
        choices=("auto", "kernel", "reference"),
        default="auto",
        help="the simulator; results are the same (default: the reference for small jobs)",
    )


def run(arguments: argparse.Namespace) -> int:
    from oridsl.loading import as_system

    subject = common.load_input(arguments)
    system, rows_of = _with_row_reader(subject) if arguments.rows else (as_system(subject), None)
    output = FoldOutput(arguments.json, arguments.summary, rows_of)
    for message in _idle(arguments, system):
        common.tell(Diagnostic("usage", message, severity="warning"))
    try:
        return (_fold_all if arguments.all else _fold)(arguments, system, output)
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


def _fold(arguments: argparse.Namespace, system: System, output: FoldOutput) -> int:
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
            summary=arguments.summary and not arguments.rows,
            engine=arguments.engine,
            progress=progress,
        )
    _stream(output.one(result, **extra))
    if result.status == "tie" and (
        hint := other_dynamics_hint(system, result.beads, arguments.steps)
    ):
        common.tell(Diagnostic("other-dynamics", hint, severity="warning"))
    return 0


def _fold_all(arguments: argparse.Namespace, system: System, output: FoldOutput) -> int:
    from oridsl.folding import fold_all

    cap = arguments.max_branches or limits.BRANCHES
    with common.ProgressLine() as progress:
        outcomes = fold_all(
            system,
            arguments.steps,
            cap,
            summary=arguments.summary and not arguments.rows,
            engine=arguments.engine,
            progress=progress,
        )
    _stream(output.every(outcomes))
    if outcomes.capped:
        message = f"there are more terminal conformations than the cap, {cap:,}"
        common.tell(f"undecided: {message}; raise --max-branches")
    return _UNDECIDED if outcomes.capped else 0


def _stream(pieces: Iterator[str]) -> None:
    with suppress(BrokenPipeError):  # `show` deals with a reader that has gone away
        sys.stdout.writelines(pieces)
    common.show("")


def _with_row_reader(subject: Design | System) -> tuple[System, Callable[[Fold], Rows]]:
    """The system, and what reads the rows of its fold. One that can show none is refused."""
    from oridsl.language.compiler import compile_design
    from oridsl.language.rows import rows_shown
    from oridsl.model.system import System

    if isinstance(subject, System):
        raise bad_input("usage", "--rows needs a .ori design: a flat system has no rows or values")
    compiled = compile_design(subject)
    has_rows = any(instance.row is not None for instance in compiled.instances)
    if not (has_rows or any(brick.turns for brick in subject.bricks.values())):
        hint = "write its transcript with `zig` and `zag`"
        raise bad_input("usage", "--rows needs a design with rows, and this has none", hint=hint)
    if not any(submodule.interface for submodule in subject.submodules.values()):
        message = "--rows needs a submodule with an interface, at which it can show a value"
        raise bad_input("usage", message)

    def rows_of(fold: Fold) -> Rows:
        return [row.values for row in rows_shown(compiled, fold.path or b"") if row.values]

    return compiled.typed_system, rows_of
