"""The arrays on which the compiled search works."""

from __future__ import annotations

from typing import NamedTuple

from oridsl.folding.kernel.jit import Array, bit_count, inner

EMPTY = -1
NO, YES, UNLIKELY, LIKELY = range(4)
"""The states of a pair. The last two may still change, and the lowest bit says if it attracts."""
GIVEN, FIRST_VARIABLE = 1, 2
"""Variable 0 is never a rule, and variable 1 always is."""

MOST_BITS = 62
RANDOM, TOUCHED, TWICE, BARRED, EARLIER, WORK = range(6)
"""The registers: the random state; how many open pairs the steps touch; the masks of those that
occur twice in one look, that may not become rules, and that earlier levels depend on; and the
work that is left for the present partial solution."""

CASE, BRICK, PARTNER, BEAD = range(4)
"""The columns of a *level*, which has a row for each step that is decided in it. The partner is
the other brick of a choice, or the brick itself. The bead is the one that is placed, from 0. The
case is EMPTY for a brick that needs a shape but is only ever laid."""

BONDS, PAIRS = range(2)
"""The columns of a list of looks: the certain bonds, and the mask of the open pairs."""

ANYWAY = 1 << MOST_BITS
"""In a set of sites, the bit that stands for no site."""


class UnitArrays(NamedTuple):
    """A unit in numbers. A site is an index into a rectangle, and a move adds one of `offsets`."""

    delay: int
    first_barred: int  # from this variable on, none is chosen as a rule
    offsets: Array
    variables: Array  # of each pair of types
    types: Array  # of each brick's beads
    entries: Array  # the site before each brick
    words: Array  # what each case transcribes, and then EMPTY
    grids: Array  # each case's sites: a type, EMPTY, or below that a place in `Scratch.standing`
    placeholders: Array  # for each such place, its type until its bead is placed, or 0


class Routes(NamedTuple):
    """Where the open bricks can go. Their graphs are joined, and `node` is the earlier brick's.

    `part_on` and `finish_on` are for two bricks that have covered the same sites and stand on the
    same one. They hold ANYWAY if no difference is needed.
    """

    onward: Array  # [node, direction] is the next node, or -1
    roots: Array  # each brick's first node
    heads: Array  # the site of the bead at each node, as a bit
    free: Array  # the sites that are empty at each node
    roles: Array  # of the bead at each node, or 0
    clashes: Array  # [role, role] says whether no bead may have both
    has_table: Array  # [earlier, later] says whether `fits` covers two bricks
    rows: Array  # [later, node], plus the later brick's node, is an index into `fits`
    fits: Array  # whether two bricks can both be finished, with no bead in two roles
    part_on: Array  # [later, node] holds the sites on which a difference lets two bricks part here
    finish_on: Array  # [later, node] holds those on which a difference lets them both be finished


class Stretch(NamedTuple):
    """The steps of the latest few levels, the newest first."""

    steps: Array
    new: int  # how many belong to the level whose moves are to be picked
    staying: int  # how many will be in the next stretch too


class Population(NamedTuple):
    """Partial solutions, one in each row."""

    rules: Array  # the state of each variable
    moves: Array  # each brick's directions so far, and then EMPTY
    nodes: Array  # where each open brick stands in the graph


class Scratch(NamedTuple):
    """Working memory, since compiled code allocates none."""

    registers: Array
    standing: Array  # the type on each site of each brick, or its placeholder
    bits: Array  # of each variable, counted from 1, or 0 if it has none
    touched: Array  # the variable of each bit
    stack: Array  # a row for each bead of the look that is being listed
    looks: Array  # the look-aheads of the stretch, by step and then by first direction
    ends: Array  # the looks of a step and a direction begin at [6 * step + direction]
    options: Array  # for each brick, the set of directions that it could take
    picks: Array  # for each brick, the direction that it is to take, or EMPTY
    choices: Array  # a row for each brick, with where the search stood before its pick
    comparisons: Array  # a row for each, as `decisions.py` describes
    sides: Array  # the looks that they compare
    trail: Array  # a row for each guess that may yet be taken back


@inner
def random(scratch: Scratch) -> int:
    """Xorshift, in 62 bits."""
    state: int = scratch.registers[RANDOM]
    state ^= state << 13
    state ^= (state >> 7) & (2**57 - 1)
    state ^= state << 17
    scratch.registers[RANDOM] = state
    return state & (ANYWAY - 1)


@inner
def random_bit(scratch: Scratch, mask: int) -> int:
    for _ in range((random(scratch) >> 40) * bit_count(mask) >> 22):
        mask &= mask - 1
    return mask & -mask
