"""Reads the variables and the states of a run off its folded beads."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from oridsl.automata.encoding import Encoding
from oridsl.automata.runs import Run, Variables
from oridsl.errors import InternalError
from oridsl.language.design import Compiled, Instance
from oridsl.model.lattice import Path
from oridsl.model.system import Fold

MODULES = ("origin_check", "letter_check", "choose", "output")
LETTER_CHECK, CHOOSE, OUTPUT = 2, 3, 4


class _LastRow(NamedTuple):
    """The submodules x1 z1 ... xn zn of a module's last zag, and the beads that it spans."""

    instances: tuple[Instance, ...]
    start: int
    end: int


class Reader:
    def __init__(self, compiled: Compiled, encoding: Encoding) -> None:
        self._compiled, self._encoding = compiled, encoding
        self._names = {code: name for name, code in encoding.states.items()}
        self._rows = list(_last_rows(compiled, 2 * len(encoding.transitions)))
        self._seen: dict[tuple[int, Path], str] = {}

    def run(self, fold: Fold) -> Run:
        """A fold that the architecture cannot explain is a fault of ours, never a verdict."""
        assert fold.path is not None
        trace = tuple(self._trace(fold.path))
        for each in trace:
            if each.module == CHOOSE and each.x.count("Y") != 1:
                raise InternalError(
                    f"period {each.period} chooses x = {each.x}, not one transition"
                )
        outputs = [each for each in trace if each.module == OUTPUT]
        states = (self._encoding.initial, *map(self._state, outputs))
        if fold.status == "complete":
            explained = states[-1] == self._encoding.accepting_sink
        else:
            halts = bool(trace) and trace[-1].module == LETTER_CHECK and "Y" not in trace[-1].x
            explained = fold.status == "trapped" and halts
        if not explained:
            where = "/".join(self._compiled.origin(fold.beads).modules)
            raise InternalError(
                f"the fold ends {fold.status} after {fold.beads} beads, in {where}, "
                f"which the states {' '.join(states)} and their variables do not explain"
            )
        return Run(states, fold.probability, trace, fold)

    def _state(self, shown: Variables) -> str:
        if shown.z not in self._names or "Y" in shown.x:
            raise InternalError(
                f"period {shown.period} shows x = {shown.x}, z = {shown.z}, which is no state"
            )
        return self._names[shown.z]

    def _trace(self, path: Path) -> Iterator[Variables]:
        for period, offset in enumerate(range(0, len(path), len(self._compiled.system.transcript))):
            for module, row in enumerate(self._rows, 1):
                if offset + row.end > len(path):
                    return
                key = module, path[offset + row.start : offset + row.end]
                if key not in self._seen:
                    self._seen[key] = "".join(self._bit(i, path, period) for i in row.instances)
                bits = self._seen[key]
                x = bits[::2].replace("0", "N").replace("1", "Y")
                yield Variables(period + 1, module, x, bits[1::2])

    def _bit(self, instance: Instance, path: Path, period: int) -> str:
        value = self._compiled.shown(instance, path, period)
        if value not in (0, 1):
            raise InternalError(
                f"the {instance.submodule} at bead {instance.start} of period {period + 1} "
                "shows neither 0 nor 1"
            )
        return str(value)


def _last_rows(compiled: Compiled, width: int) -> Iterator[_LastRow]:
    rows: dict[str, list[Instance]] = {name: [] for name in MODULES}
    for instance in compiled.instances:
        if instance.row is not None and instance.modules and instance.modules[0] in rows:
            row = rows[instance.modules[0]]
            if row and row[-1].row != instance.row:
                row.clear()
            row.append(instance)
    start = end = 0
    for name, row in rows.items():
        if row:  # with no transition, two of the modules have no rows
            start, end = row[0].start, row[-1].start + row[-1].length
        instances = tuple(
            instance
            for instance in reversed(row)
            if instance.submodule
            and compiled.design.submodules[instance.submodule].kind == "submodule"
        )
        if len(instances) != width:
            raise InternalError(f"{name} ends with {len(instances)} submodules, not {width}")
        yield _LastRow(instances, start, end)
