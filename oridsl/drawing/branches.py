"""The branches that a picture of a fold shows, within the limits of its format."""

from __future__ import annotations

from typing import NamedTuple

from oridsl import limits
from oridsl.drawing.cropping import Crop
from oridsl.drawing.request import Request
from oridsl.drawing.trace import with_bonds
from oridsl.errors import bad_input
from oridsl.folding import fold, fold_all
from oridsl.model.system import Fold, Outcomes, System

_TIKZ_BEADS = limits.LABELLED_BEADS
_PAGE_BEADS = 10 * limits.DRAWN_BEADS
"""All the branches of a page together, which stores what they share only once."""


class Branches(NamedTuple):
    """Folds with their bonds, by their numbers from 1, and what is said of the others."""

    folds: dict[int, Fold]
    notes: list[str]


def holds(beads: int, ending: str) -> int:
    """How many times the format holds so many beads. It is an error if it does not."""
    most = {"tex": _TIKZ_BEADS, "tikz": _TIKZ_BEADS, "svg": limits.VECTOR_BEADS}
    limit = most.get("svg" if ending == "pdf" else ending, limits.DRAWN_BEADS)
    if beads > limit:
        other = ".pdf" if beads <= limits.VECTOR_BEADS else ".png or .html"
        hint = "draw fewer steps"
        if beads <= limits.DRAWN_BEADS:
            hint += f", crop it, or write {other}"
        message = f"the fold has up to {beads:,} beads, and a .{ending} file holds {limit:,}"
        raise bad_input("limit", message, hint=hint)
    return limit // beads


def room(system: System, steps: int, ending: str, crop: Crop) -> int:
    """How many branches of this length are drawn. What a crop keeps is counted after folding."""
    beads = len(system.seed.beads) + steps
    if not crop.is_whole and beads > limits.DRAWN_BEADS:
        message = f"the fold has up to {beads:,} beads; {limits.DRAWN_BEADS:,} can be cropped"
        raise bad_input("limit", message, hint="draw fewer steps")
    fitting = holds(beads, ending) if crop.is_whole else limits.DRAWN_BEADS // beads
    if ending == "html":
        return min(limits.PAGE_BRANCHES, _PAGE_BEADS // beads)
    return min(limits.DRAWN_BRANCHES, fitting)


def _folded(system: System, ending: str, asked: Request) -> Outcomes:
    length = max(system.length(asked.steps), 0)
    drawn, progress = room(system, length, ending, asked.crop), asked.progress
    if asked.ties is None or asked.ties == "all":
        most = min(limits.BRANCHES, _PAGE_BEADS // max(length, 1))
        if (asked.branch or 0) > most:
            raise bad_input("limit", f"only the first {most:,} branches of this fold can be drawn")
        cap = asked.branch or drawn
        return fold_all(system, asked.steps, cap, keep_bonds=True, progress=progress)
    seed = asked.random_seed
    one = fold(system, asked.steps, asked.ties, seed, keep_bonds=True, progress=progress)
    return Outcomes((one,))


def choose(subject: Fold | Outcomes | System, ending: str, asked: Request) -> Branches:
    if asked.branch is not None and asked.branch < 1:
        raise bad_input("bad-value", "branches are counted from 1")
    if isinstance(subject, System):
        outcomes = _folded(subject, ending, asked)
    else:
        asked.refuse("what is folded already", "steps", "ties")
        outcomes = subject if isinstance(subject, Outcomes) else Outcomes((subject,))
    folds, notes = dict(enumerate(outcomes.folds, 1)), []
    if (asked.branch or 1) not in folds:
        message = f"there is no branch {asked.branch or 1}: the fold has {len(folds):,}"
        raise bad_input("nothing-to-draw", message)
    others = len(folds) > 1 or outcomes.capped
    if asked.branch:
        folds, notes = {asked.branch: folds[asked.branch]}, [f"Branch {asked.branch}."] * others
    longest = max(folds.values(), key=lambda each: each.beads)
    drawn = room(longest.system, longest.beads, ending, asked.crop)
    if not asked.branch and (len(folds) > drawn or outcomes.capped):
        folds = dict(list(folds.items())[:drawn])
        notes = [f"There are more branches than the {len(folds)} shown."]
    return Branches({number: with_bonds(each) for number, each in folds.items()}, notes)
