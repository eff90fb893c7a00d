"""Reads values off the beads of a fold."""

from oridsl.errors import bad_input
from oridsl.language.compiler import compile_design
from oridsl.language.design import Design, Instance
from oridsl.model.system import Fold


def read_rows(design: Design, fold: Fold) -> list[tuple[int | None, ...]]:
    """For each row that the fold completed, what its submodules show, from left to right.

    A submodule with no interface is left out, and beads that mean no value give None.
    """
    compiled = compile_design(design)
    if fold.path is None or not compiled.has_transcript_of(fold.system):
        raise bad_input("usage", "this needs a fold of the same design, with its path")
    rows: dict[int, list[Instance]] = {}
    for instance in compiled.instances:
        name = instance.submodule
        if instance.row is not None and name and design.submodules[name].interface:
            rows.setdefault(instance.row, []).append(instance)
    period, values = len(compiled.system.transcript), []
    for number, start in enumerate(range(0, fold.beads, period)):
        for row in rows.values():
            if start + row[-1].start + row[-1].length <= fold.beads:
                shown = tuple(compiled.shown(each, fold.path, number) for each in row)
                values.append(shown[::-1] if row[0].mirrored else shown)
    return values
