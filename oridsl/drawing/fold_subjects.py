"""From what can be folded, or has been, to the picture or the page of its fold."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

from oridsl import limits
from oridsl.automata import Automaton, Runs
from oridsl.drawing import branches, painting, runs, trace
from oridsl.drawing.folds import FoldLayout, fold_picture
from oridsl.drawing.page import fold_page
from oridsl.drawing.painting import Painted
from oridsl.drawing.picture import Picture
from oridsl.drawing.proof import title_of
from oridsl.drawing.request import Request
from oridsl.errors import bad_input
from oridsl.language.compiler import compile_design
from oridsl.language.design import Compiled, Design
from oridsl.model.system import Fold, Outcomes, System

Foldable = Fold | Outcomes | System | Design | Automaton | Runs


class _FoldSource(NamedTuple):
    """A subject as a flat system or its folds, with what is known about them."""

    flat: Fold | Outcomes | System
    compiled: Compiled | None
    title: str
    runs: Runs | None = None


def _source(subject: Fold | Outcomes | System | Design | Runs, asked: Request) -> _FoldSource:
    if isinstance(subject, Runs):
        # A fold is built only for a run that might be drawn.
        listed = subject.runs[: asked.branch or limits.PAGE_BRANCHES]
        is_all = subject.exhaustive and len(listed) == len(subject.runs)
        more = subject.sample_seed is None and not is_all
        outcomes = Outcomes(tuple(run.fold for run in listed), capped=more)
        return _FoldSource(outcomes, subject.compiled, runs.title(subject), subject)
    if not isinstance(subject, Design):
        if asked.design is None:
            return _FoldSource(subject, None, "Fold")
        return _FoldSource(subject, compile_design(asked.design), title_of(asked.design))
    compiled = compile_design(subject)
    if subject.is_open:
        hint = "`oridsl synth` fills them in"
        raise bad_input("open", "the design has open rules or shapes", hint=hint)
    return _FoldSource(compiled.system, compiled, title_of(subject))


def _layouts(painted: dict[int, Painted], ending: str, asked: Request) -> dict[int, FoldLayout]:
    """The branches that reach the crop."""
    layouts = {number: FoldLayout(each, asked.crop) for number, each in painted.items()}
    layouts = {number: layout for number, layout in layouts.items() if len(layout.shown)}
    if not layouts:
        extent = asked.crop.extent(max(painted.values(), key=lambda each: each.fold.beads))
        raise bad_input("nothing-to-draw", f"the crop is empty: the fold has {extent}")
    branches.holds(sum(len(layout.shown) for layout in layouts.values()), ending)
    return layouts


def draw_fold(subject: Foldable, ending: str, asked: Request) -> tuple[Picture | str, str]:
    """A picture, or the text of a page, and a line that says what it shows."""
    if ending == "html":
        asked.refuse("the page of a fold, which can be panned and zoomed", "rows", "beads")
        asked.refuse_framing("the page of a fold")
    if isinstance(subject, Automaton):
        subject, asked = runs.folded(subject, ending, asked), replace(asked, ties=None)
    flat, compiled, title, automaton_runs = _source(subject, asked)
    colouring = asked.colour or "submodule"
    painting.check_colouring(compiled, colouring)
    folds, notes = branches.choose(flat, ending, asked)
    if compiled and not compiled.has_transcript_of(next(iter(folds.values())).system):
        raise bad_input("usage", "the fold does not have the transcript of this design")
    if compiled and compiled.design.typing:
        system = compiled.typed_system if asked.names == "types" else compiled.system
        folds = {number: replace(each, system=system) for number, each in folds.items()}
    captions = None
    if automaton_runs:
        captions = {number: runs.captions(automaton_runs.runs[number - 1]) for number in folds}
    painted, named = painting.paint(folds, compiled, colouring, captions), asked.names != "none"
    drawn: Picture | str
    if ending == "html":
        heading = title if asked.frame.title is None else asked.frame.title
        drawn = fold_page(painted, compiled, heading, notes, named)
    else:
        layouts = _layouts(painted, ending, asked)
        if not asked.crop.is_whole:
            notes.append(asked.crop.note())
        if len(layouts) < len(folds):
            notes.append("Branches that end before the crop are left out.")
        folds = {number: folds[number] for number in layouts}
        drawn = fold_picture(layouts, asked.frame, title, notes, named, asked.warn)
    first = next(iter(folds.values()))
    what = f"{len(folds)} branches" if len(folds) > 1 else f"the fold ({trace.describe(first)})"
    return drawn, " ".join([f"{what}.", *notes]).removesuffix(".")
