"""A digest of oridsl's own source, by which two processes can tell that they run the same code."""

import hashlib
import os
from collections.abc import Iterator

from oridsl.files import resource


def source_digest() -> str:
    """Of the modules and the grammar as they are on disk now, whatever their line ends."""
    digest = hashlib.sha256()
    for folder, ending in ((os.path.dirname(__file__), ".py"), (resource("grammars"), ".lark")):
        for name, path in sorted(_sources(os.fspath(folder), ending)):
            with open(path, "rb", buffering=0) as file:
                source = file.read().replace(b"\r", b"")
            digest.update(b"%b\0%b\0" % (name.encode(), source))
    return digest.hexdigest()


def _sources(folder: str, ending: str) -> Iterator[tuple[str, str]]:
    """The dotted name and the path of each source, but not of the copies that editors leave."""
    for entry in os.scandir(folder):
        name = entry.name.removesuffix(ending)
        if not name.isidentifier() or name == "__pycache__":
            continue
        if entry.is_dir():
            yield from ((f"{name}.{inner}", path) for inner, path in _sources(entry.path, ending))
        elif entry.name.endswith(ending):
            yield name, entry.path


AT_IMPORT = source_digest()
"""The source that this process runs, even if another version has been installed since."""
