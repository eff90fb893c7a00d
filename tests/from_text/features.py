"""Which parts of the language a design uses, so that a sample can be held to cover them."""

import re

from .description import LaidBrick, Submodule, oriented
from .judge import labels_of, meetings

_BY_TEXT = {
    "delay 1": r"delay 1",
    "delay 2": r"delay 2",
    "delay 3": r"delay 3",
    "bounded arity": r"arity \d",
    "environment": r"environment",
    "anything": r"anything",
    "a skipped site": r"[EW] empty",
    "at": r"\bat ",
    "spent": r"spent",
    "bond": r"bond",
    "choice": r"choice",
    "halts": r"halts",
    "mirrorable": r"mirrorable",
    "a mirrored subject": r"for mirrored",
    "zig": r"transcript.* zig",
    "zag": r"transcript.* zag",
    "a row with a spacer": r" with ",
    "turn": r"turn ",
    "periodic": r"periodic",
    "starts and ends": r"starts.* ends",
    "reads": r"reads",
    "shows": r"shows",
}
OPEN_END = "an open site as the growing end"
SPENT_OPEN = "`spent` after an open site"
SHARED_PATH = "a choice that shares a path"


def features(design, text):
    """Every feature, with whether this design has it."""
    spots = [spot for scene in design.scenes for spot in scene.spots()]
    pieces = [piece for scene in design.scenes for piece in scene.pieces]
    looking_on = design.environments if design.delay > 1 else []
    successors = [item for each in looking_on for item in each.then or []]
    met = list(meetings(design)) if design.seed else []
    return {name: bool(re.search(pattern, text)) for name, pattern in _BY_TEXT.items()} | {
        "unbounded arity": design.arity is None,
        "--global": design.asks_global,
        "--global in the fold from a seed": design.asks_global and not design.environments,
        "no submodule": not design.submodules,
        "a laid brick": any(isinstance(piece, LaidBrick) for piece in pieces),
        "an open site": any(spot.is_open for spot in spots),
        "an open site after the growing end": any(scene.aside for scene in design.scenes),
        OPEN_END: any(scene.end.is_open for scene in design.scenes),
        SPENT_OPEN: any(spot.is_open and spot.spent for spot in spots),
        "a missing successor": any(not each.then for each in looking_on),
        "an open successor": any(isinstance(each, tuple) and each[1:] for each in successors),
        "a loose bead in the fold": any(not isinstance(each.part, Submodule) for each in met),
        "a fold that stops inside": any(each.length < len(labels_of(each.part)) for each in met),
        SHARED_PATH: any(_shares_path(each, each.options()) for each in design.submodules),
        "two choices that share a path": any(
            _shares_path(each, each.choices) for each in design.submodules
        ),
    }


def _paths(bricks):
    return {oriented(b.path, flip) for b in bricks for flip in (False, b.mirrorable)}


def _shares_path(submodule, others):
    return any(
        _paths(choice) & _paths(other)
        for choice in submodule.choices
        for other in others
        if other is not choice
    )
