"""What Jupyter shows. None, where there is no quick picture, makes it fall back on text."""

from __future__ import annotations

from oridsl.checking.report import Report
from oridsl.drawing import branches, bricks
from oridsl.drawing.cropping import Crop
from oridsl.drawing.folds import FoldLayout, fold_picture
from oridsl.drawing.frame import PLAIN
from oridsl.drawing.painting import paint
from oridsl.drawing.picture import Picture
from oridsl.drawing.proof import proof_html, title_of
from oridsl.drawing.render import render
from oridsl.drawing.request import Request
from oridsl.errors import InputError
from oridsl.language.design import Brick
from oridsl.model.system import Fold, Outcomes


def _picture(subject: Fold | Outcomes | Brick) -> Picture:
    if isinstance(subject, Brick):
        return bricks.brick_picture(subject, None)
    folds, notes = branches.choose(subject, "svg", Request())
    layouts = {number: FoldLayout(each, Crop()) for number, each in paint(folds, None).items()}
    return fold_picture(layouts, PLAIN, "Fold", notes)


def svg(subject: Fold | Outcomes | Brick) -> str | None:
    try:
        document = render(_picture(subject), "svg").decode()
    except InputError:
        return None
    return document[document.index("<svg") :]


def report_html(report: Report) -> str:
    return proof_html(report, title_of(report.subject), unfolded=False)
