"""A refutation as text: the wanted and the rival look-ahead, drawn side by side."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from itertools import count, pairwise, product, zip_longest
from string import ascii_letters

from oridsl.model.lattice import Site, format_path, neighbours, walk, within_reach
from oridsl.model.system import Move
from oridsl.proving.replay import bonds_of, transcript_of
from oridsl.proving.verdicts import Result

_WIDTH = 100
_GAP = 6
_LETTERS = ascii_letters.replace("o", "")
_NO_MOVE = {"blocked": "its site is taken", "not-trapped": "no free site"}


def explain(result: Result) -> str:
    """The drawing and its legend, without the `reason`. Empty if there is no counterexample."""
    example = result.counterexample
    if example is None:
        return ""
    environment = example.environment
    transcript = transcript_of(result.obligation, environment)
    stem = [environment.head, *_sites(environment.head, example.done)]
    types = {bead.site: bead.type for bead in environment.beads}
    types.update(zip(stem[1:], transcript, strict=False))
    head = stem[-1]
    if example.fault == "no-brick":
        focus = stem
    else:
        focus = [head, *_sites(head, example.wanted), *_sites(head, example.rival)]
    touched = within_reach(focus, (), 0)
    view = within_reach([head], (), 1) | touched
    near = [site for site in sorted(touched, key=lambda s: s[::-1]) if site in types]
    letters = dict(zip(dict.fromkeys(types[s] for s in near if s != head), _names(), strict=False))
    labels = {site: "o" if site in types else "." for site in view}
    labels |= {site: letters[types[site]] for site in near if site != head} | {head: "@"}

    if example.fault == "no-brick":
        lines = _panel("folded", labels, stem, stem[0], example.done, numbered=False)
    else:
        titles = {"wanted": _NO_MOVE.get(example.fault, ""), "rival": "no other move"}
        panels = [
            _panel(name, labels, stem, head, moves, numbered=True, otherwise=titles[name])
            for name, moves in (("wanted", example.wanted), ("rival", example.rival))
        ]
        lines = _side_by_side(*panels)
    nascent = transcript[len(example.done) :][: max(len(example.wanted), len(example.rival))]
    legend = [f"@ = {types[head]}", *(f"{k} = {name}" for k, name in enumerate(nascent, 1))]
    return "\n".join(
        [
            *lines,
            "",
            *_wrapped(legend),
            *_wrapped(f"{letter} = {name}" for name, letter in letters.items()),
            "@ last stabilised bead   o other bead   . free site   * bond"
            + "   1, 2, ... nascent beads" * bool(nascent),
        ]
    )


def _sites(start: Site, moves: Sequence[Move]) -> list[Site]:
    return walk(start, [move.direction for move in moves])


def _names() -> Iterable[str]:
    return ("".join(name) for length in count(1) for name in product(_LETTERS, repeat=length))


def _panel(
    title: str,
    labels: Mapping[Site, str],
    stem: Sequence[Site],
    start: Site,
    moves: Sequence[Move],
    numbered: bool,
    otherwise: str = "no bead",
) -> list[str]:
    """A heading and the lattice, with the moves from `start` and their bonds."""
    sites = _sites(start, moves)
    canvas: dict[tuple[int, int], str] = {}

    def link(a: Site, b: Site, bond: bool) -> None:
        if a in labels and b in labels:
            row, column = a[1] + b[1], 2 * (a[0] + b[0]) + a[1] + b[1]
            if a[1] == b[1]:
                marks = " * " if bond else "---"
                canvas.update({(row, column - 1 + i): mark for i, mark in enumerate(marks)})
            else:
                canvas[row, column] = "*" if bond else "\\" if a[0] == b[0] else "/"

    for a, b in (*pairwise(stem), *pairwise([start, *sites])):
        link(a, b, bond=False)
    for site, move in zip(sites, moves, strict=True):
        for towards, other in enumerate(neighbours(site)):
            if move.bonds >> towards & 1:
                link(site, other, bond=True)
    numbers = {site: str(k) for k, site in enumerate(sites, 1)} if numbered else {}
    for (x, y), label in {**labels, **numbers}.items():
        canvas.update({(2 * y, 4 * x + 2 * y + i): mark for i, mark in enumerate(label)})

    left = min(4 * x + 2 * y for x, y in labels)
    rows, right = [row for row, _ in canvas], max(column for _, column in canvas)
    drawing = [
        "".join(canvas.get((row, column), " ") for column in range(left, right + 1)).rstrip()
        for row in range(min(rows), max(rows) + 1)
    ]
    path = format_path(move.direction for move in moves)
    heading = (
        [f"{title}: score {bonds_of(moves)}", path] if moves else [f"{title}: {otherwise}", ""]
    )
    return [*heading, "", *drawing]


def _side_by_side(left: list[str], right: list[str]) -> list[str]:
    """Two panels in a row, or one above the other if they would not fit a terminal."""
    width = max(map(len, left)) + _GAP
    if width + max(map(len, right)) > _WIDTH:
        return [*left, "", *right]
    return [(a.ljust(width) + b).rstrip() for a, b in zip_longest(left, right, fillvalue="")]


def _wrapped(entries: Iterable[str]) -> list[str]:
    lines: list[str] = []
    for entry in entries:
        shown = "".join(c if c.isprintable() else "?" for c in entry)
        if lines and len(lines[-1]) + len(shown) + 3 <= _WIDTH:
            lines[-1] += f"   {shown}"
        else:
            lines.append(shown)
    return lines
