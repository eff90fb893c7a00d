"""The still picture of a fold, or of several branches side by side."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from oridsl import limits
from oridsl.drawing import beads, overlays, strips, trace
from oridsl.drawing.cropping import Crop
from oridsl.drawing.frame import Framing
from oridsl.drawing.painting import Painted
from oridsl.drawing.picture import (
    INK,
    Discs,
    Mark,
    Picture,
    Points,
    Strokes,
    captioned,
    flow,
    key,
    points,
    stack,
)
from oridsl.drawing.trace import Indices
from oridsl.errors import Diagnostic

_PAGE = np.array([1100.0, 1000.0])
_PAGE_OF_TEXT = np.array([450.0, 640.0])
_GROWTH = 3
"""Without a width, a picture outgrows the page by up to this factor to make room for labels."""
_BONDED_PITCH = 2.5
_DOTTED_PITCH = 6
_READABLE_PITCH = 4
_BONDED_PITCH_AMONG_VALUES = 10
_MOST_KEYS = 60
_PANEL_GAP, _NARROWEST_PANEL = 36, 170


class FoldLayout:
    """The beads of a fold that a crop shows, in the plane."""

    def __init__(self, painted: Painted, crop: Crop) -> None:
        self.painted, fold = painted, painted.fold
        sites = trace.sites(fold)
        self.shown = crop.shown(painted, sites)
        self.at = beads.plane(sites - sites[-1])
        masks = trace.seed_masks(fold.system.seed) + (fold.bond_masks or b"")
        self.masks = np.frombuffer(masks, np.uint8).copy()
        dx, dy = np.diff(sites, axis=0).T
        self.linked = np.r_[False, np.maximum(np.maximum(abs(dx), abs(dy)), abs(dx + dy)) == 1]
        if not crop.is_whole:
            self._cut_loose(sites)

    def _cut_loose(self, sites: Indices) -> None:
        """Drop the backbone and the bonds that lead to a bead that is not shown."""
        self.linked[self.shown] &= np.isin(self.shown - 1, self.shown)
        own = sites[self.shown]
        for direction, step in enumerate(trace.STEPS):
            leaves = ~np.isin(_as_numbers(own + step), _as_numbers(own))
            self.masks[self.shown[leaves]] &= 0xFF ^ (1 << direction)

    def name(self, index: int) -> str:
        system = self.painted.fold.system
        seed = system.seed.beads
        return seed[index].type if index < len(seed) else system.nascent(index - len(seed))[0]

    def strips(self, room: strips.Room) -> strips.Strips:
        anchors, pieces = self.at, self.painted.pieces
        if pieces:
            centres = np.add.reduceat(self.at, pieces.starts)
            centres /= np.array([[piece.length] for piece in pieces.each])
            own = pieces.by_bead(np.arange(len(centres)))
            has_value = pieces.by_bead([piece.value is not None for piece in pieces.each])
            anchors = np.where(has_value[:, None], centres[own], self.at)
        seams = [self.at[each.start : each.end, 1].min() - 0.1 for each in self.painted.captions]
        found = strips.fit(self.at[self.shown], anchors[self.shown], np.array(seams), room)
        return found._replace(members=[self.shown[each] for each in found.members])


def _as_numbers(sites: Indices) -> NDArray[np.complex128]:
    return np.asarray(sites[:, 0] + 1j * sites[:, 1], np.complex128)


class _Detail:
    """How much detail all the layouts of one picture get, at their common pitch."""

    def __init__(self, pitch: float, labelled: bool, bonded: bool, smallest_text: float) -> None:
        self.pitch, self.labelled, self.bonded = pitch, labelled, bonded
        self.smallest_text = smallest_text
        self.has_left_out_values = False

    def picture(self, layout: FoldLayout, cut: strips.Strips) -> Picture:
        drawn, margin = [], strips.margin(self.pitch, len(cut.members))
        beside = overlays.CAPTION_WIDTH if layout.painted.captions else 0
        for chosen in cut.members:
            low, high = layout.at[chosen].min(axis=0), layout.at[chosen].max(axis=0)
            at = (layout.at - low) * self.pitch + margin
            marks = list(self._marks(layout, chosen, at))
            marks += overlays.captions(layout.painted.captions, chosen, at, self.smallest_text)
            (width, height), strip = (high - low) * self.pitch + 2 * margin, Picture()
            strip.place(Picture(width, height, marks), beside, 0)
            drawn.append(strip)
        if cut.side_by_side:
            return flow(drawn, math.inf, strips.GAP, 0)
        return stack(drawn, strips.GAP / 4)

    def _marks(self, layout: FoldLayout, chosen: Indices, at: Points) -> Iterator[Mark]:
        pitch, painted = self.pitch, layout.painted
        with_values = overlays.showing(painted.pieces, chosen)
        if painted.colouring == "value":
            yield from overlays.shades(with_values, at, pitch)
        for direction, step in enumerate(beads.plane(trace.STEPS) * pitch if self.bonded else ()):
            if len(own := at[chosen[layout.masks[chosen] >> direction & 1 == 1]]):
                yield beads.bonds(own, own + step, pitch)
        group = painted.group[chosen]
        parts = [(painted.legend[g][1], chosen[group == g]) for g in np.unique(group)]
        for colour, members in parts:
            if len(linked := members[layout.linked[members]]):
                yield beads.backbone(_runs(at, linked), colour, pitch)
        for colour, members in parts:
            dotted = members if pitch >= _DOTTED_PITCH else members[~layout.linked[members]]
            if self.labelled:
                yield beads.rings(at[members], colour, pitch)
            elif len(dotted):
                yield Discs(at[dotted], max(0.5, 0.25 * pitch), colour, colour, 0)
        for index in chosen.tolist() if self.labelled else ():
            yield from beads.names(at[index], layout.name(index), pitch, self.smallest_text)
        values = list(overlays.values(with_values, at, pitch, self.smallest_text, self.labelled))
        self.has_left_out_values |= bool(with_values) and not values
        yield from values
        if chosen[-1] == len(at) - 1:
            yield _end(at[-1], max(5, 0.45 * pitch))


def _end(centre: Points, radius: float) -> Strokes:
    turn = np.linspace(0, 2 * np.pi, 37)
    return Strokes(centre + radius * np.column_stack([np.cos(turn), np.sin(turn)]), INK, 1.3)


def _runs(at: Points, members: Indices) -> Points:
    """The backbone that leads into each member, with the pen lifted between runs."""
    starts = np.flatnonzero(np.diff(members, prepend=-2) != 1)
    before = np.stack([np.full((len(starts), 2), np.nan), at[members[starts] - 1]], axis=1)
    return np.insert(at[members], np.repeat(starts, 2), before.reshape(-1, 2), axis=0)


def _page(frame: Framing, panels: int) -> Points:
    """The room for each of so many branches."""
    if not frame.width:
        return np.array([_PAGE[0] / min(panels, 3), _PAGE[1] / (1 if panels < 3 else 1.6)])
    width, height = frame.page
    abreast = max(1, min(panels, 3, int((width + _PANEL_GAP) / (_NARROWEST_PANEL + _PANEL_GAP))))
    each = (width - _PANEL_GAP * (abreast - 1)) / abreast
    return np.array([each - 0.01, height / math.ceil(panels / abreast)])


def _cuts(
    layouts: Mapping[int, FoldLayout], frame: Framing, enough: float, labelled: bool
) -> dict[int, strips.Strips]:
    """Without a width, a fold takes a page of text if its labels fit there, and else a screen."""
    number, first = next(iter(layouts.items()))
    has_rows = first.painted.pieces is not None and first.painted.pieces.rows.any()
    # Rows that are cut are harder to read than beads without labels. A bare picture cannot even
    # say that they were cut.
    enough_for_rows = 0 if frame.bare else _READABLE_PITCH
    room = strips.Room(
        _page(frame, len(layouts)),
        enough=enough,
        enough_if_wide=enough_for_rows if has_rows else enough,
        largest=beads.PITCH * (1.5 if frame.width else 1),
        growth=_GROWTH if labelled and not frame.width else 1,
        beside=overlays.CAPTION_WIDTH if first.painted.captions else 0,
    )
    if labelled and len(layouts) == 1 and not frame.width:
        small = first.strips(room._replace(page=_PAGE_OF_TEXT, growth=1))
        if small.pitch >= enough and not (has_rows and len(small.members) > 1):
            return {number: small}
    return {number: layout.strips(room) for number, layout in layouts.items()}


def _legend(layouts: Sequence[FoldLayout], bonded: bool) -> list[Picture]:
    painted = layouts[0].painted
    used = sorted({g for s in layouts for g in np.unique(s.painted.group[s.shown]).tolist()})
    keys = [beads.bead_key(*painted.legend[g]) for g in used[:_MOST_KEYS]]
    if any(layout.shown[-1] == len(layout.at) - 1 for layout in layouts):
        keys.append(key("last bead", _end(points((0, 0)), 5)))
    return [*keys, beads.bond_key()] if bonded else keys


def fold_picture(
    layouts: Mapping[int, FoldLayout],
    frame: Framing,
    title: str,
    notes: Sequence[str] = (),
    named: bool = True,
    warn: Callable[[Diagnostic], None] | None = None,
) -> Picture:
    """`layouts` are numbered branches, all drawn at one pitch. Unless `named`, beads are dots."""
    first, total = next(iter(layouts.values())), sum(len(each.shown) for each in layouts.values())
    labelled = named and total <= limits.LABELLED_BEADS
    names = {s.name(i) for s in layouts.values() for i in s.shown.tolist()} if labelled else set()
    enough = beads.pitch_for(names, frame.smallest_text)
    cuts = _cuts(layouts, frame, enough, labelled)
    pitch = min(cut.pitch for cut in cuts.values())
    labelled = labelled and pitch >= enough
    if pitch >= _BONDED_PITCH and not frame.width:
        # At whole pixels like bricks look alike, and a PNG is far smaller.
        pitch = math.floor(2 * pitch) / 2
    least = _BONDED_PITCH_AMONG_VALUES if first.painted.colouring == "value" else _BONDED_PITCH
    bonded = pitch >= least and total <= limits.VECTOR_BEADS
    detail = _Detail(pitch, labelled, bonded, frame.smallest_text)
    drawn = {number: detail.picture(layout, cuts[number]) for number, layout in layouts.items()}
    summary, remarks = first.painted.settings, list(notes)
    if len(layouts) == 1:
        (body,) = drawn.values()
        summary = f"{trace.describe(first.painted.fold)}; {summary}"
    else:
        panels = [
            captioned(drawn[n], f"branch {n}", [trace.describe(layout.painted.fold)], frame.room)
            for n, layout in layouts.items()
        ]
        body = flow(panels, frame.room if frame.width else 1.1 * _PAGE[0], _PANEL_GAP, 20)
    if any(len(cut.members) > 1 for cut in cuts.values()):
        remarks.append("The picture is cut into strips, each of which adjoins the one before.")
    if not bonded:
        remarks.append("Bonds are left out at this scale.")
    if warn and detail.has_left_out_values and first.painted.colouring == "value":
        message = "the values are too small to write at this scale, so only colours show them"
        hint = "ask for a greater width, fewer rows, or parameters that make the rows narrower"
        warn(Diagnostic("no-room", message, hint=hint, severity="warning"))
    keys = _legend(list(layouts.values()), bonded)
    return frame.around(body, title, [summary, " ".join(remarks)], keys)
