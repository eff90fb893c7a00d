"""Lays the beads of a seed or an environment on the lattice."""

from __future__ import annotations

from dataclasses import dataclass, field

from oridsl import limits
from oridsl.errors import Place, bad_input
from oridsl.language import patterns as p
from oridsl.language.design import Brick, Design
from oridsl.language.diagnostics import Diagnostics
from oridsl.model.lattice import ORIGIN, Site, step
from oridsl.model.obligation import OpenSite
from oridsl.model.system import Bead, Seed, bond_faults

_OPEN_HINT = "`oridsl synth` finds it, but only a seed, not an environment, may lay it before then"


@dataclass
class Laid:
    """`last_brick` is the brick that ends at the growing end, if one does."""

    beads: list[Bead] = field(default_factory=list)
    bonds: list[p.Bond] = field(default_factory=list)
    spent: dict[int, int] = field(default_factory=dict)
    open_sites: list[OpenSite] = field(default_factory=list)
    last_brick: Brick | None = None

    @property
    def seed(self) -> Seed:
        return Seed(tuple(self.beads), tuple(bond.beads for bond in self.bonds))


def check_size(pattern: p.Pattern, most: int, place: Place) -> None:
    beads = p.size(pattern)
    assert isinstance(beads, int)
    if beads > most:
        shown = f"{beads:,}" if beads < limits.INTEGER else "far more"
        raise bad_input("limit", f"this expands to {shown} beads; the limit is {most:,}", place)


def lay(pattern: p.Pattern, design: Design, place: Place) -> Laid:
    check_size(pattern, limits.SEED_BEADS, place)
    pen = _Pen(design)
    for leaf, mirrored, _ in p.unroll(pattern):
        pen.draw(leaf, mirrored)
    laid = pen.laid
    if not laid.beads:
        raise bad_input("empty", "this needs at least one bead, as its growing end", place)
    for position, reason in bond_faults(laid.seed, design.dynamics):
        pen.diagnostics.add(
            bad_input("bond", f"invalid bond: {reason}", laid.bonds[position].place)
        )
    pen.diagnostics.stop_on_errors()
    return laid


class _Pen:
    def __init__(self, design: Design) -> None:
        self.design, self.laid, self.diagnostics = design, Laid(), Diagnostics()
        self.site, self.lifted = ORIGIN, True
        self.owners: dict[Site, p.Leaf] = {}
        self.clashes: set[tuple[Place, Place]] = set()

    def draw(self, leaf: p.Leaf, mirrored: bool) -> None:
        laid = self.laid
        match leaf:
            case p.Jump(site):
                self.site, self.lifted = site, True
            case p.Bond():
                laid.bonds.append(leaf)
            case p.Spent(arity):
                laid.spent[len(laid.beads) - 1] = arity
            case p.Open(options, heading):
                site = self._advance(heading, leaf)
                laid.open_sites += [OpenSite(site, options)] * (options != (None,))
            case p.Loose(types, heading):
                laid.beads += [Bead(each, self._advance(heading, leaf)) for each in types]
                laid.last_brick = None
            case p.Part(name):
                laid.last_brick = brick = self.design.bricks[name]
                if brick.path is None:
                    message = f"{name} cannot be laid while its shape is open"
                    raise bad_input("open", message, leaf.place, _OPEN_HINT)
                own = self.design.submodules[brick.submodule].types
                steps = zip(own, brick.wanted(mirrored).path, strict=False)
                laid.beads += [Bead(each, self._advance(way, leaf)) for each, way in steps]

    def _advance(self, direction: int, leaf: p.Leaf) -> Site:
        self.site = self.site if self.lifted else step(self.site, direction)
        self.lifted = False
        if (other := self.owners.get(self.site)) and (leaf.place, other.place) not in self.clashes:
            self.clashes.add((leaf.place, other.place))
            message = f"this overlaps, at {self.site}, what is laid at {other.place}"
            self.diagnostics.add(bad_input("overlap", message, leaf.place))
        self.owners[self.site] = leaf
        return self.site
