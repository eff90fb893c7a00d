"""Writes a proved closure as a certificate. docs/certificates.md gives the format."""

from __future__ import annotations

import json
import os
import re
from functools import cache
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING

from oridsl import limits
from oridsl.closure import OutsideMethod
from oridsl.closure.export import environment_json
from oridsl.closure.layout import establish
from oridsl.errors import InputError, Place, bad_input
from oridsl.files import read_text, write_text
from oridsl.folding import reference
from oridsl.language.design import Design, Submodule
from oridsl.model.lattice import ORIGIN, Site, format_path, step, within_reach
from oridsl.model.obligation import Obligation, Wanted
from oridsl.model.system import Bead, Dynamics
from oridsl.verifying.document import FILE_NAME, FORMAT, Document, check_delay, seal
from oridsl.verifying.sources import text_hash

if TYPE_CHECKING:
    from oridsl.checking.report import Report

_OPENING = re.compile(r'\s*\{\s*"format"\s*:\s*"oritatami-certificate/')


def write_certificate(report: Report, folder: str | os.PathLike[str]) -> Path:
    """Write the one file of a certificate into `folder`. It replaces nothing but a certificate."""
    design, closure, path = report.subject, report.closure, Path(folder, FILE_NAME)
    place = Place(str(path))
    if not (isinstance(design, Design) and closure and report.verdict == "proved"):
        raise bad_input("unproved", "a certificate needs a design whose closure is proved", place)
    check_delay(design.dynamics.delay, place)
    scorer, environments = _Scorer(design.dynamics), []
    for result in closure.results:
        asked, listed = result.obligation, environment_json(result)
        environments.append(
            {key: listed[key] for key in ("submodule", "beads", "successor")}
            | {"starts": design.bricks[asked.wanted[0].name].starts}
            | {"folds": [{"brick": w.name, "scores": scorer.fold(asked, w)} for w in asked.wanted]}
        )
    document = statement(design) | {
        "environments": environments,
        "initial": closure.initial,
        "transitions": closure.transitions,
    }
    text = _text(document | {"seal": seal(document)})
    if len(text) > limits.FILE_BYTES:
        most = limits.FILE_BYTES >> 20
        raise bad_input("limit", f"the certificate is larger than the limit, {most} MiB", place)
    _make_room(path)
    write_text(path, text)
    return path


def statement(design: Design) -> Document:
    """What a certificate says of its design, and the small checker takes on trust."""
    layout, shifts = establish(design), design.cells.shifts
    return {
        "format": FORMAT,
        "sources": [[each.path.name, text_hash(each.text)] for each in design.program.sources],
        "delay": design.dynamics.delay,
        "column": ["SE" if a == b else "SW" for a, b in pairwise(shifts)],
        "rules": [list(rule) for rule in design.dynamics.rules],
        "values": [[list(face), value] for face, value in design.values.items()],
        "submodules": [_submodule(design.submodules[n], w) for n, w in layout.widths.items()],
        "positions": [
            {"submodule": p.submodule, "brick": p.brick, "follow": list(p.follow), "final": p.final}
            for p in layout.positions
        ],
        "arm": [[column, list(types)] for column, types in layout.arm],
    }


def misstatement(document: Document, design: Design) -> str:
    """Why a certificate does not state this design, or nothing if it does."""
    try:
        stated = statement(design) if not design.is_open else {}
    except OutsideMethod as reason:
        return f"the design has no closure: {reason}"
    wrong = [key for key in stated if key != "sources" and stated[key] != document[key]]
    if wrong:
        return f"the certificate differs from the design in its {' and '.join(wrong)}"
    return "" if stated else "the design leaves shapes or rules open"


def _submodule(submodule: Submodule, width: int) -> Document:
    return {
        "name": submodule.name,
        "turner": submodule.kind == "turner",
        "width": width,
        "types": list(submodule.types),
        "interface": list(submodule.interface),
        "senses": [list(site) for site in submodule.senses],
        "choices": [list(choice) for choice in submodule.choices],
        "bricks": [
            {"name": b.name, "starts": b.starts, "ends": b.ends, "reads": b.reads, "shows": b.shows}
            | {"path": format_path(b.wanted().path)}
            for b in submodule.bricks
        ],
    }


class _Scorer:
    """The reference simulator's scores. Steps with the same surroundings are scored once."""

    def __init__(self, dynamics: Dynamics) -> None:
        self.dynamics, self._step = dynamics, cache(self._scores)
        self.disc = [*sorted(within_reach([ORIGIN], (), dynamics.delay) - {ORIGIN}), ORIGIN]

    def fold(self, asked: Obligation, brick: Wanted) -> list[list[int | None]]:
        word = (*asked.types, *(str(options[0]) for options in asked.environment.successor))
        taken: dict[Site, str] = {site: each for each, site in asked.environment.beads}
        (x, y), found = asked.environment.head, []
        for index in range(len(brick.path) + brick.halts):
            near = tuple([taken.get((x + dx, y + dy)) for dx, dy in self.disc])
            found.append(self._step(near, word[index : index + self.dynamics.delay]))
            if index < len(brick.path):
                x, y = step((x, y), brick.path[index])
                taken[x, y] = word[index]
        return found

    def _scores(self, near: tuple[str | None, ...], nascent: tuple[str, ...]) -> list[int | None]:
        beads = [Bead(t, site) for t, site in zip(near, self.disc, strict=True) if t is not None]
        scored = reference.scores(reference.Conformation(self.dynamics, beads), nascent)
        by_direction = {move.direction: score for move, score in scored.items()}
        return [by_direction.get(direction) for direction in range(6)]


def _text(document: Document) -> str:
    """JSON with one entry of each list on a line, so that two certificates can be compared."""
    compact, entries = json.JSONEncoder(separators=(",", ":")).encode, []
    for key, value in document.items():
        listed = value and isinstance(value, list | tuple) and not isinstance(value[0], int | str)
        text = "[\n" + ",\n".join(map(compact, value)) + "\n]" if listed else compact(value)
        entries.append(f'"{key}":{text}')
    return "{\n" + ",\n".join(entries) + "\n}\n"


def _make_room(path: Path) -> None:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except (OSError, ValueError) as error:
        message = f"cannot make this folder: {getattr(error, 'strerror', error)}"
        raise bad_input("unwritable", message, Place(str(path.parent))) from None
    try:
        ours = os.path.isfile(path) and bool(_OPENING.match(read_text(path)))
    except InputError:
        ours = False
    if os.path.lexists(path) and not ours:
        message, hint = "this is no certificate, so it is not replaced", "name another folder"
        raise bad_input("exists", message, Place(str(path)), hint)
