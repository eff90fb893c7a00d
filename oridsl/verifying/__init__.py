"""The small checker of certificates. docs/certificates.md says what it checks and what it trusts.

It shares no code with the language, the simulators, the solvers or the closure.
"""

from __future__ import annotations

import os
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

from oridsl.files import locate, read_text
from oridsl.verifying.band.induction import BandInduction
from oridsl.verifying.band.statement import compare_with_json, system_hash
from oridsl.verifying.document import BAND_FORMAT, Document, read, seal
from oridsl.verifying.folds import check_folds
from oridsl.verifying.induction import check_closed
from oridsl.verifying.sources import source_hashes, text_hash
from oridsl.verifying.tables import Rejected, Tables, need

__all__ = ["Verification", "verify"]

Compared = Literal["hashes", "contents", "recompiled"]


@dataclass(frozen=True)
class Verification:
    """The answer on one certificate. A rejection has a `reason`, and no counts.

    `sources` holds the name and SHA-256 of each file that the certificate is for, the main one
    last. `margin` is the smallest of any step, or None if no step had a rival. `compared`
    says how it was held to a file. Over a band, `environments` counts the states.
    """

    valid: bool
    sources: tuple[tuple[str, str], ...]
    reason: str = ""
    environments: int = 0
    transitions: int = 0
    steps: int = 0
    margin: int | None = None
    method: Literal["rows", "band"] = "rows"
    compared: Compared | None = None
    system_hash: str | None = None

    def __bool__(self) -> bool:
        return self.valid


def verify(
    folder: str | os.PathLike[str], design: str | os.PathLike[str] | None = None
) -> Verification:
    """Check the certificate in `folder`, and that it is for the file `design` if one is given.

    Raises `InputError` if a file cannot be read or is no certificate.
    """
    return verify_document(read(Path(folder)), design)


def verify_document(document: Document, design: str | os.PathLike[str] | None) -> Verification:
    sources = tuple((name, digest) for name, digest in document["sources"])
    is_band = document["format"] == BAND_FORMAT
    found = Verification(True, sources, method="band" if is_band else "rows")
    try:
        if design is not None:
            found = replace(found, compared=_compare(document, sources, locate(design)))
        found = _check_band(document, found) if is_band else _check_rows(document, found)
        need(document["seal"] == seal(document), "the certificate was changed after it was sealed")
    except Rejected as reason:
        return Verification(False, sources, str(reason), method=found.method)
    return found


def _check_rows(document: Document, found: Verification) -> Verification:
    tables = Tables(document)
    check_closed(tables, document)
    steps, margin = check_folds(tables, document)
    return replace(
        found,
        environments=len(document["environments"]),
        transitions=len(document["transitions"]),
        steps=steps,
        margin=margin,
    )


def _check_band(document: Document, found: Verification) -> Verification:
    induction = BandInduction(document)
    induction.check()
    is_named = document["system_hash"] == system_hash(document)
    need(is_named, "the system in the certificate is not the one that its hash names")
    return replace(
        found,
        environments=len(induction.tape.states),
        transitions=induction.transitions,
        steps=len(induction.pieces.best),
        margin=min(induction.pieces.margins, default=None),
        system_hash=document["system_hash"],
    )


def _compare(document: Document, sources: tuple[tuple[str, str], ...], design: Path) -> Compared:
    """Reject unless the certificate is for this file, and say how that was found."""
    if compare_with_json(document, design):  # The file decides this, and never the certificate.
        return "contents"
    if not document.get("flat"):
        _check_sources(sources, design)
    else:
        same = [text_hash(read_text(design))] == [digest for _, digest in sources]
        need(same, f"{design} is not the file that was certified, or has changed since")
    return "hashes"


def _check_sources(sources: tuple[tuple[str, str], ...], design: Path) -> None:
    found, certified = source_hashes(design), [digest for _, digest in sources]
    for path, digest in found:
        need(digest in certified, f"{path} is not a file that was certified, or has changed since")
    same = [digest for _, digest in found] == certified
    need(same, f"{design} and its imports are not the design that was certified")
