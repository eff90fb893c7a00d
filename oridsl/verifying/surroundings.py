"""The environments that a stretch of laid bricks gives to the submodule that folds next."""

from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

from oridsl.verifying.tables import STEPS, Point, Tables, need

Beads = frozenset[tuple[str, int, int]]


class View(NamedTuple):
    """A state without its positions. Its cell starts at column 0, and `above` at `offset`."""

    submodule: str
    westward: bool
    behind: tuple[str, ...]
    above: tuple[str, ...]
    offset: int


def surroundings(tables: Tables, view: View) -> Iterator[Beads]:
    """The beads within reach, around the growing end, for each choice of the arm's types."""
    height, submodule = tables.height, tables.submodules[view.submodule]
    taken, left, right = _painted(tables, view)
    near, far = tables.bricks[view.behind[0]].turner, tables.bricks[view.above[-1]].turner
    if tables.arm and (far if view.westward else near):
        for line in range(1 - 2 * height, 2 * height + tables.delay + 1):
            column, types = tables.arm[(line + height * view.westward) % (2 * height)]
            if view.westward or line >= -height:
                taken[right - 1 - column if view.westward else left + column, line] = types

    def surely_empty(column: int, line: int) -> bool:
        if column >= right:
            return far and line > -2 * height
        if column < left:
            return (near and line >= -height) or (column == left - 1 and line >= height)
        return line >= 0

    entry = tables.entry(tables.bricks[view.behind[-1]].ends or "")
    cell = product(range(submodule["width"]), range(height * (1 + submodule["turner"])))
    felt = front = {entry, *cell}
    for _ in range(tables.delay + 1):
        touched = {tables.step(point, way) for point in front for way in STEPS} - felt
        felt, front = felt | touched, touched - taken.keys()
    felt |= {tables.point(x, y) for x, y in submodule["senses"]}
    for point in sorted(felt - taken.keys()):
        need(surely_empty(*point), f"{view.submodule} can feel sites that no state describes")
    (x0, y0), points = tables.axial(entry), list(felt & taken.keys())
    sites = [tables.axial(point) for point in points]
    for filling in product(*(taken[point] for point in points)):
        yield frozenset((t, x - x0, y - y0) for t, (x, y) in zip(filling, sites, strict=True))


def _painted(tables: Tables, view: View) -> tuple[dict[Point, list[str]], int, int]:
    """The bricks' beads, the first known column of this row, and the end of the row above."""
    taken: dict[Point, list[str]] = {}
    left, right = 0, view.offset
    for brick in (tables.bricks[name] for name in reversed(view.behind)):
        left -= 0 if brick.turner else brick.width
        for (column, line), each in brick.beads.items():
            if brick.turner:
                taken[left - 1 - column, line - tables.height] = [each]
            else:
                taken[left + column, line] = [each]
    for brick in (tables.bricks[name] for name in view.above):
        right += 0 if brick.turner else brick.width
        for (column, line), each in brick.beads.items():
            if brick.turner:
                taken[right + column, line - 2 * tables.height] = [each]
            else:
                taken[right - 1 - column, line - tables.height] = [each]
    return taken, left, right
