"""Keeps on disk what every command would otherwise parse again, such as Lark's own tables."""

from __future__ import annotations

import hashlib
import io
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from oridsl.errors import InputError
from oridsl.files import atomic_output

if TYPE_CHECKING:
    import lark

_SEAL_BYTES = hashlib.sha256().digest_size


def cache_file(name: str) -> Path:
    """What is kept is a pickle, so it lies where Python keeps this package's own compiled code."""
    return Path(__file__).parent / "__pycache__" / f"{name}.{sys.implementation.cache_tag}.pickle"


def kept(file: Path, source: object, make: Callable[[], bytes]) -> bytes:
    """What `make` gives: from the file, if that is whole and was made from an equal `source`."""
    made_from = repr(source).encode()
    with suppress(OSError):
        stored = file.read_bytes()
        seal, content = stored[:_SEAL_BYTES], stored[_SEAL_BYTES:]
        if seal == hashlib.sha256(made_from + content).digest():
            return content
    content = make()
    with suppress(OSError, InputError):  # The package may be installed read-only.
        file.parent.mkdir(exist_ok=True)
        with atomic_output(file) as output:
            output.write(hashlib.sha256(made_from + content).digest() + content)
    return content


def cached_parser(grammar: str, file: Path | None = None, **options: Any) -> lark.Lark:
    import lark  # A command that finds its trees kept never loads it.

    def tables() -> bytes:
        saved = io.BytesIO()
        lark.Lark(grammar, **options).save(saved)
        return saved.getvalue()

    source = grammar, options, lark.__version__
    return lark.Lark.load(io.BytesIO(kept(file or cache_file("parser"), source, tables)))
