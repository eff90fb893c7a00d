"""AUrisim's five lines: delay, arity, seed, transcript and rules. Its y runs upward."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from oridsl import limits
from oridsl.errors import Diagnostic, Place
from oridsl.formats import field_readers, representable
from oridsl.formats.text import plain, quoted, whole_number
from oridsl.formats.tree import DataNode
from oridsl.model.system import Bead, Dynamics, Pair, Rules, System

_LINES = ("the delay", "the arity", "the seed", "the transcript", "the rules")
_SEPARATORS = (",", "=", "->", "→", " ", ";", '"')
_LINE = re.compile(r"\S.*")
_ARROW = re.compile("[-−–—‐‑‒]>|→")
_COMMA = re.compile(",")
_EQUALS = re.compile("=")
_UNROLLED = 1_000_000


class _Field(NamedTuple):
    """A stretch of the file."""

    file: str
    text: str
    start: int
    end: int

    @property
    def typed(self) -> str:
        return self.text[self.start : self.end]

    @property
    def node(self) -> DataNode:
        return DataNode(plain(self.typed), self._locate)

    @property
    def number(self) -> DataNode:
        number = whole_number(self.typed)
        return self.node if number is None else DataNode(number, self._locate)

    def _locate(self, *_: object) -> Place:
        return Place.at_offset(self.file, self.text, self.start, self.end - self.start)

    def name(self) -> str:
        name = self.node.name("a bead type")
        for separator in _SEPARATORS:
            if separator in name:
                message = f"a bead type cannot hold {quoted(separator)}"
                raise self.node.error("bad-name", message, "bead types are separated by commas")
        return name

    def split(self, separator: re.Pattern[str], what: str, most: int) -> Iterator[_Field]:
        """The fields between separators. One may follow the last field."""
        if separator.subn("", self.typed, count=most + 1)[1] > most:
            raise self.node.error("limit", f"there are more {what} than the limit, {most:,}")
        start = self.start
        for match in separator.finditer(self.text, self.start, self.end):
            yield _Field(self.file, self.text, start, match.start())
            start = match.end()
        if self.text[start : self.end].strip():
            yield self._replace(start=start)

    def row(self, separator: re.Pattern[str], size: int, shape: str) -> list[_Field]:
        fields = list(islice(self.split(separator, "fields", limits.RULES), size + 1))
        if len(fields) != size:
            raise self.node.expected(shape)
        return fields


def read(text: str, file: str, warn: field_readers.Warn, steps: int | None) -> System:
    delay, arity, seed_line, transcript, rules = _lines(text, file, warn)
    dynamics = Dynamics(
        field_readers.read_delay(delay.number),
        field_readers.read_arity(arity.number),
        Rules.of(_rule(field) for field in rules.split(_COMMA, "rules", limits.RULES)),
    )
    beads = seed_line.split(_ARROW, "seed beads", limits.SEED_BEADS)
    seed = field_readers.make_seed(
        seed_line.node, ((field.node, _bead(field)) for field in beads), warn
    )
    return field_readers.one_pass(
        representable.widened(dynamics, seed), seed, _transcript(transcript), steps
    )


def _lines(text: str, file: str, warn: field_readers.Warn) -> list[_Field]:
    lines = [_Field(file, text, *line.span()) for line in islice(_LINE.finditer(text), 6)]
    hint = f"an AUrisim file has five lines: {', '.join(_LINES)}"
    end = _Field(file, text, len(text), len(text))
    if lines and whole_number(lines[0].typed) is None:
        raise lines[0].node.expected("the delay, a whole number", hint)
    if len(lines) > 5:
        raise lines[5].node.error("syntax", "this is a sixth line", hint)
    if len(lines) < 4:
        raise end.node.error("syntax", f"the file ends before {_LINES[len(lines)]}", hint)
    if len(lines) == 4 and text.count("\n", lines[3].end) < 2:
        message = "there is no fifth line, so there are no rules"
        warn(Diagnostic("no-rules", message, end.node.place, hint, "warning"))
    return [*lines, end][:5]


def _bead(field: _Field) -> Bead:
    name, *coordinates = field.row(_COMMA, 3, "a seed bead as type,x,y")
    most = limits.COORDINATE
    x, y = (each.number.integer("a coordinate", -most, most) for each in coordinates)
    return Bead(name.name(), (x, -y))


def _rule(field: _Field) -> Pair:
    a, b = field.row(_EQUALS, 2, "a rule as a=b")
    return a.name(), b.name()


def _transcript(line: _Field) -> tuple[str, ...]:
    known: dict[str, str] = {}
    fields = line.split(_COMMA, "beads", limits.TRANSCRIPT_BEADS)
    return tuple(known.get(f.typed) or known.setdefault(f.typed, f.name()) for f in fields)


def write(system: System, warn: field_readers.Warn) -> str:
    representable.check_names("auri", representable.all_types(system), _SEPARATORS)
    seed = representable.without_bonds("auri", system, warn)
    arity = representable.numbered_arity("auri", system.dynamics.arity, seed)
    transcript = system.transcript * _periods(system)
    representable.check_steps("auri", system, len(transcript), warn)
    lines = [
        str(system.dynamics.delay),
        str(arity),
        "->".join(f"{name},{x},{-y}" for name, (x, y) in seed.beads),
        ",".join(transcript),
        ",".join(f"{a}={b}" for a, b in system.dynamics.rules),
    ]
    return "\n".join(lines) + "\n"


def _periods(system: System) -> int:
    """Enough periods for one pass to hold the last look-ahead, or one if that is too long.

    Whole periods keep the transcript right if `--steps` makes it repeat.
    """
    if not system.periodic:
        return 1
    period = len(system.transcript)
    if system.steps > max(period, _UNROLLED):
        return 1
    return max(1, -(-(system.steps + system.dynamics.delay - 1) // period))
