"""Decides which beads of a face its readers may bond with, and what each stands for.

As a rule, every bead of a face is *marked* with the face's value, and must lie on no other bottom
site in any brick of its submodule. That is what most shapes of a large table fail at, so there are
two ways to ask for less.

A reader with few bricks has freedom to spare. So where a large table has only such readers, only
the first bead of each face is marked, and one value has no marked bead at all.

A submodule that leans only has to give different values different faces. Each site then holds one
digit of the value, so that four values on two sites need two beads on each, and not four.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable
from itertools import count

from oridsl.language.design import Design, Submodule
from oridsl.model.cells import Height
from oridsl.synthesis.cases import Requirement
from oridsl.synthesis.shapes import Marks

_LEAST_BRICKS = 5
"""Of a large table."""


def distinct_outcomes(submodule: Submodule) -> list[tuple[int | None, Height | None, bool]]:
    """Each combination of the value that a brick shows, its end, and whether it turns."""
    return list(dict.fromkeys((each.shows, each.ends, each.turns) for each in submodule.bricks))


def digits(value: int | None, sites: int, design: Design) -> Marks:
    """The value's place among all that the design shows, in the least base that has room."""
    if value is None or not sites:
        return (None,) * sites
    values = sorted({brick.shows for brick in design.bricks.values() if brick.shows is not None})
    base = next(each for each in count(2) if each**sites >= len(values))
    place, marks = values.index(value), []
    for weight in (base**power for power in reversed(range(sites))):
        # A digit is needless if those before it fit no other value.
        is_alone = place % (weight * base) == 0 and place == len(values) - 1 and place > 0
        marks.append(None if is_alone else place // weight % base)
    return tuple(marks)


def sparing_marks(design: Design, cases: Iterable[Requirement]) -> dict[str, int]:
    """How many beads of its face are marked, for each brick that need not have them all marked."""
    readers: dict[str, set[str]] = defaultdict(set)
    for case in cases:
        subject = case.subject(design)
        for site, occupant in case.occupants:
            if occupant.site is not None and site in subject.senses:
                readers[design.bricks[occupant.name].submodule].add(subject.name)
    marks: dict[str, int] = {}
    for name, names in readers.items():
        writer = design.submodules[name]
        if all(_can_relieve(design.submodules[reader], writer) for reader in names):
            outcomes = distinct_outcomes(writer)
            ((commonest, _),) = Counter(shows for shows, _, _ in outcomes).most_common(1)
            marks |= {each.name: int(each.shows != commonest) for each in writer.bricks}
    return marks


def _can_relieve(reader: Submodule, writer: Submodule) -> bool:
    are_open = all(brick.path is None for brick in (*reader.bricks, *writer.bricks))
    return are_open and len(writer.bricks) >= max(_LEAST_BRICKS, 2 * len(reader.bricks))
