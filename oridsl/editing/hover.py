"""What is shown of a name: its declaration, and for a brick a drawing in plain text."""

import re
from collections.abc import Iterable, Iterator
from itertools import pairwise

from oridsl.editing.outline import DeclaredName
from oridsl.model.lattice import ORIGIN, Path, Site, walk

DRAWN_COLUMNS = 160
DRAWN_LINES = 60

_QUOTED_LINES = 8
_QUOTED_COLUMNS = 200


def describe(shown: Iterable[tuple[DeclaredName, Path | None]]) -> str:
    """Each declaration once, with the drawings of the bricks that it declares."""
    parts = []
    for symbol, path in shown:
        parts.append("\n".join(_declaration(symbol)))
        if path:
            parts.append(f"{symbol.name}:\n{sketch(path)}")
    return "\n\n".join(dict.fromkeys(parts))


def as_markdown(text: str) -> str:
    """A block of code, with a longer fence than any that the text holds."""
    fence = "`" + max(re.findall("``+", text), key=len, default="``")
    return f"{fence}text\n{text}\n{fence}"


def _declaration(symbol: DeclaredName) -> Iterator[str]:
    """The line that declares a name, under the comment above it."""
    place = symbol.place
    lines = symbol.outline.text.split("\n", place.line)[: place.line][-_QUOTED_LINES:]
    first = len(lines) - 1
    while first > 0 and lines[first - 1].lstrip().startswith("#"):
        first -= 1
    return (line.strip()[:_QUOTED_COLUMNS] for line in lines[first:])


def sketch(path: Path) -> str:
    r"""The beads by their numbers, after `o` for the bead before. `E SE SW E NE NW` is:

    o---1   6
         \   \
          2   5
         /   /
        3---4
    """
    points = [_point(site) for site in (ORIGIN, *walk(ORIGIN, path))]
    columns, lines = zip(*points, strict=True)
    if max(columns) - min(columns) > DRAWN_COLUMNS or max(lines) - min(lines) > DRAWN_LINES:
        return f"{len(path):,} beads, too large to draw here"
    marks: dict[tuple[int, int], str] = {}
    for (left, line), (right, other_line) in map(sorted, pairwise(points)):
        if line == other_line:
            marks |= {(column, line): "-" for column in range(left + 1, right)}
        else:
            marks[left + 1, (line + other_line) // 2] = "\\" if other_line > line else "/"
    labels: dict[tuple[int, int], str] = {}
    for number, point in enumerate(points):
        labels[point] = "X" if point in labels else str(number or "o")
    for (column, line), label in labels.items():
        first = column - (len(label) - 1) // 2
        marks |= {(first + index, line): digit for index, digit in enumerate(label)}
    width = range(min(marks)[0], max(marks)[0] + 1)
    return "\n".join(
        "".join(marks.get((column, line), " ") for column in width).rstrip()
        for line in range(min(lines), max(lines) + 1)
    )


def _point(site: Site) -> tuple[int, int]:
    """The column and the line of a site. Each line of the lattice is shifted by half a bead."""
    x, y = site
    return 4 * x + 2 * y, 2 * y
