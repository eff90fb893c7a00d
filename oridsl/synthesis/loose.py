"""Loose beads of the transcript as submodules, so that synthesis can treat both alike."""

from dataclasses import replace

from oridsl.language.design import Brick, Compiled, Design, Submodule
from oridsl.model.lattice import DIRECTIONS


def loose_name(bead_type: str) -> str:
    return f"loose {bead_type}"


def with_loose_beads(compiled: Compiled) -> Design:
    """A loose bead may go anywhere, so it is a submodule with a brick for each direction."""
    added = {}
    for instance in compiled.instances:
        if instance.submodule is None:
            for each in compiled.system.transcript[
                instance.start : instance.start + instance.length
            ]:
                name = loose_name(each)
                bricks = tuple(
                    Brick(f"{name} going {word}", name, bytes([direction]), instance.place)
                    for direction, word in enumerate(DIRECTIONS)
                )
                added[name] = Submodule(name, "submodule", (each,), bricks, instance.place)
    return replace(compiled.design, submodules={**added, **compiled.design.submodules})
