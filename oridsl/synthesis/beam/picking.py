"""Picks the next move of each brick of a partial solution. This is compiled code."""

from __future__ import annotations

from oridsl.folding.kernel.jit import Array, inner, top_bit
from oridsl.synthesis.beam.arrays import (
    ANYWAY,
    EMPTY,
    Outlook,
    Population,
    Scratch,
    random,
    random_bit,
)
from oridsl.synthesis.beam.decisions import best_moves


@inner
def _together(moves: Array, a: int, b: int, index: int) -> bool:
    """Whether two bricks agree in all their moves before this one."""
    while index > 0 and moves[a, index - 1] == moves[b, index - 1]:
        index -= 1
    return index == 0


@inner
def _converged(outlook: Outlook, first: int, second: int) -> bool:
    same_head = outlook.heads[first] == outlook.heads[second]
    return bool(same_head and outlook.free[first] == outlook.free[second])


@inner
def _differences(outlook: Outlook, moves: Array, a: int, b: int, index: int) -> int:
    """The sites on which two open bricks have different beads before this move, and ANYWAY."""
    first, second, sites = outlook.roots[a], outlook.roots[b], ANYWAY
    for earlier in range(index):
        first = outlook.onward[first, moves[a, earlier]]
        second = outlook.onward[second, moves[b, earlier]]
        sites |= outlook.heads[first] ^ outlook.heads[second]
    return sites


@inner
def _agree(
    outlook: Outlook, picks: Array, old: Population, row: int, a: int, b: int, index: int
) -> bool:
    """Whether two open bricks may take the moves picked for them. `a` is the earlier brick."""
    here = old.nodes[row, a]
    first, second = outlook.onward[here, picks[a]], outlook.onward[old.nodes[row, b], picks[b]]
    role, other = outlook.roles[first], outlook.roles[second]
    if role and other and role != other:
        return False
    if outlook.has_table[a, b] and not outlook.fits[outlook.rows[b, first] + second]:
        return False
    there = old.nodes[row, b]
    if picks[a] != picks[b] and _converged(outlook, here, there):
        return bool(outlook.felt[b, here] & _differences(outlook, old.moves[row], a, b, index))
    if picks[a] == picks[b] and _converged(outlook, first, second):
        return bool(outlook.hope[b, first] & _differences(outlook, old.moves[row], a, b, index))
    return True


@inner
def pick_moves(
    outlook: Outlook, scratch: Scratch, level: Array, old: Population, row: int, start: int
) -> bool:
    """Pick a move for each brick, and set the goals. False if the bricks cannot agree.

    Half of the time a brick tries first the move that is best under the decision `start`.
    """
    moves, picks, index = old.moves[row], scratch.picks, level[0, 3]
    for brick in range(len(picks)):
        picks[brick] = EMPTY
    first = random(scratch) % len(picks)
    for turn in range(len(picks)):
        brick = (first + turn) % len(picks)
        options = scratch.options[brick]
        easy = 0
        if options & (options - 1) and random(scratch) & 64:
            for step in range(len(level)):
                if level[step, 1] == brick:
                    easy = best_moves(scratch, step, start)
                    break
        while options and picks[brick] == EMPTY:
            option = random_bit(scratch, options & easy if options & easy else options)
            options ^= option
            picks[brick] = top_bit(option)
            for other in range(len(picks) if moves[brick, index] == EMPTY else 0):
                if other == brick or picks[other] == EMPTY:
                    continue
                a, b = min(brick, other), max(brick, other)
                if not _agree(outlook, picks, old, row, a, b, index):
                    picks[brick] = EMPTY
                    break
        if scratch.options[brick] and picks[brick] == EMPTY:
            return False
    for step in range(len(level)):
        brick, partner = level[step, 1], level[step, 2]
        scratch.goals[step] = 0 if picks[brick] == EMPTY else 1 << picks[brick]
        if picks[partner] != EMPTY and partner != brick and _together(moves, brick, partner, index):
            scratch.goals[step] |= 1 << picks[partner]
    return True
