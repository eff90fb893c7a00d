"""The still picture of a fold, or of several branches side by side."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from oridsl import limits
from oridsl.drawing import beads, trace
from oridsl.drawing.picture import (
    INK,
    Discs,
    Mark,
    Picture,
    Points,
    Strokes,
    captioned,
    flow,
    framed,
    key,
    points,
    stack,
)
from oridsl.drawing.trace import Groups, Indices
from oridsl.model.system import Fold

_PAGE = np.array([1100.0, 1000.0])
_GROWTH = 3
"""A picture outgrows the page by up to this factor, if that makes room for labels."""
_THIN = 2.8
_MOST_STRIPS = 12
_STRIP_GAP = 24
_BONDED_PITCH = 2.5
_DOTTED_PITCH = 6
_MOST_KEYS = 60


class _Sheet:
    """A fold's beads in the plane. A long, thin fold is cut into strips, so as to fill a page."""

    def __init__(self, fold: Fold, groups: Groups, page: Points) -> None:
        self.fold, self.groups, self.group = fold, groups, groups.of(fold)
        sites = trace.sites(fold)
        self.at = beads.plane(sites - sites[-1])
        masks = trace.seed_masks(fold.system.seed) + (fold.bond_masks or b"")
        self.masks = np.frombuffer(masks, np.uint8)
        dx, dy = np.diff(sites, axis=0).T
        self.linked = np.r_[False, np.maximum(np.maximum(abs(dx), abs(dy)), abs(dx + dy)) == 1]
        self.axis = int(np.argmax(np.ptp(self.at, axis=0)))
        self.pitch, self.cuts = self._fit(page)

    def _strips(self, at: Points, cuts: int) -> Iterator[Indices]:
        along = at[:, self.axis] - at[:, self.axis].min()
        strip = (along * (cuts / (along.max() + 0.25))).astype(np.int64)
        return (found for n in range(cuts) if len(found := np.flatnonzero(strip == n)))

    def _fit(self, page: Points) -> tuple[float, int]:
        size = np.ptp(self.at, axis=0) + 2
        whole = min(beads.PITCH, *(page / size))
        if len(self.at) <= limits.LABELLED_BEADS and whole * _GROWTH >= beads.LABELLED_PITCH:
            return max(whole, beads.LABELLED_PITCH), 1
        if size.max() < _THIN * size.min():
            return whole, 1
        sample = self.at[:: max(1, len(self.at) // 50_000)]
        best = 0.0, 1
        for cuts in range(1, _MOST_STRIPS + 1):
            sizes = np.array([np.ptp(sample[s], axis=0) + 2 for s in self._strips(sample, cuts)])
            along = page[self.axis] / sizes[:, self.axis].max()
            room = page[1 - self.axis] - _STRIP_GAP * (cuts - 1)
            pitch = min(beads.PITCH, along, room / sizes[:, 1 - self.axis].sum())
            if pitch > best[0] * (1.5 if best[1] == 1 else 1.05):
                best = pitch, cuts
            if best[0] >= beads.LABELLED_PITCH:
                break
        return best

    def picture(self, pitch: float, total: int) -> Picture:
        strips = []
        for chosen in self._strips(self.at, self.cuts):
            low, high = self.at[chosen].min(axis=0), self.at[chosen].max(axis=0)
            margin = max(pitch, 6)
            strip = Picture(*((high - low) * pitch + 2 * margin))
            strip.marks += self._marks(chosen, (self.at - low) * pitch + margin, pitch, total)
            strips.append(strip)
        return flow(strips, math.inf, _STRIP_GAP, 0) if self.axis else stack(strips, _STRIP_GAP)

    def _marks(self, chosen: Indices, at: Points, pitch: float, total: int) -> Iterator[Mark]:
        if _has_bonds(pitch, total):
            for direction, step in enumerate(beads.plane(trace.STEPS) * pitch):
                if len(own := at[chosen[self.masks[chosen] >> direction & 1 == 1]]):
                    yield beads.bonds(own, own + step, pitch)
        group = self.group[chosen]
        parts = [(self.groups.colours[g], chosen[group == g]) for g in np.unique(group)]
        for colour, members in parts:
            if len(linked := members[self.linked[members]]):
                yield beads.backbone(_runs(at, linked), colour, pitch)
        labelled = pitch >= beads.LABELLED_PITCH and total <= limits.LABELLED_BEADS
        for colour, members in parts:
            if labelled:
                yield beads.rings(at[members], colour, pitch)
            elif len(
                shown := members if pitch >= _DOTTED_PITCH else members[~self.linked[members]]
            ):
                yield Discs(at[shown], max(0.5, 0.25 * pitch), colour, colour, 0)
        system, seed = self.fold.system, self.fold.system.seed.beads
        for index in chosen.tolist() if labelled else ():
            name = seed[index].type if index < len(seed) else system.nascent(index - len(seed))[0]
            yield from beads.names(at[index], name, pitch)
        if chosen[-1] == len(at) - 1:
            yield _end(at[-1], max(5, 0.45 * pitch))


def _has_bonds(pitch: float, total: int) -> bool:
    return pitch >= _BONDED_PITCH and total <= limits.VECTOR_BEADS


def _end(centre: Points, radius: float) -> Strokes:
    turn = np.linspace(0, 2 * np.pi, 37)
    return Strokes(centre + radius * np.column_stack([np.cos(turn), np.sin(turn)]), INK, 1.3)


def _runs(at: Points, members: Indices) -> Points:
    """The backbone that leads into each member, with the pen lifted between runs."""
    starts = np.flatnonzero(np.diff(members, prepend=-2) != 1)
    before = np.stack([np.full((len(starts), 2), np.nan), at[members[starts] - 1]], axis=1)
    return np.insert(at[members], np.repeat(starts, 2), before.reshape(-1, 2), axis=0)


def fold_picture(
    folds: Mapping[int, Fold], groups: Groups, title: str, notes: Sequence[str] = ()
) -> Picture:
    """`folds` are numbered branches, all drawn at one pitch."""
    page = _PAGE / (1, 1 if len(folds) < 3 else 1.6) / (min(len(folds), 3), 1)
    sheets = {number: _Sheet(fold, groups, page) for number, fold in folds.items()}
    pitch = min(sheet.pitch for sheet in sheets.values())
    if pitch >= _BONDED_PITCH:  # whole pixels: like bricks look alike, and a PNG is far smaller
        pitch = math.floor(2 * pitch) / 2
    total = sum(len(sheet.at) for sheet in sheets.values())
    first = next(iter(sheets.values()))
    notes = [trace.describe_system(first.fold.system), *notes]
    if len(sheets) == 1:
        body = first.picture(pitch, total)
        notes[0] = f"{trace.describe(first.fold)}; {notes[0]}"
    else:
        panels = (
            captioned(sheet.picture(pitch, total), f"branch {n}", [trace.describe(sheet.fold)])
            for n, sheet in sheets.items()
        )
        body = flow(panels, 1.1 * _PAGE[0], 36, 20)
    if any(sheet.cuts > 1 for sheet in sheets.values()):
        notes.append("The picture is cut into strips, each of which adjoins the one before.")
    used = sorted({g for sheet in sheets.values() for g in np.unique(sheet.group).tolist()})
    keys = [beads.bead_key(groups.names[g], groups.colours[g]) for g in used[:_MOST_KEYS]]
    keys.append(key("last bead", _end(points((0, 0)), 5)))
    if _has_bonds(pitch, total):
        keys.append(beads.bond_key())
    else:
        notes.append("Bonds are left out at this scale.")
    return framed(body, title, [notes[0], " ".join(notes[1:])], keys)
