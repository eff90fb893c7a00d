"""What can be foreseen of a unit's shapes without any rules, so that doomed ones are not grown."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from itertools import combinations

import numpy as np

from oridsl.closure.rows.scenes import Occupant
from oridsl.folding.kernel.jit import Array
from oridsl.model.lattice import Site, neighbours, walk
from oridsl.runtime.deadline import Deadline
from oridsl.synthesis.beam.arrays import ANYWAY, Routes
from oridsl.synthesis.beam.fillings import Fillings
from oridsl.synthesis.cases import entry_of
from oridsl.synthesis.shapes import Outline, Role, Unit

_MOST_TABLE_ENTRIES = 20_000_000
"""For one pair of bricks. Beyond it, their roles are compared only as they are reached."""


def _roots(graphs: Mapping[str, Fillings]) -> dict[str, int]:
    """Each brick's first node, once the graphs are joined."""
    sizes = [len(graph.onward) for graph in graphs.values()]
    return dict(zip(graphs, np.cumsum([0, *sizes]).tolist(), strict=False))


def find_routes(unit: Unit, graphs: Mapping[str, Fillings], deadline: Deadline) -> Routes:
    every = dict.fromkeys(role for each in unit.bricks for role in each.roles(unit.cells).values())
    numbers = {role: number for number, role in enumerate(every, 1)}
    clashes = np.zeros((len(every) + 1,) * 2, bool)
    clashes[1:, 1:] = [[unit.clash(a, b) for a in every] for b in every]
    roots, onward, roles = _roots(graphs), [], {}
    for brick in unit.open_bricks:
        graph = graphs[brick.name]
        roles[brick.name], barred = _roles(brick, graph, unit, numbers, clashes)
        usable = _usable(graph, barred)
        onward.append(np.where(usable, graph.onward + roots[brick.name], -1))
    bricks, nodes = len(unit.bricks), sum(map(len, onward))
    has_table, rows = np.zeros((bricks, bricks), bool), np.zeros((bricks, nodes), np.int64)
    part_on, finish_on = np.full((2, bricks, nodes), ANYWAY)
    fits = [np.zeros(1, bool)]
    for (i, a), (j, b) in combinations(enumerate(unit.bricks), 2):
        if a.submodule != b.submodule or not all(x.path is None and not x.halts for x in (a, b)):
            continue
        deadline.remaining()
        first, second = graphs[a.name], graphs[b.name]
        if np.diff(first.starts) @ np.diff(second.starts) > _MOST_TABLE_ENTRIES:
            continue
        both = _Both(a, b, first, second, unit)
        tables = both.tables(roles[a.name], roles[b.name], clashes)
        own = slice(roots[a.name], roots[a.name] + len(first.onward))
        has_table[i, j], part_on[j, own], finish_on[j, own] = True, both.part_on, both.finish_on
        for beads, table in enumerate(tables):
            start = sum(map(len, fits)) - roots[b.name] - second.starts[beads]
            rows[j, own][first.layer(beads)] = start + np.arange(len(table)) * table.shape[1]
            fits.append(table.ravel())
    return Routes(
        onward=np.concatenate(onward).astype(np.int32),
        roots=np.array([roots.get(brick.name, 0) for brick in unit.bricks], np.int32),
        heads=np.concatenate([graph.head for graph in graphs.values()]),
        free=np.concatenate([graph.free for graph in graphs.values()]),
        roles=np.concatenate(list(roles.values())),
        clashes=clashes,
        has_table=has_table,
        rows=rows,
        fits=np.concatenate(fits),
        part_on=part_on,
        finish_on=finish_on,
    )


def _roles(
    brick: Outline, graph: Fillings, unit: Unit, numbers: Mapping[Role, int], clashes: Array
) -> tuple[Array, Array]:
    """The role at each node, and the nodes whose bead has another in a brick that is given."""
    roles = np.zeros(len(graph.head), np.int32)
    for site, role in brick.roles(unit.cells).items():
        roles[graph.head == graph.bit_of.get(site, -1)] = numbers[role]
    barred = np.zeros(len(roles), bool)
    for other in unit.bricks:
        if other.submodule == brick.submodule and other.path is not None and not brick.halts:
            given = other.roles(unit.cells)
            for bead, site in enumerate(walk(entry_of(other.starts, unit.cells), other.path), 1):
                if site in given:
                    here = roles[graph.layer(bead)]
                    barred[graph.layer(bead)] |= clashes[here, numbers[given[site]]]
    return roles, barred


def _usable(graph: Fillings, barred: Array) -> Array:
    """The edges from which the brick can be finished without a barred node.

    If there are none, the bar is lifted: the rules for the whole design may still cope.
    """
    edges: Array = graph.onward >= 0
    usable, lost = edges.copy(), barred.copy()
    for beads in reversed(range(len(graph.starts) - 1)):
        layer = graph.layer(beads)
        usable[layer] &= ~lost[graph.onward[layer]]
        lost[layer] |= edges[layer].any(axis=1) & ~usable[layer].any(axis=1)
    return edges if lost[0] else usable


def _local(graph: Fillings, beads: int) -> Array:
    """The edges out of a layer, with the nodes of the next one counted from 0."""
    edges: Array = np.maximum(graph.onward[graph.layer(beads)] - graph.starts[beads + 1], -1)
    return edges


def _reaching(edges: Array, table: Array) -> Array:
    """For each node, the union of the rows of the table that its edges lead to."""
    return np.asarray(table[edges].any(axis=1))


class _Both:
    """Where two bricks of a submodule can both be finished from.

    They place each bead at the same time, and must not give it two roles. And once they have
    covered the same sites and stand on the same one, they can part only where they feel a
    difference: in their own beads, or in their surroundings.
    """

    def __init__(
        self, a: Outline, b: Outline, first: Fillings, second: Fillings, unit: Unit
    ) -> None:
        self.first, self.second = first, second
        states = zip(second.free.tolist(), second.head.tolist(), strict=True)
        node_of = {state: node for node, state in enumerate(states)}
        states = zip(first.free.tolist(), first.head.tolist(), strict=True)
        self.twin = np.array([node_of.get(state, -1) for state in states])
        """For each node of the first brick, the second's with the same sites, or -1."""
        self.part_on, self.finish_on = (
            np.full(len(self.twin), ANYWAY),
            np.full(len(self.twin), ANYWAY),
        )
        if a.turns != b.turns:
            self.twin[:] = -1
        elif any({a.name, b.name} <= set(case.bricks) for case in unit.cases):
            # The two bricks of a choice must end with a difference on some site.
            self.finish_on[first.layer(len(a.types))] = ANYWAY - 1
        else:
            self.part_on = _touched(first, _telling(a, b, unit), unit.delay)

    def tables(self, roles: Array, others: Array, clashes: Array) -> list[Array]:
        """For each layer, the pairs of nodes from which both can end. It fills `finish_on`."""
        first, second = self.first, self.second
        tables: list[Array] = []
        for beads in reversed(range(len(first.starts) - 1)):
            role, other = roles[first.layer(beads), None], others[None, second.layer(beads)]
            table = ~clashes[role, other]
            if tables:
                after = np.pad(tables[-1], (0, 1))  # An edge of -1 finds this border of False.
                mine, theirs = _local(first, beads), _local(second, beads)
                table &= _reaching(theirs, _reaching(mine, after).T).T
                table[self._doomed_twins(beads, after)] = False
            tables.append(table)
        return tables[::-1]

    def _doomed_twins(self, beads: int, after: Array) -> tuple[Array, Array]:
        """The twins in a layer that no difference between their beads could save."""
        first, second = self.first, self.second
        mine = np.flatnonzero(self.twin[first.layer(beads)] >= 0)
        nodes = mine + first.starts[beads]
        theirs = self.twin[nodes] - second.starts[beads]
        fit: Array = after[
            _local(first, beads)[mine, :, None], _local(second, beads)[theirs, None, :]
        ]
        alike = np.eye(6, dtype=bool)
        later = np.where(fit[:, alike], self.finish_on[first.onward[nodes]], 0)
        now = np.where(np.any(fit[:, ~alike], axis=1), self.part_on[nodes], 0)
        self.finish_on[nodes] = now | np.bitwise_or.reduce(later, axis=1)
        doomed = self.finish_on[nodes] & ~(first.free[nodes] | first.head[nodes]) == 0
        return mine[doomed], theirs[doomed]


def _telling(a: Outline, b: Outline, unit: Unit) -> set[Site]:
    """The sites around the cell on which the cases of two bricks differ."""
    seen: list[dict[Site, set[Occupant | None]]] = [defaultdict(set), defaultdict(set)]
    sites = {site for case in unit.cases for site, _ in case.occupants}
    for case in unit.cases:
        around = dict(case.occupants)
        for brick, occupants in zip((a, b), seen, strict=True):
            for site in sites if brick.name in case.bricks else ():
                occupants[site].add(around.get(site))
    return {site for site in sites if seen[0][site].isdisjoint(seen[1][site])}


def _touched(graph: Fillings, telling: set[Site], delay: int) -> Array:
    """At each node, the sites that a look-ahead in the cell touches, and ANYWAY if one tells."""

    def beside(sites: Array) -> Array:
        found = np.zeros_like(sites)
        for site, bit in graph.bit_of.items():
            found |= np.where(sites & bit, sum(graph.bit_of.get(n, 0) for n in neighbours(site)), 0)
        return found

    reached = np.zeros_like(graph.head)
    for _ in range(delay):
        reached = beside(reached | graph.head) & graph.free
    near = {other for site in telling for other in neighbours(site)}
    if not (tells := sum(graph.bit_of.get(site, 0) for site in near)):
        return np.full(len(reached), ANYWAY)
    touched: Array = beside(reached) | np.where(reached & tells, ANYWAY, 0)
    return touched
