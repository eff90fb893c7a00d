"""Keeps on disk what every command would otherwise parse again, such as Lark's own tables."""

from __future__ import annotations

import io
import sys
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from oridsl.sealed import SealedFile

if TYPE_CHECKING:
    import lark


def cache_file(name: str) -> Path:
    """What is kept is a pickle, so it lies where Python keeps this package's own compiled code."""
    return Path(__file__).parent / "__pycache__" / f"{name}.{sys.implementation.cache_tag}.pickle"


def kept(file: Path, source: object, make: Callable[[], bytes]) -> bytes:
    """What `make` gives: from the file, if that is whole and was made from an equal `source`."""
    sealed = SealedFile([file], source)
    if (content := sealed.read()) is None:
        sealed.write(content := make())
    return content


def cached_parser(grammar: str, file: Path | None = None, **options: Any) -> lark.Lark:
    import lark  # A command that finds its trees kept never loads it.

    def tables() -> bytes:
        saved = io.BytesIO()
        lark.Lark(grammar, **options).save(saved)
        return saved.getvalue()

    source = grammar, options, lark.__version__
    return lark.Lark.load(io.BytesIO(kept(file or cache_file("parser"), source, tables)))
