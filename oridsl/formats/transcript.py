"""A bare transcript: the bead types of one period, separated by spaces."""

from oridsl.formats import representable
from oridsl.formats.field_readers import Warn
from oridsl.model.system import System


def write(system: System, warn: Warn) -> str:
    representable.check_names("transcript", dict.fromkeys(system.transcript), " ")
    return " ".join(system.transcript) + "\n"
