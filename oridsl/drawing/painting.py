"""Which colour each bead of a fold has: that of its submodule, its brick or its value."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from oridsl.drawing import Colouring, pieces, trace
from oridsl.drawing.colours import LOOSE, QUIET, SEED, brick_colours, value_colour
from oridsl.drawing.picture import INK
from oridsl.drawing.pieces import FoldedPiece, Pieces
from oridsl.drawing.trace import Indices
from oridsl.errors import bad_input
from oridsl.language.design import Compiled, Design
from oridsl.model.system import Fold


class Caption(NamedTuple):
    """What is written beside the beads from `start` to before `end`; the seed's count too.

    The first of `texts` that fits is used.
    """

    start: int
    end: int
    texts: tuple[str, ...]


class Painted(NamedTuple):
    """A fold in which bead i has the colour, and the name in the legend, `legend[group[i]]`.

    `settings` states its delay, its arity and how many rules it has.
    """

    fold: Fold
    settings: str
    colouring: Colouring
    legend: Sequence[tuple[str, str]]
    group: Indices
    pieces: Pieces | None
    captions: Sequence[Caption] = ()


def colour_key(
    design: Design, colouring: Colouring, found: Iterable[FoldedPiece]
) -> dict[FoldedPiece, int]:
    """Each piece's place in the `legend` of a colouring by value or by brick."""
    order = {name: n for n, (name, _) in enumerate(legend(design, colouring))}
    name_of = _value_name if colouring == "value" else _brick_name
    return {piece: order[name_of(piece)] for piece in found}


def _value_name(piece: FoldedPiece) -> str:
    if piece.value is not None:
        return f"shows {piece.value}"
    return "seed" if piece.in_seed else "no value"


def _brick_name(piece: FoldedPiece) -> str:
    """Bricks of one submodule that have the same path have the colour of the first."""
    if piece.brick is not None:
        return piece.brick.partition(" or ")[0]
    if piece.in_seed:
        return "loose seed beads"
    return "no whole brick" if piece.submodule else "loose beads"


def legend(design: Design, colouring: Colouring) -> list[tuple[str, str]]:
    if colouring == "value":
        values = sorted(set(design.values.values()))
        shown = [(f"shows {value}", value_colour(value)) for value in values]
        return [*shown, ("no value", QUIET), ("seed", SEED)]
    others = [("no whole brick", INK), ("loose beads", LOOSE), ("loose seed beads", SEED)]
    return [*brick_colours(design).items(), *others]


def colourings(compiled: Compiled | None) -> list[Colouring]:
    """Those that can tell the beads of this fold apart."""
    found: list[Colouring] = ["submodule"]
    if compiled and compiled.design.bricks:
        found.append("brick")
    if compiled and compiled.design.values and compiled.design.submodules:
        found.append("value")
    return found


def check_colouring(compiled: Compiled | None, colouring: Colouring) -> None:
    if colouring in colourings(compiled):
        return
    if compiled is None:
        message = f"a fold without its design has no {colouring}s to colour by"
        raise bad_input("usage", message, hint="draw the .ori design, or in Python pass design=")
    hint = "a brick says `shows 0`, at the design's `interface`" if colouring == "value" else ""
    raise bad_input("usage", f"the design has no {colouring}s to colour by", hint=hint)


def paint(
    folds: Mapping[int, Fold],
    compiled: Compiled | None,
    colouring: Colouring = "submodule",
    captions: Mapping[int, Sequence[Caption]] | None = None,
) -> dict[int, Painted]:
    """Numbered branches of one system, all with the same legend."""
    system = next(iter(folds.values())).system
    groups, settings = trace.groups(system, compiled), trace.describe_system(system, compiled)
    painted = {}
    for number, fold in folds.items():
        cut = pieces.cut(compiled, fold) if compiled else None
        if compiled and cut and colouring != "submodule":
            keys = legend(compiled.design, colouring)
            place = colour_key(compiled.design, colouring, set(cut.each))
            group = cut.by_bead([place[piece] for piece in cut.each])
        else:
            keys, group = list(zip(groups.names, groups.colours, strict=True)), groups.of(fold)
        beside = captions[number] if captions else ()
        painted[number] = Painted(fold, settings, colouring, keys, group, cut, beside)
    return painted
