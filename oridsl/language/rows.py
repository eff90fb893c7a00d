"""Reads values off the beads of a fold."""

from collections.abc import Iterator
from typing import NamedTuple

from oridsl.errors import bad_input
from oridsl.language.compiler import compile_design
from oridsl.language.design import Compiled, Design, Instance
from oridsl.model.lattice import Path, W
from oridsl.model.system import Fold


class ShownRow(NamedTuple):
    """What a zig, or a zag if `mirrored`, shows from left to right."""

    mirrored: bool
    values: tuple[int | None, ...]


def read_rows(design: Design, fold: Fold) -> list[tuple[int | None, ...]]:
    """For each row that the fold completed, what its submodules show, from left to right.

    A submodule with no interface is left out, and beads that mean no value give None.
    """
    if not (isinstance(design, Design) and isinstance(fold, Fold)):
        raise bad_input("usage", "read_rows takes a Design, and then a Fold of it")
    compiled = compile_design(design)
    if fold.path is None or not compiled.has_transcript_of(fold.system):
        raise bad_input("usage", "this needs a fold of the same design, with its path")
    return [row.values for row in rows_shown(compiled, fold.path) if row.values]


def rows_shown(compiled: Compiled, path: Path) -> Iterator[ShownRow]:
    """The rows that the transcript declares, or else those that its turning bricks make."""
    if any(instance.row is not None for instance in compiled.instances):
        return _declared_rows(compiled, path)
    if any(brick.turns for brick in compiled.design.bricks.values()):
        return _folded_rows(compiled, path)
    return iter(())


def _folded_rows(compiled: Compiled, path: Path) -> Iterator[ShownRow]:
    """A row ends where a submodule's beads turn, and that submodule is left out of it."""
    values: list[int | None] = []
    for period, instance, own in compiled.instances_in(path):
        if len(own) < instance.length:
            return
        if instance.submodule is None:
            continue
        submodule, mirrored = compiled.design.submodules[instance.submodule], own[0] == W
        if submodule.leaves_row(own):
            yield ShownRow(mirrored, tuple(values[::-1] if mirrored else values))
            values = []
        elif submodule.interface:
            values.append(compiled.shown(instance._replace(mirrored=mirrored), path, period))


def _declared_rows(compiled: Compiled, path: Path) -> Iterator[ShownRow]:
    """Every row that is folded as far as its last submodule with an interface, if it has any."""
    submodules = compiled.design.submodules
    rows: dict[int, list[Instance]] = {}
    for instance in compiled.instances:
        if instance.row is not None:
            rows.setdefault(instance.row, []).append(instance)
    for period, start in enumerate(range(0, len(path), len(compiled.system.transcript))):
        for row in rows.values():
            showing = [
                each for each in row if each.submodule and submodules[each.submodule].interface
            ]
            last = (showing or row)[-1]
            if start + last.start + last.length > len(path):
                return
            values = tuple(compiled.shown(each, path, period) for each in showing)
            mirrored = any(each.mirrored for each in row)
            yield ShownRow(mirrored, values[::-1] if mirrored else values)
