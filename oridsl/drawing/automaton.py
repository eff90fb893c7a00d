"""The picture of the brick automaton: its graph, and a table too if the graph is tangled."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping

import numpy as np

from oridsl import limits
from oridsl.closure.result import Closure
from oridsl.drawing import beads
from oridsl.drawing.colours import VERDICTS, Palette, tint
from oridsl.drawing.frame import PLAIN, Framing
from oridsl.drawing.graph import Merged, graph, merge
from oridsl.drawing.picture import (
    FAINT,
    INK,
    Mark,
    Picture,
    Polygon,
    Strokes,
    captioned,
    flow,
    label,
    line_key,
    points,
    segments,
    text_width,
)
from oridsl.errors import bad_input
from oridsl.language.design import Design
from oridsl.wording import count

_CELL, _TEXT = 13.0, 9.0
_READABLE_CHORDS = 24
_MOST_HUBS = 4
_HUB_TRANSITIONS = 5
_LOOSE_BEADS = "loose beads"


def _table(merged: Merged, colours: Mapping[str, str]) -> Picture:
    edge = max(text_width(name, _TEXT) for name in colours) + 6
    middle = {name: edge + (index + 0.5) * _CELL for index, name in enumerate(colours)}
    side = edge + len(colours) * _CELL
    ticks = edge + _CELL * np.arange(len(colours) + 1)
    rows = segments(*(np.column_stack([np.full_like(ticks, x), ticks]) for x in (edge, side)))
    marks: list[Mark] = [Strokes(np.concatenate([rows, rows[:, ::-1]]), tint(FAINT, 0.25), 0.4)]
    for name, at in middle.items():
        ink = VERDICTS[merged.faults[name]] if name in merged.faults else INK
        marks.append(label((edge - 4, at), name, _TEXT, ink, "right"))
        marks.append(label((at, edge - 4), name, _TEXT, ink, angle=90))
    square = points([(-1, -1), (1, -1), (1, 1), (-1, 1)]) * _CELL / 2
    for (source, target), number in merged.transitions.items():
        centre, text = points((middle[target], middle[source])), str(number)
        marks.append(Polygon(centre + square, tint(colours[source], 0.45)))
        marks.append(label(centre, text, min(7, (_CELL - 1) / text_width(text, 1)), INK, "center"))
    return Picture(side, side, marks)


def automaton_picture(
    closure: Closure, design: Design, title: str, frame: Framing = PLAIN
) -> Picture:
    merged, palette = merge(closure), Palette(design)
    if not merged.environments:
        raise bad_input("nothing-to-draw", f"there is no brick automaton: {closure.reason}")
    if not design.bricks:
        raise bad_input("nothing-to-draw", "the design has no bricks")
    if len(merged.environments) > limits.AUTOMATON_BRICKS:
        most = limits.AUTOMATON_BRICKS
        raise bad_input("limit", f"a picture of the brick automaton holds at most {most} bricks")
    owners = {
        name: submodule.name
        for submodule in design.submodules.values()
        for name in (*(brick.name for brick in submodule.bricks), submodule.name)
        if name in merged.environments
    }
    owners |= {name: _LOOSE_BEADS for name in merged.environments if name not in owners}
    colours = {name: palette.colour(owner) for name, owner in owners.items()}
    degrees = Counter(name for pair in merged.transitions for name in pair)
    busiest = degrees.most_common(min(_MOST_HUBS, len(colours) // 3))
    hubs = [name for name, n in busiest if n >= _HUB_TRANSITIONS]
    panels = [graph(merged, colours, hubs)]
    if sum(set(pair).isdisjoint(hubs) for pair in merged.transitions) > _READABLE_CHORDS:
        note = "from a row to a column"
        panels.append(captioned(_table(merged, colours), "Transitions", [note]))
    sizes = [count(len(closure.results), "environment"), count(len(colours), "brick")]
    notes = [
        f"{closure.verdict}: {sizes[0]} and {count(len(closure.transitions), 'transition')}, "
        f"merged into {sizes[1]}. "
        "The number in a node counts the brick's environments in the closure.",
        closure.reason,
    ]
    keys = [beads.bead_key(o, palette.colour(o), 0.3) for o in dict.fromkeys(owners.values())]
    keys += [beads.bead_key("first after the seed", INK, 0), line_key("may come next", FAINT, 0.8)]
    keys += [beads.bead_key(v, VERDICTS[v], 0, 3) for v in sorted(set(merged.faults.values()))]
    return frame.around(flow(panels, frame.room, 30, 20), title, notes, keys)
