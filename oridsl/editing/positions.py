"""Between our places, which count characters, and the editor's, which mostly count UTF-16 units."""

from bisect import bisect_left

from lsprotocol import types
from pygls.workspace import PositionCodec

from oridsl.errors import Place


def offset_of(position: types.Position, text: str, codec: PositionCodec) -> int:
    """Only `\\n` ends a line. A position past the end of a line or of the text is that end."""
    lines = text.split("\n", position.line + 1)
    if position.line >= len(lines):
        return len(text)
    line = lines[position.line]
    column = bisect_left(
        range(len(line)), position.character, key=lambda end: codec.client_num_units(line[:end])
    )
    return sum(len(earlier) + 1 for earlier in lines[: position.line]) + column


def range_of(place: Place, codec: PositionCodec) -> types.Range:
    """The place, cut at the end of its first line. One with no line is the start of its file."""
    line, start = max(place.line - 1, 0), max(place.column - 1, 0)
    first, last = (
        types.Position(line, codec.client_num_units(place.source_line[:column]))
        for column in (start, start + place.length)
    )
    return types.Range(first, last)
