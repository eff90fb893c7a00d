"""How beads, backbone and bonds look, at a pitch of so many points between adjacent sites."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from oridsl.drawing.colours import BOND, prefix, tint
from oridsl.drawing.picture import (
    INK,
    Discs,
    Label,
    Picture,
    Points,
    Strokes,
    key,
    label,
    line_key,
    points,
    segments,
    text_width,
)

PITCH = 32.0
"""The largest pitch."""
LABELLED_PITCH = 17.0
RADIUS = 0.33
_SMALLEST_TEXT = 3.4


def plane(sites: ArrayLike) -> Points:
    """Where sites are drawn, at a pitch of 1."""
    x, y = points(sites).T
    return np.column_stack([x + y / 2, y * 3**0.5 / 2])


def backbone(corners: Points, colour: str, pitch: float) -> Strokes:
    share = 0.13 if pitch >= LABELLED_PITCH else 0.3 if pitch >= 4 else 0.55
    return Strokes(corners, colour, max(0.5, share * pitch))


def bonds(starts: Points, ends: Points, pitch: float, colour: str = BOND) -> Strokes:
    return Strokes(segments(starts, ends), colour, max(0.4, 0.055 * pitch), dashed=True)


def rings(centres: Points, colour: str, pitch: float, fill: float = 0.25) -> Discs:
    """Beads with room for a label."""
    return Discs(centres, RADIUS * pitch, tint(colour, fill), colour, 0.045 * pitch)


def cross(centre: Points, colour: str, pitch: float) -> Strokes:
    arms = 0.36 * pitch * points([(1, 1), (1, -1)])
    return Strokes(segments(centre - arms, centre + arms), colour, 0.07 * pitch)


def names(centre: ArrayLike, bead_type: str, pitch: float, colour: str = INK) -> Iterator[Label]:
    """A bead's label if it fits. `A0.7` takes two lines, or just the 7 if A0 does not fit."""
    room, at = 1.8 * RADIUS * pitch, points(centre)

    def fitted(text: str, largest: float, share: float = 1) -> float:
        return min(largest * pitch, share * room / max(text_width(text, 1), 0.1))

    owner = prefix(bead_type)
    text = bead_type[len(owner) + 1 :] if owner else bead_type
    if owner and (size := fitted(owner, 0.18, 0.85)) >= _SMALLEST_TEXT:
        yield label(at - (0, 0.125 * pitch), owner, size, colour, "center")
        yield label(at - (0, -0.11 * pitch), text, fitted(text, 0.25, 0.85), colour, "center")
    elif (size := fitted(text, 0.29)) >= _SMALLEST_TEXT:
        yield label(at, text, size, colour, "center")


def bead_key(name: str, colour: str, fill: float = 1, width: float = 1.2) -> Picture:
    return key(name, Discs(points((0, 0)), 5, tint(colour, fill), colour, width))


def bond_key(name: str = "bond", colour: str = BOND) -> Picture:
    return line_key(name, colour, 1.6, dashed=True)
