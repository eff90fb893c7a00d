"""Arguments and printing that the commands share."""

from __future__ import annotations

import argparse
import json
import math
import os
import sys
import time
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING

from oridsl.errors import Diagnostic

if TYPE_CHECKING:
    from oridsl.language.design import Design
    from oridsl.model.system import System

EXIT_STATUS = {"proved": 0, "refuted": 1, "undecided": 3}


def integer(least: int, most: int) -> Callable[[str], int]:
    def parse(text: str) -> int:
        try:
            if least <= (number := int(text.replace(",", ""))) <= most:
                return number
        except ValueError:
            pass
        raise argparse.ArgumentTypeError(f"expected a whole number from {least} to {most:,}")

    return parse


def seconds(text: str) -> float:
    try:
        if 0 <= (number := float(text)) < math.inf:
            return number
    except ValueError:
        pass
    raise argparse.ArgumentTypeError("expected a number of seconds")


def _definition(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError("expected NAME=VALUE")
    return name.strip(), value


def add_input(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a .ori design or a flat system")
    parser.add_argument(
        "-D",
        dest="definitions",
        metavar="NAME=VALUE",
        type=_definition,
        action="append",
        default=[],
        help="set a parameter of the design",
    )


def add_workers(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--jobs", type=integer(1, 1024), metavar="N", help="local processes (default: one a core)"
    )
    parser.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")


def load_input(arguments: argparse.Namespace) -> Design | System:
    from oridsl.loading import load

    steps = getattr(arguments, "steps", None)
    return load(arguments.file, dict(arguments.definitions), lambda each: warn([each]), steps)


def warn(warnings: Iterable[Diagnostic]) -> None:
    for warning in warnings:
        print(warning, file=sys.stderr)


def show(text: str) -> None:
    """Print a result. A reader that has gone away does not change the exit status."""
    try:
        print(text, flush=True)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def show_json(document: object) -> None:
    show(json.dumps(document))


class ProgressLine:
    """Progress on standard error, once a job has lasted long enough to need it."""

    def __init__(self) -> None:
        self._terminal = sys.stderr.isatty()
        self._interval = 0.2 if self._terminal else 5.0
        self._due = time.monotonic() + max(1.0, self._interval)
        self._shown = False

    def __call__(self, task: str, done: int, total: int) -> None:
        if time.monotonic() < self._due:
            return
        self._due, self._shown = time.monotonic() + self._interval, True
        text = f"{task}: {done:,}" + (f" of {total:,}" if total else "")
        print(f"\r\x1b[K{text}" if self._terminal else f"{text}\n", end="", file=sys.stderr)
        sys.stderr.flush()

    def __enter__(self) -> ProgressLine:
        return self

    def __exit__(self, *_: object) -> None:
        if self._terminal and self._shown:
            print("\r\x1b[K", end="", file=sys.stderr, flush=True)
