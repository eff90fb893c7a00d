"""The stabilised beads, in square tiles that exist only where a bead has been.

A cell is 0 for a free site. Otherwise it holds a bead's type code and, in its low bits, the
room that the bead has for further bonds. Tile 0 stands for every tile that does not exist.
"""

from typing import NamedTuple

import numpy as np

from oridsl.folding import memory
from oridsl.folding.kernel.jit import Array, entry, inner, unsigned
from oridsl.model.lattice import OFFSETS

ROOM_BITS = 3
ROOM = (1 << ROOM_BITS) - 1
UNBOUNDED = 6
"""An arity that no bead can exceed. Under it, room is not counted."""

DX, DY = np.array(OFFSETS).T.copy()

_SHIFT = 4
_SIDE = 1 << _SHIFT
_TILE = _SIDE * _SIDE
VIEW = 2 * _SIDE
"""After `focus`, the sites this far away in x and y can be read and written."""


class Grid(NamedTuple):
    cells: Array
    places: Array  # the coordinates of each tile
    slots: Array  # an open-addressed table from coordinates to tile
    near: Array  # where the cells of the tiles in view start, by their coordinates modulo 8
    used: Array  # one number: how many tiles exist


def new_grid() -> Grid:
    cells, places = np.zeros(64 * _TILE, np.uint32), np.zeros((64, 2), np.int64)
    slots = np.zeros(4096, np.int32)  # most folds then never load `_index_tiles`
    return Grid(cells, places, slots, np.zeros(64, np.int64), np.ones(1, np.int64))


def grow(grid: Grid) -> None:
    """Make space for more tiles, in place: large arrays are then remapped and not copied."""
    more = max(64, len(grid.places) // 8)
    memory.require(2 * more * _TILE * grid.cells.itemsize)  # the rest is for the path and slots
    tiles = len(grid.places) + more
    grid.cells.resize(tiles * _TILE, refcheck=False)
    grid.places.resize((tiles, 2), refcheck=False)
    if len(grid.slots) < 2 * tiles:
        grid.slots.fill(0)
        grid.slots.resize(2 * len(grid.slots), refcheck=False)
        _index_tiles(grid)


@inner
def _slot(grid: Grid, column: int, row: int) -> int:
    """The slot that holds this tile, or the empty one where it belongs."""
    mask = len(grid.slots) - 1
    slot = (column * 0x2545F4914F6CDD1D + row * 0x61C8864680B583EB) >> 32 & mask
    while True:
        tile = grid.slots[slot]
        if not tile or (grid.places[tile, 0] == column and grid.places[tile, 1] == row):
            return slot
        slot = (slot + 1) & mask


@entry
def _index_tiles(grid: Grid) -> None:
    for tile in range(1, grid.used[0]):
        grid.slots[_slot(grid, grid.places[tile, 0], grid.places[tile, 1])] = tile


@inner
def is_full(grid: Grid) -> bool:
    return bool(grid.used[0] == len(grid.places))


@inner
def _near(x: int, y: int) -> int:
    return unsigned((y >> _SHIFT & 7) << 3 | x >> _SHIFT & 7)


@inner
def focus(grid: Grid, x: int, y: int) -> None:
    for v in range(y - VIEW, y + VIEW + 1, _SIDE):
        for u in range(x - VIEW, x + VIEW + 1, _SIDE):
            grid.near[_near(u, v)] = grid.slots[_slot(grid, u >> _SHIFT, v >> _SHIFT)] * _TILE


@inner
def cell_at(grid: Grid, x: int, y: int) -> int:
    """The index in `cells` of a site in view."""
    return unsigned(grid.near[_near(x, y)] + ((y & _SIDE - 1) << _SHIFT | x & _SIDE - 1))


@inner
def put(grid: Grid, x: int, y: int, cell: int) -> None:
    """Write a site in view. The grid must not be full."""
    if not grid.near[_near(x, y)]:
        tile = grid.used[0]
        grid.used[0] += 1
        grid.slots[_slot(grid, x >> _SHIFT, y >> _SHIFT)] = tile
        grid.places[tile, 0], grid.places[tile, 1] = x >> _SHIFT, y >> _SHIFT
        grid.near[_near(x, y)] = tile * _TILE
    grid.cells[cell_at(grid, x, y)] = cell


@inner
def give_room(grid: Grid, x: int, y: int, bonds: int, amount: int) -> None:
    """Change the room of each neighbour in the mask `bonds`."""
    for towards in range(6):
        if bonds >> towards & 1:
            grid.cells[cell_at(grid, x + DX[towards], y + DY[towards])] += amount


@entry
def scatter(grid: Grid, beads: Array) -> int:
    """Write rows of (x, y, cell) until the grid is full, and say how many were written."""
    for index in range(len(beads)):
        if is_full(grid):
            return index
        focus(grid, beads[index, 0], beads[index, 1])
        put(grid, beads[index, 0], beads[index, 1], beads[index, 2])
    return len(beads)
