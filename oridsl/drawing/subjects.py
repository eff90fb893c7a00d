"""From a subject and a request to a file: which picture it is, and what must be run for it."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import get_args

from oridsl.checking.report import Report
from oridsl.drawing import Kind, Names, branches, bricks, html, trace
from oridsl.drawing.automaton import automaton_picture
from oridsl.drawing.counterexample import counterexample_picture
from oridsl.drawing.folds import fold_picture
from oridsl.drawing.page import fold_page
from oridsl.drawing.picture import Picture, printable
from oridsl.drawing.proof import proof_page, title_of
from oridsl.drawing.render import render
from oridsl.drawing.request import Request
from oridsl.drawing.tikz import tikz
from oridsl.errors import Place, bad_input, suggestion
from oridsl.files import atomic_output
from oridsl.language.compiler import compile_design
from oridsl.language.design import Design
from oridsl.model.system import Fold, Outcomes, System
from oridsl.proving.verdicts import Result
from oridsl.wording import count

Subject = Fold | Outcomes | System | Design | Report | Result
_ENDINGS = ("svg", "png", "pdf", "tex", "tikz", "html")
_FOLDING = ("steps", "ties", "branch")


def write(subject: Subject, path: Path, asked: Request) -> str:
    ending = path.suffix.lower().removeprefix(".")
    if ending not in _ENDINGS:
        known = ", ".join(f".{each}" for each in _ENDINGS)
        raise bad_input("usage", f"a picture's name must end in one of {known}", Place(str(path)))
    if not isinstance(subject, Subject):
        raise TypeError(f"cannot draw a {type(subject).__name__}")
    with atomic_output(path) as file:  # opened first, so that a bad folder costs no long fold
        data, what = _content(subject, ending, asked)
        file.write(data)
    return what


def _content(subject: Subject, ending: str, asked: Request) -> tuple[bytes, str]:
    kind = _kind(subject, asked)
    if asked.names not in get_args(Names):
        raise bad_input("bad-value", "the names on beads are labels or types")
    if kind != "bricks":
        asked.refuse(f"a picture of the {kind}", "brick", "environment")
    if kind == "fold":
        return _fold(subject.subject if isinstance(subject, Report) else subject, ending, asked)
    asked.refuse(f"a picture of the {kind}", *_FOLDING)
    if isinstance(subject, Fold | Outcomes):
        raise bad_input("usage", f"a picture of the {kind} needs a design or a report")
    if isinstance(subject, Report) and ending == "html" and not (asked.kind or asked.brick):
        if asked.names == "types":
            raise bad_input("usage", "the page of a proof shows labels, not types")
        return proof_page(subject, asked.title).encode(), "the proof"
    if isinstance(subject, Result):
        picture, what = _result(subject, kind, asked)
    else:
        drawers = {"bricks": _bricks, "counterexample": _counterexample, "automaton": _automaton}
        picture, what = drawers[kind](subject, asked)
    return _encode(picture, ending, what), printable(what)


def _encode(picture: Picture, ending: str, title: str) -> bytes:
    if ending in ("tex", "tikz"):
        return tikz(picture, standalone=ending == "tex").encode()
    if ending == "html":
        return html.document(title, html.image(picture, title)).encode()
    return render(picture, ending)


def _kind(subject: Subject, asked: Request) -> Kind:
    if asked.kind not in (None, *get_args(Kind)):
        raise bad_input("bad-value", f"the kind must be one of {', '.join(get_args(Kind))}")
    if asked.environment is not None and asked.brick is None:
        raise bad_input("usage", "an environment is drawn with a brick: name one")
    if asked.kind or asked.brick is not None:
        return asked.kind or "bricks"
    if isinstance(subject, Result):
        return "counterexample" if subject.counterexample else "bricks"
    if isinstance(subject, Report):
        if subject.refutations:
            return "counterexample"
        return "bricks" if isinstance(subject.subject, Design) and subject.results else "fold"
    if isinstance(subject, Design) and (subject.is_open or not subject.has_system):
        return "bricks"
    return "fold"


def _fold(subject: Subject, ending: str, asked: Request) -> tuple[bytes, str]:
    if isinstance(subject, Result):
        raise bad_input("usage", "a result holds no whole fold to draw")
    assert not isinstance(subject, Report)
    design = subject if isinstance(subject, Design) else asked.design
    compiled = compile_design(design) if design else None
    if isinstance(subject, Design):
        assert compiled is not None
        if subject.is_open:
            hint = "`oridsl synth` fills them in"
            raise bad_input("open", "the design has open rules or shapes", hint=hint)
        subject = compiled.system
    folds, notes = branches.choose(subject, ending, asked)
    first = next(iter(folds.values()))
    if compiled and not compiled.has_transcript_of(first.system):
        raise bad_input("usage", "the fold does not have the transcript of this design")
    if compiled and compiled.design.typing:
        system = compiled.typed_system if asked.names == "types" else compiled.system
        folds = {number: replace(each, system=system) for number, each in folds.items()}
    title = asked.title or (title_of(design) if design else "Fold")
    if ending == "html":
        data = fold_page(folds, compiled, title, notes).encode()
    else:
        picture = fold_picture(folds, trace.groups(first.system, compiled), title, notes)
        data = _encode(picture, ending, title)
    what = f"{len(folds)} branches" if len(folds) > 1 else f"the fold ({trace.describe(first)})"
    return data, " ".join([f"{what}.", *notes]).removesuffix(".")


def _checked(subject: Design | System | Report, asked: Request, closure: bool = False) -> Report:
    if isinstance(subject, Report):
        return subject
    from oridsl.checking.check import check

    return check(subject, backend="sim", closure=closure, jobs=1, progress=asked.progress)


def _design(subject: Design | System | Report) -> Design:
    design = subject.subject if isinstance(subject, Report) else subject
    if isinstance(design, System):
        raise bad_input("nothing-to-draw", "a flat system has no bricks")
    return design


def _result(result: Result, kind: Kind, asked: Request) -> tuple[Picture, str]:
    names = [each.name for each in result.obligation.wanted]
    type_of = asked.written_as(asked.design)
    if kind == "counterexample" and result.counterexample:
        picture = counterexample_picture(result, asked.design, asked.title, type_of)
        return picture, "a counterexample"
    if kind != "bricks" or not names or asked.brick not in (None, *names):
        raise bad_input("nothing-to-draw", f"this result has no {asked.brick or kind}")
    picture = bricks.result_picture(result, asked.design, asked.brick, asked.title, type_of)
    return picture, result.obligation.name


def _bricks(subject: Design | System | Report, asked: Request) -> tuple[Picture, str]:
    design, name = _design(subject), asked.brick
    type_of = asked.written_as(design)
    if not design.bricks:
        raise bad_input("nothing-to-draw", "the design has no bricks")
    if name is not None and name not in design.bricks:
        hint = suggestion(name, design.bricks)
        raise bad_input("unknown-name", f"there is no brick {name}", hint=hint)
    checkable = not design.is_open and (design.has_system or design.declared)
    results = _checked(subject, asked).all_results if checkable else ()
    if name is None:
        sheet = bricks.sheet(design, results, asked.title or title_of(design), type_of)
        return sheet, count(len(design.bricks), "brick")
    own = [each for each in bricks.by_brick(results).get(name, ()) if each.obligation.wanted]
    if asked.environment is not None:
        names = [each.obligation.environment_name for each in own]
        if asked.environment not in names:
            hint = "it has " + (", ".join(names[:5]) + ", ..." * (len(names) > 5) or "none")
            message = f"{name} has no environment {asked.environment}"
            raise bad_input("unknown-name", message, hint=hint)
        own = [own[names.index(asked.environment)]]
    if not own:
        return bricks.brick_picture(design.bricks[name], design, asked.title, type_of), name
    result = bricks.typical(own)
    picture = bricks.result_picture(result, design, name, asked.title, type_of)
    return picture, f"{name}, {bricks.outcome(result)}"


def _counterexample(subject: Design | System | Report, asked: Request) -> tuple[Picture, str]:
    report = _checked(subject, asked)
    closable = isinstance(subject, Design) and subject.dynamics.kind == "oblivious"
    if closable and report.results and not report.refutations:
        report = _checked(subject, asked, closure=True)
    if not (found := [each for each in report.refutations if each.counterexample]):
        raise bad_input("nothing-to-draw", "the check finds no counterexample to draw")
    design = report.subject if isinstance(report.subject, Design) else None
    picture = counterexample_picture(found[0], design, asked.title, asked.written_as(design))
    return picture, f"a counterexample: {found[0].reason}"


def _automaton(subject: Design | System | Report, asked: Request) -> tuple[Picture, str]:
    design = _design(subject)
    if asked.names == "types":
        raise bad_input("usage", "the brick automaton shows no beads, and so no types")
    closure = _checked(subject, asked, closure=True).closure
    if closure is None:
        message = "this report has no brick automaton"
        raise bad_input("nothing-to-draw", message, hint="check with closure=True")
    title = asked.title or f"The brick automaton of {title_of(design)}"
    return automaton_picture(closure, design, title), "the brick automaton"
