"""From a subject and a request to a file: which picture it is, and what must be run for it."""

from __future__ import annotations

from pathlib import Path

from oridsl.automata import Automaton
from oridsl.checking.report import Report
from oridsl.drawing import Kind, bricks, html
from oridsl.drawing.automaton import automaton_picture
from oridsl.drawing.counterexample import counterexample_picture
from oridsl.drawing.fold_subjects import Foldable, draw_fold
from oridsl.drawing.picture import Picture, printable
from oridsl.drawing.proof import proof_page, title_of
from oridsl.drawing.render import PRINT_DPI, SCREEN_DPI, render
from oridsl.drawing.request import Request
from oridsl.drawing.rule_table import latex, rule_table
from oridsl.drawing.rules import rules_picture
from oridsl.drawing.tikz import tikz
from oridsl.errors import Place, bad_input, suggestion
from oridsl.files import atomic_output
from oridsl.language.design import Design
from oridsl.model.system import System
from oridsl.proving.verdicts import Result
from oridsl.wording import count

Subject = Foldable | Report | Result
_ENDINGS = ("svg", "png", "pdf", "tex", "tikz", "html")
_OPTIONS_OF_FOLDS = ("steps", "ties", "branch", "colour", "rows", "beads")


def write(subject: Subject, path: Path, asked: Request) -> str:
    ending = path.suffix.lower().removeprefix(".")
    if ending not in _ENDINGS:
        known = ", ".join(f".{each}" for each in _ENDINGS)
        raise bad_input("usage", f"a picture's name must end in one of {known}", Place(str(path)))
    if not isinstance(subject, Subject):
        raise TypeError(f"cannot draw a {type(subject).__name__}")
    with atomic_output(path) as file:  # opened first, so that a bad folder costs no long fold
        drawn, what = _drawn(subject, ending, asked)
        file.write(
            drawn.encode() if isinstance(drawn, str) else _encode(drawn, ending, what, asked)
        )
    return printable(what)


def _drawn(subject: Subject, ending: str, asked: Request) -> tuple[Picture | str, str]:
    """A picture, or the whole text of the file, and a line that says what it shows."""
    kind = _kind(subject, asked)
    if not isinstance(subject, Automaton):
        asked.refuse("anything but an automaton", "word")
    if kind != "bricks":
        asked.refuse(f"a picture of the {kind}", "brick", "environment")
    if kind == "fold":
        if isinstance(subject, Result):
            raise bad_input("usage", "a result holds no whole fold to draw")
        return draw_fold(subject.subject if isinstance(subject, Report) else subject, ending, asked)
    asked.refuse(f"a picture of the {kind}", *_OPTIONS_OF_FOLDS)
    if isinstance(subject, Result):
        return _result(subject, kind, asked)
    if not isinstance(subject, Design | System | Report):
        raise bad_input("usage", f"a picture of the {kind} needs a design or a report")
    if kind == "rules":
        return _rules(subject.subject if isinstance(subject, Report) else subject, ending, asked)
    if isinstance(subject, Report) and ending == "html" and not (asked.kind or asked.brick):
        if asked.names != "labels":
            raise bad_input("usage", "the page of a proof shows labels, not types")
        asked.refuse_framing("the page of a proof")
        return proof_page(subject, asked.frame.title), "the proof"
    drawers = {"bricks": _bricks, "counterexample": _counterexample, "automaton": _automaton}
    return drawers[kind](subject, asked)


def _encode(picture: Picture, ending: str, title: str, asked: Request) -> bytes:
    if ending in ("tex", "tikz"):
        return tikz(picture, standalone=ending == "tex").encode()
    if ending == "html":
        return html.document(title, html.image(picture, title)).encode()
    return render(picture, ending, PRINT_DPI if asked.frame.width else SCREEN_DPI)


def _kind(subject: Subject, asked: Request) -> Kind:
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


def _rules(subject: Design | System, ending: str, asked: Request) -> tuple[Picture | str, str]:
    table, title = rule_table(subject), f"The rules of {title_of(subject)}"
    if isinstance(subject, System):
        title = "The rules"
    if not table.rules:
        raise bad_input("nothing-to-draw", "there are no rules")
    if ending == "tex":
        return latex(table, asked.frame, title), table.summary
    return rules_picture(table, asked.frame, title), table.summary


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
    naming = asked.naming(asked.design)
    if kind == "counterexample" and result.counterexample:
        picture = counterexample_picture(result, asked.design, asked.frame, naming)
        return picture, "a counterexample"
    if kind != "bricks" or not names or asked.brick not in (None, *names):
        raise bad_input("nothing-to-draw", f"this result has no {asked.brick or kind}")
    picture = bricks.result_picture(result, asked.design, asked.brick, asked.frame, naming)
    return picture, result.obligation.name


def _bricks(subject: Design | System | Report, asked: Request) -> tuple[Picture, str]:
    design, name = _design(subject), asked.brick
    naming = asked.naming(design)
    if not design.bricks:
        raise bad_input("nothing-to-draw", "the design has no bricks")
    if name is not None and name not in design.bricks:
        hint = suggestion(name, design.bricks)
        if name in design.submodules:
            own_bricks = ", ".join(brick.name for brick in design.submodules[name].bricks)
            hint = f"it is a submodule, and its bricks are: {own_bricks or 'none'}"
        raise bad_input("unknown-name", f"there is no brick {name}", hint=hint)
    checkable = not design.is_open and (design.has_system or design.declared)
    results = _checked(subject, asked).all_results if checkable else ()
    if name is None:
        sheet = bricks.sheet(design, results, asked.frame, title_of(design), naming)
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
        return bricks.brick_picture(design.bricks[name], design, asked.frame, naming), name
    result = bricks.typical(own)
    picture = bricks.result_picture(result, design, name, asked.frame, naming)
    return picture, f"{name}, {bricks.outcome(result)}"


def _counterexample(subject: Design | System | Report, asked: Request) -> tuple[Picture, str]:
    report = _checked(subject, asked)
    closable = isinstance(subject, Design) and subject.dynamics.kind == "oblivious"
    if closable and report.results and not report.refutations:
        report = _checked(subject, asked, closure=True)
    if not (found := [each for each in report.refutations if each.counterexample]):
        raise bad_input("nothing-to-draw", "the check finds no counterexample to draw")
    design = report.subject if isinstance(report.subject, Design) else None
    picture = counterexample_picture(found[0], design, asked.frame, asked.naming(design))
    return picture, f"a counterexample: {found[0].reason}"


def _automaton(subject: Design | System | Report, asked: Request) -> tuple[Picture, str]:
    design = _design(subject)
    if asked.names == "types":
        raise bad_input("usage", "the brick automaton shows no beads, and so no types")
    closure = _checked(subject, asked, closure=True).closure
    if closure is None:
        message = "this report has no brick automaton"
        raise bad_input("nothing-to-draw", message, hint="check with closure=True")
    title = f"The brick automaton of {title_of(design)}"
    return automaton_picture(closure, design, title, asked.frame), "the brick automaton"
