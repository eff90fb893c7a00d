"""The compiled loops that stabilise beads and take them back."""

import numpy as np

from oridsl.folding.kernel.cache import Cache, draft, empty, follower, link, slot_of
from oridsl.folding.kernel.encoding import Code
from oridsl.folding.kernel.grid import (
    DX,
    DY,
    ROOM_BITS,
    UNBOUNDED,
    VIEW,
    Grid,
    cell_at,
    focus,
    give_room,
    is_full,
    put,
)
from oridsl.folding.kernel.jit import Array, bit_count, entry, inner, top_bit, unsigned
from oridsl.folding.kernel.patch import Patch, load
from oridsl.folding.kernel.search import LookAheadSearch, begin, proceed, shift_quotas

PAUSED, FULL, TIE, TRAPPED = range(4)
NO_MOVE = -1

HEAD = np.dtype(
    [
        ("x", np.int64),
        ("y", np.int64),
        ("beads", np.int64),
        ("bonds", np.int64),
        ("entry", np.int64),  # the cache entry of the next step, if that is known
        ("searching", np.int64),  # whether that entry is a draft whose search has paused
        ("move", np.int64),  # the next move, if that is decided
    ]
)


@inner
def _depth(code: Code, phase: int) -> int:
    """How many beads are nascent."""
    depth = code.delay
    while not code.word[phase + depth - 1]:
        depth -= 1
    return depth


@inner
def _keep(cache: Cache, draft: int, search: LookAheadSearch) -> None:
    """Turn a draft into an entry, with the answer of its finished search."""
    answer = cache.answers[draft]
    answer["via"], answer["moves"], answer["score"] = NO_MOVE, 0, search.state[0]["best"]
    for direction in range(5, -1, -1):
        masks = search.foldable[direction]
        if masks:
            answer["moves"] += bit_count(masks)
            answer["first"] = direction << 6 | top_bit(masks & -masks)
    if answer["moves"] > 1:
        for direction in range(6):
            cache.foldable[draft, direction] = search.foldable[direction]
    if cache.capacity:
        cache.slots[slot_of(cache, draft)] = cache.used[0] = draft


@entry
def advance(
    heads: Array,
    code: Code,
    grid: Grid,
    cache: Cache,
    patch: Patch,
    search: LookAheadSearch,
    log: Array,
    steps: int,
    take_first: bool,
    fuel: int,
) -> int:
    """Stabilise up to `steps` beads, and say why no more. Their moves go to the rows of `log`."""
    head = heads[0]
    x, y, current, move = head["x"], head["y"], head["entry"], head["move"]
    phase, searching = head["beads"] % code.period, head["searching"]
    focus(grid, x, y)
    focus_x, focus_y, slack = x, y, VIEW - code.delay - 1
    previous = via = floor = done = formed = 0
    reason = PAUSED
    while done < steps:
        if move == NO_MOVE:
            if not current:
                if 0 < cache.capacity == cache.used[0]:
                    empty(cache)
                    previous = 0
                new = draft(cache, code, grid, search.quotas, x, y, phase)
                current = cache.slots[slot_of(cache, new)]
                fuel = max(0, fuel - len(code.window) // 8)
                if not current:
                    current, searching = new, 1
                    nascent = code.word[phase : phase + _depth(code, phase)]
                    load(patch, code, cache.keys[new], nascent)
                    begin(search, patch, floor)
                    fuel = max(0, fuel - len(code.window))
                if previous and cache.capacity:
                    link(cache, previous, via, current, code)
            if searching:
                fuel = proceed(search, patch, code, _depth(code, phase), fuel)
                if not fuel:
                    break
                _keep(cache, current, search)
                searching = 0
            answer = cache.answers[unsigned(current)]
            if code.inertial:
                search.quotas[_depth(code, phase) - 1] = answer["score"]
            if answer["moves"] != 1 and not (answer["moves"] and take_first):
                reason = TIE if answer["moves"] else TRAPPED
                break
            move = answer["first"]
        if is_full(grid):
            reason = FULL
            break

        direction, bonds = move >> 6, move & 63
        x, y, room = x + DX[unsigned(direction)], y + DY[unsigned(direction)], code.arity
        if max(abs(x - focus_x), abs(y - focus_y)) > slack:
            focus(grid, x, y)
            focus_x, focus_y = x, y
        if room != UNBOUNDED:
            room -= bit_count(bonds)
            give_room(grid, x, y, bonds, -1)
        put(grid, x, y, code.word[unsigned(phase)] << ROOM_BITS | room)
        log[0, unsigned(done)], log[1, unsigned(done)] = direction, bonds
        done, formed = done + 1, formed + bit_count(bonds)
        if code.inertial:
            shift_quotas(search.quotas, bit_count(bonds))
        phase = phase + 1 if phase + 1 < code.period else 0

        previous, via, current, move, floor = current, move, 0, NO_MOVE, 0
        if previous:
            answer = cache.answers[unsigned(previous)]
            floor = answer["score"] - bit_count(bonds)  # the rest of the look-ahead that won
            current = follower(cache, previous, via, code, grid, x, y, phase)
    head["x"], head["y"], head["entry"], head["move"] = x, y, current, move
    head["beads"], head["bonds"] = head["beads"] + done, head["bonds"] + formed
    head["searching"] = searching
    return reason


@entry
def retract(heads: Array, grid: Grid, arity: int, path: Array, masks: Array) -> None:
    """Take back the last beads, which made these moves."""
    head = heads[0]
    x, y = head["x"], head["y"]
    for index in range(len(path) - 1, -1, -1):
        if (len(path) - 1 - index) % (VIEW - 1) == 0:
            focus(grid, x, y)
        grid.cells[cell_at(grid, x, y)] = 0
        if arity != UNBOUNDED:
            give_room(grid, x, y, masks[index], 1)
        x, y = x - DX[path[index]], y - DY[path[index]]
        head["bonds"] -= bit_count(masks[index])
    head["x"], head["y"], head["entry"], head["move"] = x, y, 0, NO_MOVE
    head["beads"] -= len(path)
