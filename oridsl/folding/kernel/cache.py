"""Steps already searched. The key is the whole window, the quotas and the nascent beads.

Each entry also names the entry that followed it last time. An entry and a move fix all of the
next key but the sites and the bead that enter it, so comparing those compares the whole key.
Entry 0 is no entry. A full cache is emptied.
"""

import hashlib
from typing import NamedTuple

import numpy as np

from oridsl import limits
from oridsl.folding.kernel.encoding import Code
from oridsl.folding.kernel.grid import Grid, cell_at
from oridsl.folding.kernel.jit import Array, inner, unsigned

BYTES = 64 * 2**20

_WIDEST = (2 * limits.DELAY + 3) ** 2
_SALT = np.frombuffer(hashlib.shake_128().digest(8 * _WIDEST), np.int64).copy()

_ANSWER = np.dtype(
    [
        ("next", np.int32),  # the entry that followed...
        ("via", np.int16),  # ...this move
        ("first", np.int16),  # the first foldable move, as direction << 6 | bonds
        ("moves", np.int16),  # how many moves are foldable
        ("score", np.int16),
    ]
)


class Cache(NamedTuple):
    capacity: int
    keys: Array  # by entry: the window's cells, the quotas if it is inertial, the nascent types
    answers: Array
    news: Array  # by entry: the type, then the cells, that entered the key of its `next`
    foldable: Array  # by entry and direction: a set of bond masks; filled only for a tie
    slots: Array  # an open-addressed table from key to entry
    used: Array  # one number: how many entries there are


def new_cache(code: Code, length: int, capacity: int | None) -> Cache:
    """A cache of `capacity` entries; by default, what pays for a fold, within `BYTES`."""
    quotas = code.delay - 1 if code.inertial else 0
    width, news = len(code.window) + quotas + code.delay, 1 + code.entering.shape[1]
    if capacity is None:
        capacity = min(
            length // 4 + 4000, BYTES // (4 * (width + news) + _ANSWER.itemsize + 48 + 16)
        )
    rows = capacity + 2  # entry 0, and a draft
    return Cache(
        capacity,
        np.empty((rows, width), np.uint32),
        np.zeros(rows, _ANSWER),
        np.empty((rows, news), np.uint32),
        np.empty((rows, 6), np.int64),
        np.zeros(1 << (capacity * 4 // 3 + 1).bit_length(), np.int32),
        np.zeros(1, np.int64),
    )


@inner
def link(cache: Cache, entry: int, move: int, following: int, code: Code) -> None:
    """Note that this move led from one entry to the other."""
    cache.answers[entry]["next"], cache.answers[entry]["via"] = following, move
    key, news, entering = cache.keys[following], cache.news[entry], code.entering[move >> 6]
    news[0] = key[-1]
    for position in range(len(entering)):
        news[position + 1] = key[entering[position]]


@inner
def follower(
    cache: Cache, entry: int, move: int, code: Code, grid: Grid, x: int, y: int, phase: int
) -> int:
    """The entry that followed last time, if this move to (x, y) brings in the same; else 0."""
    answer, news = cache.answers[unsigned(entry)], cache.news[unsigned(entry)]
    if answer["via"] != move or news[0] != code.word[unsigned(phase + code.delay - 1)]:
        return 0
    entering = code.entering[unsigned(move >> 6)]
    for position in range(len(entering)):
        index = entering[position]
        cell = cell_at(grid, x + code.window[index, 0], y + code.window[index, 1])
        if news[position + 1] != grid.cells[cell]:
            return 0
    return int(answer["next"])


@inner
def draft(cache: Cache, code: Code, grid: Grid, quotas: Array, x: int, y: int, phase: int) -> int:
    """Write the key of this step into the first unused entry, and return that."""
    entry = int(cache.used[0] + 1)
    key, sites = cache.keys[entry], len(code.window)
    for index in range(sites):
        key[index] = grid.cells[cell_at(grid, x + code.window[index, 0], y + code.window[index, 1])]
    nascent = len(key) - code.delay
    for level in range(nascent - sites):
        key[unsigned(sites + level)] = quotas[level]
    for level in range(code.delay):
        key[unsigned(nascent + level)] = code.word[unsigned(phase + level)]
    return entry


@inner
def slot_of(cache: Cache, entry: int) -> int:
    """The slot that holds an entry with the same key, or the empty one where it belongs."""
    key, mask, mixed = cache.keys[entry], len(cache.slots) - 1, 0
    for index in range(len(key)):
        mixed += key[index] * _SALT[index]
    slot = mixed >> 32 & mask
    while cache.slots[slot]:
        differences, other_key = 0, cache.keys[cache.slots[slot]]
        for index in range(len(key)):
            differences |= key[index] ^ other_key[index]
        if not differences:
            break
        slot = (slot + 1) & mask
    return slot


@inner
def empty(cache: Cache) -> None:
    cache.used[0] = 0
    for slot in range(len(cache.slots)):
        cache.slots[slot] = 0
