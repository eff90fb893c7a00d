"""Which moves the bricks of a partial solution can make together. This is compiled code."""

from __future__ import annotations

from oridsl.folding.kernel.jit import Array, inner
from oridsl.synthesis.beam.arrays import ANYWAY, EMPTY, Population, Routes


@inner
def _together(moves: Array, a: int, b: int, index: int) -> bool:
    """Whether two bricks agree in all their moves before this one."""
    while index > 0 and moves[a, index - 1] == moves[b, index - 1]:
        index -= 1
    return index == 0


@inner
def _converged(routes: Routes, first: int, second: int) -> bool:
    same_head = routes.heads[first] == routes.heads[second]
    return bool(same_head and routes.free[first] == routes.free[second])


@inner
def _differences(routes: Routes, moves: Array, a: int, b: int, index: int) -> int:
    """The sites on which two open bricks have different beads before this move, and ANYWAY."""
    first, second, sites = routes.roots[a], routes.roots[b], ANYWAY
    for earlier in range(index):
        first = routes.onward[first, moves[a, earlier]]
        second = routes.onward[second, moves[b, earlier]]
        sites |= routes.heads[first] ^ routes.heads[second]
    return sites


@inner
def _agree(
    routes: Routes, picks: Array, old: Population, row: int, a: int, b: int, index: int
) -> bool:
    """Whether two open bricks may take the moves picked for them. `a` is the earlier brick."""
    here = old.nodes[row, a]
    first, second = routes.onward[here, picks[a]], routes.onward[old.nodes[row, b], picks[b]]
    if routes.clashes[routes.roles[first], routes.roles[second]]:
        return False
    if routes.has_table[a, b] and not routes.fits[routes.rows[b, first] + second]:
        return False
    there = old.nodes[row, b]
    if picks[a] != picks[b] and _converged(routes, here, there):
        return bool(routes.part_on[b, here] & _differences(routes, old.moves[row], a, b, index))
    if picks[a] == picks[b] and _converged(routes, first, second):
        return bool(routes.finish_on[b, first] & _differences(routes, old.moves[row], a, b, index))
    return True


@inner
def suits(routes: Routes, picks: Array, old: Population, row: int, brick: int, index: int) -> bool:
    """Whether the move picked for a brick agrees with those of all bricks before it."""
    for other in range(brick if picks[brick] != EMPTY else 0):
        if picks[other] != EMPTY and not _agree(routes, picks, old, row, other, brick, index):
            return False
    return True


@inner
def move_of(moves: Array, picks: Array, brick: int, index: int) -> int:
    """The move that a brick has made or is to make, or EMPTY if it has halted."""
    move: int = picks[brick] if moves[brick, index] == EMPTY else moves[brick, index]
    return move


@inner
def goal_of(moves: Array, picks: Array, brick: int, partner: int, index: int) -> int:
    """The set of directions that must be best. The two bricks of a choice tie where they part."""
    own, other = move_of(moves, picks, brick, index), move_of(moves, picks, partner, index)
    ties = other != EMPTY and other != own and _together(moves, brick, partner, index)
    return 1 << own | 1 << other if ties else 1 << own
