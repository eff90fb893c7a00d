"""One step by branch and bound, on a stack of its own so that it can pause and go on.

A set of bond masks is an integer with bit m set for the mask m.

The inertial dynamics needs no list of what is kept. A look-ahead is still kept exactly if, bead by
bead, it has as many bonds as the best had when that bead was transcribed. These numbers, counted
from the growing end, are the *quotas*. docs/dynamics.md has the argument.
"""

from typing import NamedTuple

import numpy as np

from oridsl.folding.kernel.encoding import Code
from oridsl.folding.kernel.grid import UNBOUNDED
from oridsl.folding.kernel.jit import Array, bit_count, inner, top_bit, unsigned
from oridsl.folding.kernel.patch import CENTRE, TAKEN, Patch, beside, count_at, spread

_MASKS = range(63)  # no bead bonds with its predecessor, so none has six bonds
_SUBSETS = np.array([sum(1 << m for m in _MASKS if m & of == m) for of in _MASKS])
_FEWER_THAN = np.array([sum(1 << m for m in _MASKS if m.bit_count() < n) for n in range(8)])

_FRAME = np.dtype(
    [
        ("origin", np.int64),  # the site of the bead before
        ("before", np.int64),  # the bonds of the earlier levels
        ("directions", np.int64),  # those still to try, as a mask
        ("direction", np.int64),
        ("choices", np.int64),  # the set of bond masks still to try in this direction
        ("bonds", np.int64),
    ]
)
_STATE = np.dtype([(name, np.int64) for name in ("level", "best", "wanted")])


class LookAheadSearch(NamedTuple):
    """In `state`, `best` is the highest score so far. A look-ahead matters only if it reaches
    `wanted`: as much as `best` for a new first move, and more for one that has reached it already.
    """

    frames: Array  # one for each level
    state: Array  # one record
    foldable: Array  # for each direction, the set of bond masks that reach `best`
    quotas: Array  # by level: the bonds that it and those before it must form; 0 if oblivious


def new_search(delay: int) -> LookAheadSearch:
    foldable, quotas = np.zeros(6, np.int64), np.zeros(delay, np.int64)
    return LookAheadSearch(np.zeros(delay, _FRAME), np.zeros(1, _STATE), foldable, quotas)


@inner
def shift_quotas(quotas: Array, bonds: int) -> None:
    """Count the quotas from the next bead on, now that it is stabilised with so many bonds."""
    for level in range(len(quotas) - 1):
        quotas[level] = max(0, quotas[level + 1] - bonds)
    quotas[len(quotas) - 1] = 0


@inner
def begin(search: LookAheadSearch, patch: Patch, floor: int) -> None:
    """Start on a loaded patch in which some move, if there is any, scores at least `floor`."""
    state = search.state[0]
    state["level"], state["best"], state["wanted"] = 0, floor, floor
    for direction in range(6):
        search.foldable[direction] = 0
    _open(search, 0, CENTRE, 0, _promising(patch, 0, CENTRE, floor))


@inner
def _open(search: LookAheadSearch, level: int, origin: int, before: int, directions: int) -> None:
    frame = search.frames[unsigned(level)]
    frame["origin"], frame["before"] = origin, before
    frame["directions"], frame["choices"] = directions, 0


@inner
def _promising(patch: Patch, level: int, origin: int, missing: int) -> int:
    """The free directions in which the beads from this level on might form `missing` bonds."""
    directions = 0
    for direction in range(6):
        site = beside(origin, direction)
        hope = count_at(patch.pull[site], level) + patch.ahead[unsigned(level), site]
        directions |= (hope - patch.taken[site] >= missing) << direction
    return directions


@inner
def _choices(patch: Patch, arity: int, level: int, site: int) -> int:
    """The sets of bonds worth trying for the bead of this level.

    After level 0 only the score matters. A bond that the bead can afford, whatever comes later,
    costs its partner at most one later bond, so leaving it out gains nothing and meets no quota.
    """
    possible = 0
    for towards in range(6):
        other = beside(site, towards)
        willing = count_at(patch.likes[other], level) & (patch.room[other] > 0)
        possible |= willing << towards
    if arity == UNBOUNDED:
        return 1 << possible
    affordable = max(0, arity - bit_count(patch.nascent_likes[level])) if level else 0
    least = min(affordable, bit_count(possible))
    return int(_SUBSETS[possible] & _FEWER_THAN[arity + 1] & ~_FEWER_THAN[least])


@inner
def _lay(patch: Patch, arity: int, level: int, site: int, bonds: int, sign: int) -> None:
    """Put a nascent bead down (sign 1) or take it up again (sign −1)."""
    room = arity - bit_count(bonds)
    likes = patch.nascent_likes[unsigned(level)] if room else 0
    patch.taken[site] += sign * TAKEN
    patch.room[site], patch.likes[site] = room, likes if sign > 0 else 0
    spread(patch, site, sign * likes)
    while bonds and arity != UNBOUNDED:
        towards = top_bit(bonds)
        bonds ^= 1 << towards
        other = beside(site, towards)
        if patch.room[other] == (1 if sign > 0 else 0):
            spread(patch, other, -sign * patch.likes[other])
        patch.room[other] -= sign


@inner
def _record(search: LookAheadSearch, score: int) -> None:
    """Note that the move now tried at level 0 scores this much, which is no less than the best."""
    state, first = search.state[0], search.frames[0]
    if score > state["best"]:
        state["best"] = score
        for direction in range(6):
            search.foldable[direction] = 0
    search.foldable[first["direction"]] |= 1 << first["bonds"]


@inner
def proceed(search: LookAheadSearch, patch: Patch, code: Code, depth: int, fuel: int) -> int:
    """Search on, and return the fuel that is left. If that is 0, the search is not over."""
    state, arity = search.state[0], code.arity
    level, wanted = state["level"], state["wanted"]
    # Under equation (1) every prefix competes, which covers dead ends. Inertia drops them.
    first_competing = depth - 1 if code.inertial else 0
    while fuel > 1:
        fuel -= 1
        frame = search.frames[unsigned(level)]
        if not frame["choices"]:
            if not frame["directions"]:
                if level == 0:
                    return fuel
                level -= 1
                frame = search.frames[unsigned(level)]
                site = beside(frame["origin"], frame["direction"])
                _lay(patch, arity, level, site, frame["bonds"], -1)
                continue
            frame["direction"] = top_bit(frame["directions"])
            frame["directions"] ^= 1 << frame["direction"]
            site = beside(frame["origin"], frame["direction"])
            frame["choices"] = _choices(patch, arity, level, site)
        site = beside(frame["origin"], frame["direction"])
        bonds = frame["bonds"] = top_bit(frame["choices"])
        frame["choices"] ^= 1 << bonds
        score = frame["before"] + bit_count(bonds)
        if level == 0:
            wanted = state["best"]  # A new first move matters even if it only ties.
        if score < search.quotas[unsigned(level)]:
            continue
        if score >= wanted and level >= first_competing:
            _record(search, score)
            wanted = score + 1
        if score + patch.ahead[unsigned(level), site] < wanted or level + 1 == depth:
            continue
        # The new bead adds no pull for its successor, so this test can come before laying it.
        directions = _promising(patch, level + 1, site, wanted - score)
        if directions:
            _lay(patch, arity, level, site, bonds, 1)
            level += 1
            _open(search, level, site, score, directions)
    state["level"], state["wanted"] = level, wanted
    return 0
