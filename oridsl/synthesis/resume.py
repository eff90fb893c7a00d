"""Keeps each solved unit on disk, so that an interrupted run goes on where it stopped."""

import hashlib
import json
from contextlib import suppress
from pathlib import Path

from oridsl.errors import Place, bad_input
from oridsl.files import write_text
from oridsl.model.lattice import format_path, parse_path
from oridsl.synthesis.units import Solution, Unit


class Checkpoints:
    """A file is named by a digest of its unit, so an edit redoes only the units that it touches.

    Nothing read from here is trusted: the finished design is checked.
    """

    def __init__(self, output: Path) -> None:
        self.folder = output.with_name(f"{output.name}.resume")

    def _file(self, unit: Unit) -> Path:
        return self.folder / f"{hashlib.sha256(repr(unit).encode()).hexdigest()}.json"

    def load(self, unit: Unit) -> Solution | None:
        """None if the unit has no file, or a damaged one."""
        try:
            stored = json.loads(self._file(unit).read_bytes())
            names = [brick.name for brick in unit.bricks if brick.path is None]
            shapes = {name: parse_path(stored["shapes"][name]) for name in names}
            return Solution(shapes, tuple((str(a), str(b)) for a, b in stored["rules"]))
        except (OSError, ValueError, LookupError, TypeError, AttributeError, RecursionError):
            return None

    def save(self, unit: Unit, solution: Solution) -> None:
        try:
            self.folder.mkdir(exist_ok=True)
        except OSError as error:
            message = f"cannot make this folder: {error.strerror}"
            raise bad_input("unwritable", message, Place(str(self.folder))) from None
        shapes = {name: format_path(path) for name, path in solution.shapes.items()}
        write_text(self._file(unit), json.dumps({"shapes": shapes, "rules": solution.rules}))

    def clear(self) -> None:
        with suppress(OSError):
            for file in self.folder.glob(f"{'[0-9a-f]' * 64}.json"):
                file.unlink()
            self.folder.rmdir()
