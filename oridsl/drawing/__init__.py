"""Pictures of folds, bricks, counterexamples and the brick automaton. See docs/pictures.md."""

from __future__ import annotations

import os
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from oridsl.progress import Progress, silent

if TYPE_CHECKING:
    from oridsl.checking.report import Report
    from oridsl.drawing.subjects import Subject
    from oridsl.language.design import Design

__all__ = ["Kind", "draw", "write_report"]

Kind = Literal["fold", "bricks", "counterexample", "automaton"]
AtTies = Literal["all", "stop", "first", "random"]
Names = Literal["labels", "types"]


def draw(
    subject: Subject,
    path: str | os.PathLike[str],
    kind: Kind | None = None,
    *,
    brick: str | None = None,
    environment: str | None = None,
    steps: int | None = None,
    ties: AtTies | None = None,
    random_seed: int = 0,
    branch: int | None = None,
    design: Design | None = None,
    title: str | None = None,
    progress: Progress = silent,
    names: Names = "labels",
) -> str:
    """Draw a Fold, Outcomes, System, Design, Report or Result, and say what was drawn.

    The ending of `path` picks the format: .svg, .png, .pdf, .tex, .tikz or .html. The subject
    implies a `kind` unless one is given; a design is folded or checked as the kind needs.
    `brick` asks for one brick, in the named `environment` if there is one. `steps`, `ties` and
    `random_seed` say how to fold; by default every tie is followed, and `branch` picks one outcome,
    counted from 1. `design` gives a Fold, Outcomes or Result its submodules and source lines.
    `names` says what is written on the beads of a design whose labels share types.
    """
    from oridsl.drawing.request import Request
    from oridsl.drawing.subjects import write

    asked = Request(
        kind, brick, environment, steps, ties, random_seed, branch, design, title, progress, names
    )
    return write(subject, Path(path), asked)


def write_report(report: Report, path: str | os.PathLike[str]) -> None:
    """Write one offline HTML page: the verdict, what it covers, and a picture of each brick."""
    from oridsl.drawing.proof import proof_page
    from oridsl.files import write_text

    write_text(Path(path), proof_page(report))
