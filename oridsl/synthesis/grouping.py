"""Decides which submodules are shaped together, as one unit."""

from __future__ import annotations

from itertools import combinations

from oridsl.errors import bad_input
from oridsl.language.design import Design, Submodule
from oridsl.model.system import pair
from oridsl.synthesis.candidates import Candidates


def require_cells(design: Design) -> None:
    """Refuse a design in which some open brick has no cell to fill."""
    for brick in design.bricks.values():
        submodule = design.submodules[brick.submodule]
        if brick.path is not None:
            continue
        if brick.starts is None or (brick.ends is None and not brick.halts):
            message = f"the shape of {brick.name} is open, so it must say where it starts and ends"
            raise bad_input("open", message, brick.place)
        if design.cells.width(len(submodule.types), brick.turns) is None:
            message = (
                f"the beads of {submodule.name} must fill whole columns, as its shapes are open"
            )
            raise bad_input("open", message, submodule.place)


def has_open_shapes(submodule: Submodule) -> bool:
    return any(brick.path is None for brick in submodule.bricks)


def is_helper(submodule: Submodule) -> bool:
    """Whether only its rules are open and it reads nothing, as with a spacer.

    A helper does not join its neighbours into one unit. The first unit that meets it settles the
    rules among its own beads, and later units take those as given.
    """
    reads = any(brick.reads is not None for brick in submodule.bricks)
    return submodule.open_rules and not has_open_shapes(submodule) and not reads


def groups(design: Design, candidates: Candidates) -> list[tuple[str, ...]]:
    """The submodules of each unit, without its helpers. Those with most bricks come first."""
    members = {n: s for n, s in design.submodules.items() if s.is_open and not is_helper(s)}
    grouped = {name: {name} for name in members}
    for a, b in combinations(members.values(), 2):
        if pair(a.name, b.name) in candidates.chained or _entangled(a, b, design):
            merged = grouped[a.name] | grouped[b.name]
            grouped.update(dict.fromkeys(merged, merged))
    found = dict.fromkeys(tuple(sorted(group)) for group in grouped.values())
    shaped = [names for names in found if any(has_open_shapes(members[n]) for n in names)]
    return sorted(shaped, key=lambda names: -sum(len(members[n].bricks) for n in names))


def _entangled(a: Submodule, b: Submodule, design: Design) -> bool:
    """Whether two submodules share a type, or a given rule ties their open shapes together."""
    if not set(a.types).isdisjoint(b.types):
        return True
    partners = {other for each in a.types for other in design.dynamics.rules.partners(each)}
    return has_open_shapes(a) and has_open_shapes(b) and not partners.isdisjoint(b.types)
