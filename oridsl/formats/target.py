"""The path of a fold, as `oridsl fold --json` prints it."""

import os
import re

from oridsl.files import locate
from oridsl.formats.strict_json import read_json
from oridsl.formats.text import quoted
from oridsl.model.lattice import DIRECTIONS, Path

_WORD = re.compile(r"\S+")
_NUMBERS = {name: number for number, name in enumerate(DIRECTIONS)}


def read_target(path: str | os.PathLike[str]) -> Path:
    """The `path` of a FOLD.json. Its other keys, which describe the fold, are passed over."""
    root = read_json(locate(path))
    given = root.mapping('the key "path"')
    if "path" not in given:
        hint = "`oridsl fold --json` writes one, without --summary or --all"
        raise root.error("missing-key", 'the key "path" is missing', hint)
    directions = bytearray()
    for word in _WORD.finditer(given["path"].text("directions separated by spaces")):
        if word[0] not in _NUMBERS:
            message = f"step {len(directions) + 1:,}, {quoted(word[0])}, is no direction"
            raise given["path"].error("bad-value", message, f"they are {' '.join(DIRECTIONS)}")
        directions.append(_NUMBERS[word[0]])
    if not directions:
        raise given["path"].error("bad-value", "the path is empty")
    return bytes(directions)
