"""The same design with other numbers of beads, for the search for the least that works."""

from __future__ import annotations

from collections.abc import Sequence

from oridsl.errors import Place, bad_input, suggestion
from oridsl.language.design import Design
from oridsl.language.rewriting import Edits
from oridsl.language.syntax import Source
from oridsl.synthesis.rewrite import edited

MOST_COLUMNS = 12
ROUNDS_FOR_A_SIZE = 6


def sizes(design: Design, names: Sequence[str]) -> range:
    """The numbers of beads that fill whole columns and hold the interface, the least first."""
    numbered = {
        node.children[1].text for node in design.program.all("submodule") if node.first("beads")
    }
    for name in names:
        if name not in design.submodules:
            place, hint = Place(str(design.program.entry.path)), suggestion(name, design.submodules)
            raise bad_input("unknown-name", f"there is no submodule {name}", place, hint)
        submodule = design.submodules[name]
        if name not in numbered or any(brick.path is not None for brick in submodule.bricks):
            hint = "declare it with `beads N`, and all its bricks with `folds ?`"
            raise bad_input("open", f"the size of {name} cannot change", submodule.place, hint)
    submodules, height = [design.submodules[name] for name in names], design.cells.height
    turns = any(brick.turns for each in submodules for brick in each.bricks)
    least = height * max(max(each.interface, default=1) for each in submodules)
    step = 2 * height if turns else height
    return range(least + -least % step, MOST_COLUMNS * height + 1, step)


def resized(design: Design, names: Sequence[str], beads: int) -> Design:
    """The design as if its text gave each of these submodules so many beads."""

    def edits(source: Source) -> Edits:
        named = (node for node in source.tree.all("submodule") if node.children[1].text in names)
        return {node.all("beads")[0].children[0].span: str(beads) for node in named}

    return edited(design, edits)
