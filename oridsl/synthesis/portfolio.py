"""Runs the rounds of the search for shapes side by side, and keeps what they find."""

from __future__ import annotations

import hashlib
import json
from collections import Counter
from collections.abc import Generator, Sequence
from contextlib import closing, suppress
from functools import partial
from pathlib import Path

from oridsl.model.lattice import format_path, parse_path
from oridsl.runtime.errors import Place, bad_input
from oridsl.runtime.files import write_text
from oridsl.runtime.progress import Progress
from oridsl.runtime.wording import count
from oridsl.synthesis.job import Job
from oridsl.synthesis.outcome import DeadEnd
from oridsl.synthesis.shapes import Solution, Unit
from oridsl.synthesis.shapes.portfolio import Answer, search_round

_CHEAP_ROUNDS = 3
"""It is not worth a file that no more than these have failed."""
_MANY_ROUNDS = 7
_MOST_ROUNDS = 40
"""No run gets this far, so a file that says so is damaged."""


class NoShapes(Exception):
    """A unit has no solution, or is out of patience."""

    def __init__(self, unit: Unit) -> None:
        super().__init__(unit.name)
        self.unit = unit


class OutOfRounds(DeadEnd):
    """These units, the hardest first, have had all the rounds that they were allowed.

    `waiting` names the submodules whose turn has not come yet.
    """

    def __init__(self, units: Sequence[Unit], allowed: int) -> None:
        name = "".join(unit.name for unit in units[:1])
        super().__init__(f"no shapes of {name} were found in {count(allowed, 'round')}")
        self.units, self.waiting = units, set[str]()


class Portfolio:
    """Remembers what it has solved, in memory and on disk, and runs no round twice.

    `pending` holds the units that it was working on, should time run out.
    """

    def __init__(self, job: Job) -> None:
        self.job, self.checkpoints = job, Checkpoints(job.output)
        self.solved: dict[Unit, Solution] = {}
        self.failed_rounds: Counter[Unit] = Counter()
        self.pending: list[Unit] = []
        self._impossible: set[Unit] = set()

    def solve(
        self, units: Sequence[Unit], most_rounds: int | None, progress: Progress
    ) -> list[Solution]:
        """Raises `NoShapes`, or `OutOfRounds` once each unit that is left has had `most_rounds`."""
        self._load(units)
        while pending := [unit for unit in units if unit not in self.solved]:
            if hopeless := [unit for unit in pending if self._is_settled(unit)]:
                raise NoShapes(hopeless[0])
            number = min(self.failed_rounds[unit] for unit in pending)
            if most_rounds is not None and number >= most_rounds:
                raise OutOfRounds(pending, most_rounds)
            self.pending = pending
            due = [unit for unit in pending if self.failed_rounds[unit] == number]
            running = dict(enumerate(due))
            with closing(self._round(number, due)) as answers:
                while running:
                    first, *others = running.values()
                    more = f" and {len(others)} more" if others else ""
                    task = f"shaping {first.name}{more}, round {number + 1}"
                    if most_rounds is None and number >= _MANY_ROUNDS:
                        task += " (`beads ?` and `interface ?` may do better)"
                    progress(task, sum(unit in self.solved for unit in units), len(units))
                    index, answer = next(answers)
                    self._note(running.pop(index), answer)
            progress("submodules shaped", sum(unit in self.solved for unit in units), len(units))
        self.pending = []
        return [self.solved[unit] for unit in units]

    def race(self, rivals: Sequence[tuple[Unit, Progress]], most_rounds: int) -> int | None:
        """The index of the first unit that is solved or given up, a round at a time.

        Answers count in the order of the rivals, and those after the first success are dropped. So
        it does not matter how many processes there are, or which of them finishes first.
        """
        units = [unit for unit, _ in rivals]
        self._load(units)
        for index, unit in enumerate(units):
            if self._is_settled(unit):
                return index
        for number in range(most_rounds):
            due = list(dict.fromkeys(u for u in units if self.failed_rounds[u] == number))
            early: dict[int, Answer] = {}
            with closing(self._round(number, due)) as answers:
                for place, unit in enumerate(due):
                    self.pending, index = [unit], units.index(unit)
                    rivals[index][1](f"shaping {unit.name}, round {number + 1}", place, len(due))
                    while place not in early:
                        early.update([next(answers)])
                    self._note(unit, early[place])
                    if self._is_settled(unit):
                        return index
        return None

    def _round(self, number: int, units: list[Unit]) -> Generator[tuple[int, Answer], None, None]:
        yield from self.job.executor.map(partial(search_round, self.job.deadline, number), units)

    def _is_settled(self, unit: Unit) -> bool:
        is_given_up = unit.patience is not None and self.failed_rounds[unit] >= unit.patience
        return unit in self.solved or unit in self._impossible or is_given_up

    def _load(self, units: Sequence[Unit]) -> None:
        for unit in units:
            if unit in self.solved or unit in self.failed_rounds:
                continue
            if isinstance(saved := self.checkpoints.load(unit), Solution):
                self.solved[unit] = saved
            elif saved:
                self.failed_rounds[unit] = saved

    def _note(self, unit: Unit, answer: Answer) -> None:
        if isinstance(answer, Solution):
            self.solved[unit] = answer
            self.checkpoints.save(unit, answer)
        elif answer == "impossible":
            self._impossible.add(unit)
        else:
            self.failed_rounds[unit] += 1
            if self.failed_rounds[unit] > _CHEAP_ROUNDS:
                self.checkpoints.save(unit, self.failed_rounds[unit])
        if self._is_settled(unit):
            self.pending = [each for each in self.pending if each != unit]


class Checkpoints:
    """A file is named by a digest of its unit, so an edit redoes only the units that it touches.

    It holds the unit's solution, or else the number of rounds that have failed.
    Nothing read from here is trusted: the finished design is checked.
    """

    def __init__(self, output: Path) -> None:
        self.folder = output.with_name(f"{output.name}.resume")

    def _file(self, unit: Unit) -> Path:
        return self.folder / f"{hashlib.sha256(repr(unit).encode()).hexdigest()}.json"

    def load(self, unit: Unit) -> Solution | int:
        """It is 0 if the unit has no file, or a damaged one."""
        try:
            stored = json.loads(self._file(unit).read_bytes())
            if "failed_rounds" in stored:
                return range(_MOST_ROUNDS).index(stored["failed_rounds"])
            names = [brick.name for brick in unit.bricks if brick.path is None]
            shapes = {name: parse_path(stored["shapes"][name]) for name in names}
            return Solution(shapes, tuple((str(a), str(b)) for a, b in stored["rules"]))
        except (OSError, ValueError, LookupError, TypeError, AttributeError, RecursionError):
            return 0

    def save(self, unit: Unit, found: Solution | int) -> None:
        try:
            self.folder.mkdir(exist_ok=True)
        except OSError as error:
            message = f"cannot make this folder: {error.strerror}"
            raise bad_input("unwritable", message, Place(str(self.folder))) from None
        stored: dict[str, object] = {"failed_rounds": found}
        if isinstance(found, Solution):
            shapes = {name: format_path(path) for name, path in found.shapes.items()}
            stored = {"shapes": shapes, "rules": found.rules}
        write_text(self._file(unit), json.dumps(stored))

    def clear(self) -> None:
        with suppress(OSError):
            for file in self.folder.glob(f"{'[0-9a-f]' * 64}.json"):
                file.unlink()
            self.folder.rmdir()
