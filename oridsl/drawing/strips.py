"""How large a fold is drawn. A long, thin one is cut into strips, so as to fill a page."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from oridsl.drawing.picture import Points
from oridsl.drawing.trace import Indices

GAP = 24
_THIN = 2.8
_TALLEST_STACK = 1.4
"""The strips of a wide fold are together at most so many times as tall as the page is wide."""
_MOST_STRIPS = 12
_SAMPLE = 50_000
_LEAST_MARGIN = 6


class Room(NamedTuple):
    """A page, and the pitches that are wanted on it: at least `enough`, and at most `largest`.

    The page may grow by the factor `growth` to reach `enough`. A wide fold is cut only until it
    has the pitch `enough_if_wide`. Each strip has `beside` points of captions on its left.
    """

    page: Points
    enough: float
    enough_if_wide: float
    largest: float
    growth: float
    beside: float


class Strips(NamedTuple):
    """The beads of each strip, as indices. Strips of a tall fold stand `side_by_side`."""

    pitch: float
    members: list[Indices]
    side_by_side: bool


def _margin_share(strips: int) -> float:
    """There is room for the ring about the last bead, and for links that cross a cut."""
    return 0.55 if strips == 1 else 1.05


def margin(pitch: float, strips: int) -> float:
    return max(_margin_share(strips) * pitch, _LEAST_MARGIN)


def _cut(along: Points, cuts: int, seams: Points) -> list[Indices]:
    """Equal strips, but a cut moves to a seam that is near."""
    length = (np.ptp(along) + 0.25) / cuts
    edges = along.min() + length * np.arange(1, cuts)
    if len(seams):
        nearest = seams[np.abs(seams - edges[:, None]).argmin(axis=1)]
        edges = np.where(np.abs(nearest - edges) < length / 3, nearest, edges)
    strip = np.searchsorted(edges, along, side="right")
    return [found for n in range(cuts) if len(found := np.flatnonzero(strip == n))]


def _pitch(at: Points, members: list[Indices], axis: int, room: Room) -> float:
    """The largest pitch at which these strips fit on the page."""
    sizes = np.array([np.ptp(at[each], axis=0) for each in members])
    size, abreast = sizes.sum(axis=0), np.full(2, len(members))
    size[axis], abreast[axis] = sizes[:, axis].max(), 1
    free = room.page - GAP * (abreast - 1) - abreast * (room.beside, 0)
    with_small_margin = (free - 2 * _LEAST_MARGIN * abreast) / np.maximum(size, 1e-9)
    with_large_margin = free / (size + 2 * _margin_share(len(members)) * abreast)
    return float(min(room.largest, *with_small_margin, *with_large_margin))


def fit(at: Points, anchors: Points, seams: Points, room: Room) -> Strips:
    """A bead at `at` goes in the strip that holds its anchor, which keeps a brick in one piece.

    `seams` are heights at which a tall fold is best cut.
    """
    size = np.ptp(at, axis=0) + 2
    axis, everything = int(np.argmax(size)), [np.arange(len(at))]
    whole = _pitch(at, everything, axis, room)
    if size.max() < _THIN * size.min():
        can_grow = whole < room.enough <= whole * room.growth
        return Strips(room.enough if can_grow else whole, everything, bool(axis))
    every = max(1, len(at) // _SAMPLE)
    seams = seams if axis else seams[:0]
    enough = room.enough if axis else room.enough_if_wide
    best, best_cuts = whole, 1
    for cuts in range(2, _MOST_STRIPS + 1):
        if best >= enough:
            break
        members = _cut(anchors[::every, axis], cuts, seams)
        pitch = _pitch(at[::every], members, axis, room)
        stacked = pitch * sum(np.ptp(at[::every][each, 1]) + 3 for each in members)
        if not axis and stacked > _TALLEST_STACK * room.page[0]:
            break
        if pitch >= enough or pitch > best * (1.5 if best_cuts == 1 else 1.05):
            best, best_cuts = pitch, cuts
    members = _cut(anchors[:, axis], best_cuts, seams)
    return Strips(_pitch(at, members, axis, room), members, bool(axis))
