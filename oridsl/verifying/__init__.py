"""The small checker of certificates. docs/certificates.md says what it checks and what it trusts.

It shares no code with the language, the simulators, the solvers or the closure.
"""

from __future__ import annotations

import os
from dataclasses import dataclass
from pathlib import Path

from oridsl.files import locate
from oridsl.verifying.document import Document, read, seal
from oridsl.verifying.folds import check_folds
from oridsl.verifying.induction import check_closed
from oridsl.verifying.sources import source_hashes
from oridsl.verifying.tables import Rejected, Tables, need

__all__ = ["Verification", "verify"]


@dataclass(frozen=True)
class Verification:
    """The answer on one certificate. A rejection has a `reason`, and no counts.

    `sources` holds the name and SHA-256 of each file that the certificate is for, the main one
    last. `margin` is the smallest of any step, or None if no step had a rival.
    """

    valid: bool
    sources: tuple[tuple[str, str], ...]
    reason: str = ""
    environments: int = 0
    transitions: int = 0
    steps: int = 0
    margin: int | None = None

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
    try:
        if design is not None:
            _check_sources(sources, locate(design))
        tables = Tables(document)
        check_closed(tables, document)
        steps, margin = check_folds(tables, document)
        need(document["seal"] == seal(document), "the certificate was changed after it was sealed")
    except Rejected as reason:
        return Verification(False, sources, str(reason))
    counts = len(document["environments"]), len(document["transitions"])
    return Verification(True, sources, "", *counts, steps, margin)


def _check_sources(sources: tuple[tuple[str, str], ...], design: Path) -> None:
    found, certified = source_hashes(design), [digest for _, digest in sources]
    for path, digest in found:
        need(digest in certified, f"{path} is not a file that was certified, or has changed since")
    same = [digest for _, digest in found] == certified
    need(same, f"{design} and its imports are not the design that was certified")
