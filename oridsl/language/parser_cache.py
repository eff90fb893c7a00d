"""Keeps Lark's tables on disk, since building them takes longer than parsing a design."""

import hashlib
import io
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

import lark

from oridsl.errors import InputError
from oridsl.files import atomic_output

# The tables are a pickle, so they lie where Python keeps this package's own compiled code.
_FILE = Path(__file__).parent / "__pycache__" / f"parser.{sys.implementation.cache_tag}.lark"
_SEAL_BYTES = hashlib.sha256().digest_size


def cached_parser(grammar: str, file: Path = _FILE, **options: Any) -> lark.Lark:
    """The parser from `file`, if that is whole and was made from the same grammar and options."""
    source = repr((grammar, options, lark.__version__)).encode()
    with suppress(OSError):
        stored = file.read_bytes()
        seal, tables = stored[:_SEAL_BYTES], stored[_SEAL_BYTES:]
        if seal == hashlib.sha256(source + tables).digest():
            return lark.Lark.load(io.BytesIO(tables))
    parser, saved = lark.Lark(grammar, **options), io.BytesIO()
    parser.save(saved)
    with suppress(OSError, InputError):  # The package may be installed read-only.
        file.parent.mkdir(exist_ok=True)
        with atomic_output(file) as output:
            output.write(hashlib.sha256(source + saved.getvalue()).digest() + saved.getvalue())
    return parser
