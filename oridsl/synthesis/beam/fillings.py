"""Every way to fill a cell, as a graph whose size is far below the number of paths.

Two paths that have covered the same sites and stand on the same one can go on in the same ways,
so they share a node. A set of sites is an integer with one bit a site, and a whole layer of
nodes is computed at once.
"""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from oridsl.folding.kernel.jit import Array
from oridsl.model.lattice import OFFSETS, E, Path, Site, neighbours, step
from oridsl.synthesis.beam.arrays import MOST_BITS

MOST_NODES = 2_000_000


class Fillings(NamedTuple):
    """Node 0 is the bead before the brick. Every node leads on to a whole brick.

    `onward[node, direction]` is the next node, or -1. `free[node]` holds the sites that are still
    empty and `head[node]` the last bead's, by the bits in `bit_of`. The nodes at which k beads are
    placed begin at `starts[k]`.
    """

    onward: Array
    free: Array
    head: Array
    starts: Array
    bit_of: dict[Site, int]

    def layer(self, beads: int) -> slice:
        return slice(self.starts[beads], self.starts[beads + 1])

    def sites_of(self, bead: int) -> set[Site]:
        """The sites on which a bead can lie. Beads count from 1."""
        bits = int(np.bitwise_or.reduce(self.head[self.layer(bead)]))
        return {site for site, bit in self.bit_of.items() if bit & bits}


class _Board:
    """The sites as bits, numbered so that a step in one direction is always the same shift."""

    def __init__(self, cell: frozenset[Site]) -> None:
        for stride in range(3, MOST_BITS):
            number = {(x, y): x + y * stride for x, y in cell}
            site_at = {each: site for site, each in number.items()}
            near = (other for site in cell for other in (site, *neighbours(site)))
            if all(site_at.get(x + y * stride, (x, y)) == (x, y) for x, y in near):
                break
        self.shifts = [dx + dy * stride for dx, dy in OFFSETS]
        self.bit_of = {site: 1 << each - min(site_at) for site, each in number.items()}
        self.fits = max(site_at) - min(site_at) < MOST_BITS

    def moved(self, sites: Array, direction: int) -> Array:
        shift = self.shifts[direction]
        return (sites << shift) & (2**MOST_BITS - 1) if shift > 0 else sites >> -shift

    def can_be_filled(self, free: Array, head: Array, end: int) -> Array:
        """A quick test that keeps every node from which the rest can be filled, and few others."""
        once, twice = np.zeros_like(free), np.zeros_like(free)
        for direction in range(6):
            beside = self.moved(free | head, direction)
            once, twice = once | beside, twice | (once & beside)
        no_dead_end = free & ~twice & ~end == 0
        reached, before = head, np.zeros_like(head)
        while not np.array_equal(reached, before):
            before = reached
            for direction in range(6):
                reached = reached | (self.moved(reached, direction) & free)
        connected = free & ~reached == 0
        result: Array = no_dead_end & connected & ((head == end) == (free == 0))
        return result


@lru_cache(maxsize=16)
def fillings(
    cell: frozenset[Site],
    entry: Site,
    end: Site | None,
    walls: frozenset[Site],
    in_order: tuple[tuple[frozenset[Site], frozenset[Site]], ...] = (),
    ending: Path = b"",
) -> Fillings | None:
    """The paths that enter the cell eastward and fill it up to `end`.

    With no end, they are those that are trapped inside it, between their own beads and the
    `walls`. Of each two sets `in_order`, a path fills the first before it enters the second. Its
    last moves are those of `ending`. The result is None if there is no such path, or if the graph
    would be too large.
    """
    if step(entry, E) not in cell or (end is not None and end not in cell):
        return None
    if not (board := _Board(cell)).fits:
        return None
    bit_of = board.bit_of
    first = bit_of[step(entry, E)]
    layers = [(np.array([sum(bit_of.values()) - first]), np.array([first]))]
    edges = []
    ordered = [[sum(bit_of.get(site, 0) for site in sites) for sites in two] for two in in_order]
    last = None if end is None else bit_of[end]
    for _ in range(len(cell) - 1):
        layer, onward = _next_layer(board, *layers[-1], last, ordered)
        layers.append(layer)
        edges.append(onward)
        if sum(map(len, edges)) > MOST_NODES:
            return None
    for onward, move in zip(reversed(edges), reversed(ending), strict=False):
        onward[:, np.arange(6) != move] = -1
    edges.append(np.full((len(layers[-1][0]), 6), -1))
    if end is None:
        enclosed = sum(bit_of[s] for s in cell if (cell | walls).issuperset(neighbours(s)))
        finished = [
            (onward < 0).all(axis=1) & (head & enclosed != 0) & (free != 0)
            for (free, head), onward in zip(layers, edges, strict=True)
        ]
    else:
        finished = [(free == 0) & (head == bit_of[end]) for free, head in layers]
    return _joined(layers, edges, finished, bit_of)


def _next_layer(
    board: _Board, free: Array, head: Array, end: int | None, ordered: list[list[int]]
) -> tuple[tuple[Array, Array], Array]:
    """The nodes that are one bead longer, and the edges that lead to them."""
    allowed = free
    for before, after in ordered:
        allowed = np.where(free & before, allowed & ~after, allowed)
    heads = np.stack([board.moved(head, direction) & allowed for direction in range(6)], axis=1)
    parents, directions = np.nonzero(heads)
    head = heads[parents, directions]
    nodes = np.stack([free[parents] ^ head, head], axis=1)
    if end is not None:
        kept = board.can_be_filled(nodes[:, 0], head, end)
        parents, directions, nodes = parents[kept], directions[kept], nodes[kept]
    nodes, numbers = np.unique(nodes, axis=0, return_inverse=True)
    onward = np.full((len(free), 6), -1)
    onward[parents, directions] = numbers.ravel()
    return (nodes[:, 0], nodes[:, 1]), onward


def _joined(
    layers: list[tuple[Array, Array]],
    edges: list[Array],
    finished: list[Array],
    bit_of: dict[Site, int],
) -> Fillings | None:
    """One graph of the layers, without the nodes from which no brick can be finished."""
    alive = list(finished)
    for depth in reversed(range(len(layers) - 1)):
        # An edge of -1 finds the False that is appended.
        alive[depth] = alive[depth] | np.append(alive[depth + 1], False)[edges[depth]].any(axis=1)
    if not alive[0].any():
        return None
    starts = np.cumsum([0, 1, *(kept.sum() for kept in alive)])
    onward = [np.array([[1 if direction == E else -1 for direction in range(6)]])]
    for depth, following in enumerate([*alive[1:], np.zeros(0, bool)]):
        numbers = np.where(following, starts[depth + 2] + np.cumsum(following) - 1, -1)
        onward.append(np.append(numbers, -1)[edges[depth][alive[depth]]])
    free, head = (
        [layer[k][kept] for layer, kept in zip(layers, alive, strict=True)] for k in (0, 1)
    )
    return Fillings(
        np.concatenate(onward),
        np.concatenate([[sum(bit_of.values())], *free]),
        np.concatenate([[0], *head]),
        starts,
        bit_of,
    )
