"""The order in which open sizes are tried, and the work that each gets."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import count
from typing import Literal, NamedTuple

Kind = Literal["spacer", "submodule", "wall", "turner"]
"""A wall is a submodule that may turn."""


class Role(NamedTuple):
    kind: Kind
    is_hard: bool


MOST_COLUMNS = 16
Ranking = tuple[tuple[int, tuple[int, ...]], ...]
BEST: dict[Kind, Ranking] = {
    "submodule": (
        (10, (6, 7)),
        (12, (8, 9)),
        (11, (7, 8)),
        (8, (5, 6)),
        (12, (7, 8)),
        (10, (7, 8)),
        (8, (6, 7)),
        (6, (3, 4)),
    ),
    "wall": ((10, (7, 8)), (8, (6, 7)), (12, (8, 9))),
    "spacer": ((4, ()), (6, ()), (5, ()), (3, ())),
    "turner": ((3, ()), (4, ()), (5, ())),
}
"""The geometries that are tried first, as columns and interface. All others follow them."""
BEST_IF_HARD: dict[Kind, Ranking] = {
    "submodule": ((12, (6, 7)), (10, (6, 7)), (13, (6, 7)), (14, (7, 8))),
    "spacer": ((8, ()), (7, ()), (9, ()), (10, ())),
    "turner": ((4, ()), (5, ())),
}
"""These come before them. After its interface, a hard table needs room for its bricks to meet."""
_BEST_MARGINS = (2, 3, 1, 0)
"""How many columns follow the interface. As many come before the columns that a brick reads."""


class Effort(NamedTuple):
    """The best few geometries that are still possible get so many rounds of the shape search."""

    rounds: int
    geometries: int


def efforts() -> Iterator[Effort]:
    """Without end. No round is run twice, so each effort costs only what it adds.

    A wide beam in a good geometry does more than narrow ones in many, so the field grows late.
    """
    yield Effort(rounds=3, geometries=1)
    for rounds in count(3):
        yield Effort(rounds, geometries=max(4, 2 * rounds - 14))


def _best(role: Role) -> Ranking:
    return (BEST_IF_HARD.get(role.kind, ()) if role.is_hard else ()) + BEST[role.kind]


def widths(role: Role) -> list[int]:
    """Numbers of columns, the best first. Half of a wall's columns lie in the next row."""
    step = 2 if role.kind == "wall" else 1
    best = [columns for columns, _ in _best(role)]
    return list(dict.fromkeys([*best, *range(step, MOST_COLUMNS + 1, step)]))


def interfaces(columns: int, length: int) -> list[tuple[int, ...]]:
    """The runs of so many columns in a cell of this width, the best first."""
    ends = (columns - margin for margin in dict.fromkeys([*_BEST_MARGINS, *range(columns)]))
    return [tuple(range(end - length + 1, end + 1)) for end in ends if end >= length]


def rank(role: Role, columns: int, interface: tuple[int, ...], places: int) -> int:
    """The lowest is tried first. `places` adds up where both stand in the two lists above."""
    best = _best(role)
    return best.index((columns, interface)) if (columns, interface) in best else len(best) + places
