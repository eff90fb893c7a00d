"""Says where a unit with no solution fails, and what would loosen a design."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from itertools import combinations

from oridsl.deadline import Deadline, Undecided
from oridsl.language.design import Design
from oridsl.synthesis.cases import Requirement
from oridsl.synthesis.grouping import has_open_shapes
from oridsl.synthesis.outcome import Spot, shrink
from oridsl.synthesis.shapes import Unfinished, solve_shapes
from oridsl.synthesis.units import Unit

_WORK = 500


def alike_yet_different(unit: Unit) -> list[Spot]:
    """Two bricks that must differ in surroundings that no rule can tell apart, if there are any."""
    bricks = {brick.name: brick for brick in unit.bricks}
    by_surroundings: dict[Requirement, list[str]] = {}
    for case in unit.cases:
        if len(case.bricks) == 1 and case.steps is None:
            by_surroundings.setdefault(case._replace(bricks=()), []).append(case.bricks[0])
    for names in by_surroundings.values():
        for a, b in combinations((bricks[name] for name in names), 2):
            if a.submodule == b.submodule and a.must_differ_from(b):
                return [Spot((a.name, b.name), bead + 1) for bead in range(len(a.types))]
    return []


def failing_spots(unit: Unit, deadline: Deadline) -> list[Spot]:
    """A few bricks that have no solution together, with the first beads that already have none."""

    def fails(cases: Iterable[Requirement]) -> bool:
        try:
            return solve_shapes(replace(unit, cases=tuple(cases)), _WORK, deadline) is None
        except Unfinished:
            return False

    def of(groups: list[tuple[str, ...]]) -> list[Requirement]:
        return [case for case in unit.cases if case.bricks in groups]

    groups = list(dict.fromkeys(case.bricks for case in unit.cases))
    groups = shrink(groups, lambda some: not fails(of(some)))
    lengths = {brick.name: len(brick.types) for brick in unit.bricks}
    beads = max((lengths[bricks[0]] for bricks in groups), default=0)

    def fails_within(steps: int) -> bool:
        return fails(case._replace(steps=min(steps, case.steps or steps)) for case in of(groups))

    with suppress(Undecided):
        beads = bisect_left(range(beads), True, lo=1, key=fails_within)
    return [
        Spot(bricks, bead + 1)
        for bricks in groups
        for bead in range(min(beads, lengths[bricks[0]]))
    ]


def loosening(design: Design, spots: Iterable[Spot]) -> list[str]:
    """The changes to a design that would give these steps more freedom."""
    named = (design.bricks.get(name) for spot in spots for name in spot.bricks)
    bricks = list(dict.fromkeys(brick for brick in named if brick))
    submodules = [design.submodules[name] for name in dict.fromkeys(b.submodule for b in bricks)]
    types = {each for submodule in submodules for each in submodule.types}
    ways = []
    if closed := [each.name for each in submodules if not each.open_rules]:
        ways.append(f"add `rules ?` to {', '.join(closed)}")
    if any(not types.isdisjoint(rule) for rule in design.forbidden):
        ways.append("forbid fewer pairs of their beads")
    if shaped := [brick.name for brick in bricks if brick.path is not None]:
        ways.append(f"open the shape of {', '.join(shaped)} with `folds ?`")
    if resizable := [each.name for each in submodules if has_open_shapes(each)]:
        ways.append(f"give {', '.join(resizable)} more beads (--least-beads finds how many)")
    if design.dynamics.arity is not None:
        ways.append("raise the arity")
    ways.append("change the delay")
    return [f"to loosen it: {'; or '.join(ways)}"] if bricks else []
