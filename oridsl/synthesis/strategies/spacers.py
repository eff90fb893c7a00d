"""The first stage of shaping: open spacers, which would join all their neighbours into one unit.

A spacer is shaped as the glider is made: to fold between two copies of itself. That shows that
something can lead into it, and can go on from it, at each of its heights. Its real neighbours then
find it given, and have to suit it.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from oridsl.closure.rows.scenes import Occupant
from oridsl.language.design import Design
from oridsl.synthesis.cases import Requirement
from oridsl.synthesis.cases.candidates import Candidates
from oridsl.synthesis.shapes import FOREIGN, INERT, Unit
from oridsl.synthesis.shapes.grouping import entangled, groups, has_open_shapes, is_hard, unit_of

_GLIDER_COLUMNS = 4


def joining_spacers(design: Design, candidates: Candidates) -> list[str]:
    """The open spacers that stand beside other open shapes, and that read and show nothing."""
    found = []
    for names in groups(design, candidates):
        members = [design.submodules[name] for name in names]
        for each in members:
            others = [other for other in members if other is not each]
            is_plain = each.kind == "spacer" and not (
                each.interface or each.senses or each.may_turn
            )
            is_free = each.open_rules and not any(entangled(each, o, design) for o in others)
            if is_plain and is_free and has_open_shapes(each) and any(map(has_open_shapes, others)):
                found.append(each.name)
    return found


def spacer_unit(name: str, cases: Sequence[Requirement], candidates: Candidates, seed: int) -> Unit:
    """The spacer's unit, with the spacer itself in the place of each open neighbour."""
    unit, spacer = unit_of((name,), cases, candidates, seed), candidates.design.submodules[name]
    width = len(spacer.types) // unit.cells.height
    cell = unit.cells.cell(width, turns=False)

    def bead_at(occupant: Occupant) -> Occupant:
        return Occupant(candidates.known[occupant]) if occupant in candidates.known else occupant

    def between_its_like(case: Requirement) -> Requirement:
        if case.subject(candidates.design) is not spacer:
            return case
        starts = candidates.design.bricks[case.bricks[0]].starts
        after = [
            spacer.types[index % len(spacer.types)] if each == FOREIGN.name else each
            for index, each in enumerate(case.successor)
        ]
        occupants = dict(case.occupants)
        for before in [brick for brick in spacer.bricks if brick.ends == starts][:1]:
            laid = {(x - width, y): bead_at(Occupant(before.name, (x, y))) for x, y in cell}
            occupants |= {s: laid.get(s, INERT) for s, each in case.occupants if each == FOREIGN}
        return case._replace(occupants=tuple(occupants.items()), successor=tuple(after))

    seen = tuple(dict.fromkeys(map(between_its_like, unit.cases)))
    # The solver is too slow for a spacer that is both hard and wide.
    is_small = not is_hard(spacer) or width <= _GLIDER_COLUMNS
    return replace(unit, cases=seen, is_tight=is_small and not unit.leans)
