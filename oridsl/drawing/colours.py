"""Which colour each submodule has. A design's colours are the same in all its pictures."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import cycle

from oridsl.language.design import Design

SEED, BOND, LOOSE = "#565c68", "#d81e3f", "#8fa1b8"
VERDICTS = {"proved": "#157347", "refuted": "#c4182f", "undecided": "#a36200"}
_SPACERS = ("#c9a96a", "#9dbba6", "#b9a7c4", "#d3a79c")
_STRONG = (
    *("#1f6fd0", "#f08a00", "#1a9850", "#8e44c9", "#00a9bd", "#e655a8", "#8c5a2b", "#a3b800"),
    *("#22307f", "#e8c100", "#006d64", "#9c1458", "#6fb4ff", "#c74a00", "#52d68f", "#c392f5"),
    *("#5c6b00", "#ff8f7a", "#5a1a8c", "#3d7f99"),
)


def tint(colour: str, strength: float) -> str:
    """The colour mixed with white; a strength of 1 is the colour itself."""
    channels = bytes.fromhex(colour[1:])
    return "#" + bytes(round(255 - (255 - each) * strength) for each in channels).hex()


def strong(names: Iterable[str]) -> dict[str, str]:
    return dict(zip(names, cycle(_STRONG)))


def submodule_colours(design: Design) -> dict[str, str]:
    """Spacers are muted, if there is anything else, so that what computes stands out."""
    spacers = [name for name, each in design.submodules.items() if each.kind == "spacer"]
    if len(spacers) == len(design.submodules):
        return strong(spacers)
    colours = strong(name for name in design.submodules if name not in spacers)
    colours.update(zip(spacers, cycle(_SPACERS)))
    return {name: colours[name] for name in design.submodules}


def prefix(bead_type: str) -> str:
    """The submodule that a name such as `A0.7` speaks of, or nothing."""
    owner, _, number = bead_type.rpartition(".")
    return owner if number.isdecimal() else ""


class Palette:
    """The submodule and colour of a bead type: from the design, or else from the type's name."""

    def __init__(self, design: Design | None, bead_types: Iterable[str] = ()) -> None:
        if design is None:
            self._owners = {each: prefix(each) for each in bead_types if prefix(each)}
            self.colours = strong(dict.fromkeys(self._owners.values()))
        else:
            submodules = reversed(list(design.submodules.values()))
            self._owners = {each: owner.name for owner in submodules for each in owner.types}
            self.colours = submodule_colours(design)

    def owner(self, bead_type: str) -> str:
        return self._owners.get(bead_type, "")

    def colour(self, submodule: str) -> str:
        return self.colours.get(submodule, LOOSE)
