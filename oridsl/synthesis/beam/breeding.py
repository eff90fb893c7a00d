"""From partial solutions to ones that are a level longer. This is compiled code.

A child first picks a move for each brick. A short local search then looks for rules under which
those moves are the best. Pairs on which that does not depend stay undecided, so that later steps
can use them.
"""

from __future__ import annotations

from oridsl.folding.kernel.jit import Array, entry, inner
from oridsl.synthesis.beam.arrays import (
    BARRED,
    EMPTY,
    MOST_BITS,
    NO,
    TOUCHED,
    TWICE,
    UNDECIDED,
    Outlook,
    Population,
    Scratch,
    UnitArrays,
    random,
)
from oridsl.synthesis.beam.decisions import decide, needed_pairs
from oridsl.synthesis.beam.looks import list_level
from oridsl.synthesis.beam.picking import pick_moves


@inner
def _copy(old: Population, row: int, new: Population, child: int) -> None:
    for variable in range(old.rules.shape[1]):
        new.rules[child, variable] = old.rules[row, variable]
    for brick in range(old.moves.shape[1]):
        new.nodes[child, brick] = old.nodes[row, brick]
        for index in range(old.moves.shape[2]):
            new.moves[child, brick, index] = old.moves[row, brick, index]


@inner
def _settle(scratch: Scratch, steps: int, decision: int, rules: Array) -> None:
    needed = needed_pairs(scratch, steps, decision)
    for position in range(scratch.registers[TOUCHED]):
        if position >= MOST_BITS:
            rules[scratch.touched[position]] = NO
        elif needed >> position & 1:
            rules[scratch.touched[position]] = decision >> position & 1


@inner
def _embody(tables: UnitArrays, ghost: int, bead: int, rules: Array) -> bool:
    """Give a bead the rules that were decided for its ghost. False if it has others."""
    for other in range(len(tables.variables)):
        promised, real = tables.variables[ghost, other], tables.variables[bead, other]
        if promised and rules[promised] != UNDECIDED:
            if rules[real] == UNDECIDED:
                rules[real] = rules[promised]
            elif rules[real] != rules[promised]:
                return False
    return True


@inner
def _advance(
    tables: UnitArrays, outlook: Outlook, picks: Array, index: int, new: Population, child: int
) -> bool:
    """Make the moves that were picked. False if a new bead cannot do what its ghost did."""
    moves = new.moves[child]
    for brick in range(len(picks)):
        if picks[brick] == EMPTY or moves[brick, index] != EMPTY:
            continue
        moves[brick, index] = picks[brick]
        new.nodes[child, brick] = outlook.onward[new.nodes[child, brick], picks[brick]]
        place = brick * tables.grids.shape[1] + tables.entries[brick]
        for earlier in range(index + 1):
            place += tables.offsets[moves[brick, earlier]]
        ghost = tables.ghosts[place]
        if ghost and not _embody(tables, ghost, tables.types[brick, index], new.rules[child]):
            return False
    return True


@entry
def breed(
    tables: UnitArrays,
    outlook: Outlook,
    scratch: Scratch,
    level: Array,
    old: Population,
    tries: Array,
    new: Population,
) -> int:
    """Give each partial solution so many tries for a child. The result is how many are born."""
    children = 0
    for row in range(len(old.rules)):
        scratch.registers[TOUCHED] = scratch.registers[TWICE] = scratch.registers[BARRED] = 0
        viable = list_level(tables, outlook, scratch, level, old, row)
        for _ in range(tries[row] if viable else 0):
            start = random(scratch) & random(scratch) & random(scratch) & ~scratch.registers[BARRED]
            if not pick_moves(outlook, scratch, level, old, row, start):
                continue
            decision = decide(scratch, len(level), start)
            if decision < 0:
                continue
            _copy(old, row, new, children)
            _settle(scratch, len(level), decision, new.rules[children])
            if _advance(tables, outlook, scratch.picks, level[0, 3], new, children):
                children += 1
        for position in range(scratch.registers[TOUCHED]):
            scratch.bits[scratch.touched[position]] = 0
    return children
