"""Seals the certificate of a proved closure, and writes it."""

import json
import os
import re
from pathlib import Path

from oridsl import limits
from oridsl.checking.report import Report
from oridsl.closure.rows.certificate import rows_certificate
from oridsl.errors import InputError, Place, bad_input
from oridsl.files import read_text, write_text
from oridsl.language.design import Design
from oridsl.verifying.document import FILE_NAME, Document, check_delay, seal

_OPENING = re.compile(r'\s*\{\s*"format"\s*:\s*"oritatami-certificate/')


def write_certificate(report: Report, folder: str | os.PathLike[str]) -> Path:
    """Write the one file of a certificate into `folder`. It replaces nothing but a certificate."""
    design, closure, path = report.subject, report.closure, Path(folder, FILE_NAME)
    place = Place(str(path))
    if not (isinstance(design, Design) and closure and report.verdict == "proved"):
        raise bad_input("unproved", "a certificate needs a design whose closure is proved", place)
    check_delay(design.dynamics.delay, place)
    document = rows_certificate(design, closure)
    text = _text(document | {"seal": seal(document)})
    if len(text) > limits.FILE_BYTES:
        most = limits.FILE_BYTES >> 20
        raise bad_input("limit", f"the certificate is larger than the limit, {most} MiB", place)
    _make_room(path)
    write_text(path, text)
    return path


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
