"""Files that keep the result of slow work, and are used only if they are whole and up to date.

Such a file opens with a *seal*: a digest of its content and of all that the content was made from.
"""

import hashlib
from contextlib import suppress
from pathlib import Path

from oridsl.errors import InputError
from oridsl.files import atomic_output

_SEAL_BYTES = hashlib.sha256().digest_size


class SealedFile:
    """It may lie at any of `paths`. `source` is what it is made from, and counts by its `repr`."""

    def __init__(self, paths: list[Path], source: object) -> None:
        self._paths, self._made_from = paths, repr(source).encode()

    def read(self) -> bytes | None:
        for path in self._paths:
            with suppress(OSError):
                stored = path.read_bytes()
                seal, content = stored[:_SEAL_BYTES], stored[_SEAL_BYTES:]
                if seal == self._seal(content):
                    return content
        return None

    def write(self, content: bytes) -> None:
        """To the first path that takes it. If none does, the next run does the work again."""
        for path in self._paths:
            with suppress(OSError, InputError):
                path.parent.mkdir(parents=True, exist_ok=True)
                with atomic_output(path) as file:
                    file.write(self._seal(content) + content)
                return

    def _seal(self, content: bytes) -> bytes:
        return hashlib.sha256(self._made_from + content).digest()
