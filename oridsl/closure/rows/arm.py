"""Where the seed's beads before its first turner can lie: over the rows, or in a vertical arm."""

from __future__ import annotations

from itertools import count
from typing import NamedTuple

from oridsl.closure import OutsideMethod
from oridsl.language import patterns as p
from oridsl.language.values import Amount, depends_on, loop_variable, remainder
from oridsl.model.cells import Cells
from oridsl.model.lattice import OFFSETS

Point = tuple["Amount", "Amount"]


class ArmSite(NamedTuple):
    """The arm on one line of each zigzag: its column in a zig's frame, and its possible types."""

    column: int
    types: tuple[str, ...]


def survey(pattern: p.Pattern, end: Point, cells: Cells) -> tuple[tuple[ArmSite, ...], Amount]:
    """The arm, line by line through one zigzag, and a line that it certainly reaches down to.

    `end` is the site of the pattern's last bead, in the frame of the first zig. The walk goes
    back from there, with a fresh unknown for the turn of each loop.
    """
    surveyor = _Surveyor(cells)
    _, before_first = surveyor.walk_back(pattern, end)
    if not surveyor.found:
        return (), 0
    arm = []
    for line in range(2 * cells.height):
        columns = surveyor.found.get(line, {})
        if len(columns) != 1:
            raise OutsideMethod("the seed's arm must hold exactly one site on every line")
        [(column, types)] = columns.items()
        arm.append(ArmSite(column, tuple(sorted(types))))
    return tuple(arm), before_first - 1


class _Surveyor:
    def __init__(self, cells: Cells) -> None:
        self.cells = cells
        self.found: dict[int, dict[int, set[str]]] = {}
        self._serials = count(-1, -1)

    def walk_back(self, pattern: p.Pattern, end: Point) -> Point:
        """Record the pattern's beads, and return the site before its first."""
        x, y = end
        match pattern:
            case p.Loose(types, heading):
                for bead_type in reversed(types):
                    self._record(bead_type, x, y, pattern)
                    x, y = x - OFFSETS[heading][0], y - OFFSETS[heading][1]
                return x, y
            case p.Chain(items):
                for item in reversed(items):
                    end = self.walk_back(item, end)
                return end
            case p.Alternatives(options):
                starts = {self.walk_back(option, end) for option in options}
                if len(starts) == 1:
                    return starts.pop()
            case p.Repeat(body, times, variable):
                dx, dy = (_displacement(body, axis) for axis in (0, 1))
                if not (variable and (depends_on(dx, variable) or depends_on(dy, variable))):
                    turn = loop_variable("turn", next(self._serials))
                    self.walk_back(body, (x - turn * dx, y - turn * dy))
                    return x - times * dx, y - times * dy
            case p.Bond():
                return end
            case _:
                raise OutsideMethod(f"the seed at {pattern.place} is not a path of loose beads")
        raise OutsideMethod(_NO_FORMULA)

    def _record(self, bead_type: str, x: Amount, y: Amount, loose: p.Loose) -> None:
        period = 2 * self.cells.height
        if isinstance(y, int) and y <= -period:
            return
        line, across = remainder(y, period), x * 2 + y
        if line is None or not isinstance(across, int):
            raise OutsideMethod(
                f"the seed's beads at {loose.place} lie neither over its row "
                "nor in an arm that repeats with each zigzag"
            )
        column = self.cells.column(((across - line) // 2, line))
        self.found.setdefault(line, {}).setdefault(column, set()).add(bead_type)


_NO_FORMULA = "the shape of the seed is no one formula in the parameters"


def _displacement(pattern: p.Pattern, axis: int) -> Amount:
    def weight(item: p.Leaf | p.Row) -> int:
        return len(item.types) * OFFSETS[item.heading][axis] if isinstance(item, p.Loose) else 0

    if (total := p.measure(pattern, weight)) is None:
        raise OutsideMethod(_NO_FORMULA)
    return total
