"""A few labelled beads on a patch of the lattice: the panels of bricks and counterexamples."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence

import numpy as np

from oridsl.drawing import beads
from oridsl.drawing.beads import PITCH
from oridsl.drawing.colours import BOND, Palette, tint
from oridsl.drawing.picture import FAINT, INK, WHITE, Discs, Mark, Picture, Points
from oridsl.model.lattice import Site, neighbours, walk
from oridsl.model.obligation import Environment
from oridsl.model.system import Move

_MOST_DOTS = 20_000
_MARGIN = 0.5 * PITCH

Naming = Callable[[str], str]
"""What is written on a bead that has this label."""


class LatticePatch:
    """It shows what lies within `margin` sites of the box around `focus`.

    `keys` collects the legend's entries, by name, for what has been drawn. The marks are kept
    at the largest pitch, and the labels are fitted last, when the real pitch is known.
    """

    def __init__(
        self,
        focus: Sequence[Site],
        margin: float,
        keys: dict[str, Picture],
        naming: Naming = str,
    ) -> None:
        self._naming = naming
        self.keys, self._origin = keys, np.array(focus[0])
        at = self._at(focus)
        self._low = at.min(axis=0) - margin * PITCH - 1
        self._high = at.max(axis=0) + margin * PITCH + 1
        self._sites = list(focus)
        self._grounds: list[Mark] = []
        self._lines: list[Mark] = []
        self._discs: list[Mark] = []
        self._labels: list[tuple[Points, str, str]] = []

    def _at(self, sites: Sequence[Site]) -> Points:
        return beads.plane(np.array(sites).reshape(-1, 2) - self._origin) * PITCH

    @property
    def names(self) -> list[str]:
        return [name for _, name, _ in self._labels]

    def _shown(self, sites: Sequence[Site]) -> list[int]:
        at = self._at(sites)
        inside: list[int] = np.flatnonzero(((at >= self._low) & (at <= self._high)).all(1)).tolist()
        self._sites += [sites[index] for index in inside]
        return inside

    def environment(self, environment: Environment, palette: Palette) -> None:
        """Pale beads in their submodules' colours, the last of them in black, and open sites."""
        for index in self._shown([bead.site for bead in environment.beads]):
            bead_type, site = environment.beads[index]
            owner, at = palette.owner(bead_type), self._at([site])
            colour, is_head = palette.colour(owner), site == environment.head
            edge = INK if is_head else tint(colour, 0.45)
            self._discs.append(beads.rings(at, colour, PITCH, 0.13)._replace(edge=edge))
            self._labels.append((at, self._naming(bead_type), INK if is_head else FAINT))
            if owner:
                self.keys.setdefault(owner, beads.bead_key(owner, colour, 0.35))
        self.keys["environment"] = beads.bead_key("environment (pale)", tint(FAINT, 0.45), 0.25)
        self.keys["its last bead"] = beads.bead_key("its last bead", INK, 0.05)
        for index in self._shown([each.site for each in environment.open_sites]):
            at = self._at([environment.open_sites[index].site])
            self._discs.append(Discs(at, beads.RADIUS * PITCH, WHITE, FAINT, 0.5))
            self._labels.append((at, "?", FAINT))
            self.keys["open site"] = beads.bead_key("open site (?)", FAINT, 0, 0.5)

    def chain(
        self,
        start: Site,
        moves: Sequence[Move],
        types: Iterable[str],
        colour: str,
        fill: float = 0.35,
        bond: str = BOND,
    ) -> None:
        """Beads laid from `start`, with their backbone and bonds."""
        sites = walk(start, [move.direction for move in moves])
        if not sites:
            return
        self._sites += sites
        pairs = [
            (site, other)
            for site, move in zip(sites, moves, strict=True)
            for towards, other in enumerate(neighbours(site))
            if move.bonds >> towards & 1
        ]
        if pairs:
            ours, theirs = zip(*pairs, strict=True)
            self._lines.append(beads.bonds(self._at(ours), self._at(theirs), PITCH, bond))
        self._lines.append(beads.backbone(self._at([start, *sites]), colour, PITCH))
        self._discs.append(beads.rings(self._at(sites), colour, PITCH, fill))
        for at, bead_type in zip(self._at(sites), types, strict=False):
            self._labels.append((at, self._naming(bead_type), INK))

    def cross(self, site: Site) -> None:
        self._discs.append(beads.cross(self._at([site]), BOND, PITCH))

    def highlight(self, sites: Sequence[Site], colour: str, meaning: str) -> None:
        """A halo about each of these sites that is in sight."""
        if shown := [sites[index] for index in self._shown(sites)]:
            self._grounds.append(beads.halos(self._at(shown), colour, PITCH))
            self.keys[meaning] = beads.halo_key(meaning, colour)

    def size(self, pitch: float) -> tuple[float, float]:
        width, height = (np.ptp(self._at(self._sites), axis=0) + 2 * _MARGIN) * pitch / PITCH
        return width, height

    def picture(self, pitch: float, smallest_text: float) -> Picture:
        at = self._at(self._sites)
        low, high = at.min(axis=0), at.max(axis=0)
        lines = [y for _, y in self._sites]
        free = [
            (x, line * PITCH * 3**0.5 / 2)
            for line in range(min(lines) - self._origin[1], max(lines) - self._origin[1] + 1)
            for x in _columns(low[0], high[0], line % 2 * PITCH / 2)
        ][:_MOST_DOTS]
        lattice = Discs(np.array(free), 1, tint(FAINT, 0.4), WHITE, 0)
        picture, marks = Picture(*self.size(PITCH)), [*self._grounds, *self._lines, *self._discs]
        picture.place(Picture(0, 0, [lattice, *marks]), *(_MARGIN - low))
        picture = picture.scaled(pitch / PITCH)
        for centre, name, colour in self._labels:
            moved = (centre - low + _MARGIN) * pitch / PITCH
            picture.marks += beads.names(moved, name, pitch, smallest_text, colour)
        return picture


def _columns(low: float, high: float, phase: float) -> Points:
    return np.arange(np.ceil((low - phase - 1) / PITCH) * PITCH + phase, high + 1, PITCH)
