"""Flat systems in files: ours, and other tools'."""

import os

from oridsl.files import locate, read_text
from oridsl.formats import flat_json
from oridsl.formats.parts import Warn
from oridsl.formats.target import read_target
from oridsl.model.system import System

__all__ = ["is_flat", "read_system", "read_target", "write_system"]


def is_flat(path: str | os.PathLike[str]) -> bool:
    return locate(path).suffix.lower() != ".ori"


def read_system(path: str | os.PathLike[str], warn: Warn, steps: int | None = None) -> System:
    file = locate(path)
    return flat_json.read(read_text(file), str(file), warn)


def write_system(system: System, format: str, warn: Warn) -> str:
    return flat_json.write(system, warn)
