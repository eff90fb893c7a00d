"""The variables of a look-ahead."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from oridsl.model.lattice import OFFSETS, ORIGIN, Path, Site, direction_to, neighbours
from oridsl.model.system import Move
from oridsl.proving.cpsat.frame import Frame
from oridsl.proving.cpsat.solver import Model, total


class Witness(NamedTuple):
    """One look-ahead, relative to the head: its sites, and its bonds as in a `Frame`."""

    sites: tuple[Site, ...]
    contacts: tuple[tuple[int, Site], ...]
    pairs: tuple[tuple[int, int], ...]

    @property
    def score(self) -> int:
        return len(self.contacts) + len(self.pairs)

    @property
    def path(self) -> Path:
        return bytes(map(direction_to, (ORIGIN, *self.sites), self.sites))

    @property
    def move(self) -> Move:
        first = self.sites[0]
        bonds = sum(1 << neighbours(first).index(site) for k, site in self.contacts if k == 0)
        return Move(OFFSETS.index(first), bonds)


class LookAheadVariables:
    """`at[k][site]`: bead k lies there. `contacts[k, site]` and `pairs[j, k]`: that bond forms."""

    def __init__(self, model: Model, frame: Frame) -> None:
        self.frame = frame
        self.at = [{site: model.boolean() for site in sorted(layer)} for layer in frame.layers]
        self.contacts = {(k, site): model.boolean() for k, site, _ in frame.contacts}
        self.pairs = {pair: model.boolean() for pair in frame.pairs}
        self.score = total([*self.contacts.values(), *self.pairs.values()])

    def beside(self, k: int, site: Site) -> list[int]:
        """The variables that put bead k next to a site."""
        layer = self.at[k]
        return [layer[near] for near in neighbours(site) if near in layer]

    def first_bonds(self) -> dict[Site, int]:
        return {site: bond for (k, site), bond in self.contacts.items() if k == 0}

    def read(self, solution: Sequence[int]) -> Witness:
        return Witness(
            tuple([site for layer in self.at for site, at in layer.items() if solution[at]]),
            tuple([contact for contact, bond in self.contacts.items() if solution[bond]]),
            tuple([pair for pair, bond in self.pairs.items() if solution[bond]]),
        )
