"""The hashes of a design's files, found without parsing them."""

import hashlib
import os
import re
from collections.abc import Iterator
from pathlib import Path

from oridsl import limits
from oridsl.errors import Place, bad_input
from oridsl.files import locate, read_text

_TOKEN = re.compile(r"""#.*|("(?:\\.|[^"\\\n])*"?|“[^”\n]*”?)|[\w'.]+|[^\s\u200b]""")


def text_hash(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()


def source_hashes(design: Path) -> list[tuple[Path, str]]:
    """The design and all that it imports, each file once and after its imports."""
    found: list[tuple[Path, str]] = []
    seen: set[str] = set()

    def visit(path: Path) -> None:
        text = read_text(path, limits.DESIGN_BYTES, comments="ori")
        if (identity := os.path.realpath(path)) in seen:
            return
        if len(seen) > limits.IMPORTS:
            message = f"more imports than the limit of {limits.IMPORTS} files"
            raise bad_input("limit", message, Place(str(path)))
        seen.add(identity)
        for name in _imports(text):
            visit(locate(name, path.parent))
        found.append((path, text_hash(text)))

    visit(design)
    return found


def _imports(text: str) -> Iterator[str]:
    """The quoted text after each `use` that stands outside comments and braces."""
    depth, before = 0, ""
    for token in _TOKEN.finditer(text):
        if token[1] and before == "use" and depth == 0:
            yield re.sub(r"\\(.)", r"\1", token[1][1:-1])
        if token[0][0] != "#":
            before = token[0]
            depth += (before == "{") - (before == "}")
