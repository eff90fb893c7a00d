"""A fold cut into its submodules, each with the brick and the value that its beads really have."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from oridsl.drawing.trace import Indices
from oridsl.language import patterns
from oridsl.language.design import Compiled, Design
from oridsl.language.expand import Expander
from oridsl.model.lattice import Path, W, mirror_path
from oridsl.model.system import Fold


class FoldedPiece(NamedTuple):
    """The beads of one submodule, or loose beads if `submodule` is None.

    `brick` is None if no declared brick has their path, and `value` if they show none.
    """

    length: int
    in_seed: bool
    submodule: str | None = None
    brick: str | None = None
    value: int | None = None
    turns: bool = False


class Pieces(NamedTuple):
    """Pieces that cover the seed and then the fold, with the first bead and the row of each.

    Rows count from 1. The seed, and what lies in no row, is in row 0.
    """

    each: list[FoldedPiece]
    starts: Indices
    rows: Indices

    def by_bead(self, values: list[int] | Indices) -> Indices:
        """One number for each piece, repeated for each of its beads."""
        return np.repeat(values, [piece.length for piece in self.each])


def cut(compiled: Compiled, fold: Fold) -> Pieces:
    """A fold may come from another seed than the design's. Its beads are then all loose."""
    seed = fold.system.seed.beads
    found = [(FoldedPiece(len(seed), in_seed=True), 0)]
    if seed in (compiled.system.seed.beads, compiled.typed_system.seed.beads):
        found = [(piece, 0) for piece in _of_seed(compiled.design)]
    found += _of_transcript(compiled, fold.path or b"")
    lengths = np.array([piece.length for piece, _ in found], np.int64)
    rows = np.array([row for _, row in found], np.int64)
    return Pieces([piece for piece, _ in found], np.cumsum(lengths) - lengths, rows)


def _of_seed(design: Design) -> Iterator[FoldedPiece]:
    assert design.program.seed is not None
    value = cache(design.value_shown)
    pattern = Expander(design).expand(design.program.seed.children[0], "seed")
    for leaf, _, _ in patterns.unroll(pattern):
        if isinstance(leaf, patterns.Loose) and leaf.types:
            yield FoldedPiece(len(leaf.types), in_seed=True)
        elif isinstance(leaf, patterns.Part) and (path := design.bricks[leaf.name].path):
            owner = design.bricks[leaf.name].submodule
            yield FoldedPiece(len(path), True, owner, leaf.name, value(owner, path))


def _read(design: Design, submodule: str | None, mirrored: bool, path: Path) -> FoldedPiece:
    """What the beads of a submodule are, if they took this path in a row that runs this way."""
    if submodule is None:
        return FoldedPiece(len(path), in_seed=False)
    own = design.submodules[submodule]
    eastward = mirror_path(path) if mirrored else path
    bricks = [brick for brick in own.bricks if brick.path == eastward]
    if not bricks:
        reflected = mirror_path(eastward)
        bricks = [brick for brick in own.bricks if brick.mirrorable and brick.path == reflected]
        eastward = reflected if bricks else eastward
    name = " or ".join(brick.name for brick in bricks) or None
    value = design.value_shown(submodule, eastward)
    return FoldedPiece(len(path), False, submodule, name, value, own.leaves_row(path))


def _of_transcript(compiled: Compiled, path: Path) -> Iterator[tuple[FoldedPiece, int]]:
    """The rows are those of `language.rows`: declared, or else ended by bricks that turn."""
    design, read = compiled.design, cache(partial(_read, compiled.design))
    declared = {each.row for each in compiled.instances if each.row is not None}
    turns_by_fold = not declared and any(brick.turns for brick in design.bricks.values())
    row = 1 if turns_by_fold else 0
    numbers = {name: number for number, name in enumerate(sorted(declared), 1)}
    for period, instance, own in compiled.instances_in(path):
        mirrored = own[0] == W if turns_by_fold else instance.mirrored
        piece = read(instance.submodule, mirrored, own)
        if declared:
            row = 0 if instance.row is None else period * len(declared) + numbers[instance.row]
        yield piece, row
        if turns_by_fold and piece.turns:
            row += 1
