"""Patches of the lattice with their captions, packed into one picture at one pitch."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from oridsl.drawing import beads
from oridsl.drawing.frame import Framing
from oridsl.drawing.patch import LatticePatch
from oridsl.drawing.picture import INK, Picture, captioned, flow

_GAP, _LEADING = 16, 12
_WIDEST_SHEET = 1820
_WIDEST_SHAPE = 2.4
_PITCHES_TRIED = 25


class Panel(NamedTuple):
    """A brick whose shape is open has a caption and no patch."""

    patch: LatticePatch | None
    heading: str = ""
    notes: Sequence[str] = ()
    colour: str = INK

    def captioned(self, body: Picture, room: float) -> Picture:
        if not self.heading:
            return body
        return captioned(body, self.heading, self.notes, room, self.colour)

    def blank(self, pitch: float, room: float) -> Picture:
        """A picture with no marks, as large as the panel would be."""
        body = Picture(*self.patch.size(pitch)) if self.patch else Picture()
        whole = self.captioned(body, room)
        return Picture(whole.width, whole.height)


def packed(panels: Sequence[Panel], frame: Framing) -> Picture:
    """In their order, in rows that leave as little blank as they can."""
    if frame.width:
        pitch, width = _best_pitch(panels, frame), frame.room
    else:
        pitch, width = beads.PITCH, _best_width(panels)
    smallest = frame.smallest_text
    bodies = [each.patch.picture(pitch, smallest) if each.patch else Picture() for each in panels]
    drawn = [each.captioned(body, width) for each, body in zip(panels, bodies, strict=True)]
    return flow(drawn, width, _GAP, _LEADING)


def _best_width(panels: Sequence[Panel]) -> float:
    """A few panels stand in one row. More take the least area, in a shape that suits a screen."""
    blanks = [panel.blank(beads.PITCH, _WIDEST_SHEET) for panel in panels]
    if len(panels) <= 3:
        return _WIDEST_SHEET

    def waste(width: int) -> float:
        sheet = flow(blanks, width, _GAP, _LEADING)
        shape = sheet.width / sheet.height
        return sheet.width * sheet.height * max(1, 1 / shape, shape / _WIDEST_SHAPE)

    return min(range(400, _WIDEST_SHEET + 1, 20), key=waste)


def _best_pitch(panels: Sequence[Panel], frame: Framing) -> float:
    """The labels stay if any pitch lets them, and the panels then fill the width as they can."""
    patches = [panel.patch for panel in panels if panel.patch]
    widest = max((patch.size(1)[0] for patch in patches), default=1)
    most = min(beads.PITCH, frame.room / widest - 1e-6)
    names = {name for patch in patches for name in patch.names}
    least = beads.pitch_for(names, frame.smallest_text)
    if most <= least:
        return most

    def length(pitch: float) -> float:
        """The height of the sheet, reckoned so that a small pitch is no gain in itself."""
        blanks = [panel.blank(pitch, frame.room) for panel in panels]
        return flow(blanks, frame.room, _GAP, _LEADING).height / math.pow(pitch, 1.2)

    pitches: list[float] = np.linspace(least, most, _PITCHES_TRIED).tolist()
    return min(pitches, key=length)
