"""The brick automaton, with the environments of each brick merged into one node."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from oridsl import limits
from oridsl.checking.report import Closure, brick_names
from oridsl.drawing import beads
from oridsl.drawing.colours import VERDICTS, Palette, tint
from oridsl.drawing.picture import (
    FAINT,
    INK,
    WHITE,
    Discs,
    Mark,
    Picture,
    Points,
    Polygon,
    Strokes,
    captioned,
    count,
    flow,
    framed,
    label,
    line_key,
    points,
    segments,
    text_width,
)
from oridsl.errors import bad_input
from oridsl.language.design import Design

_NODE, _SPACING, _CELL, _TEXT = 10.0, 29.0, 13.0, 9.0
_BRICKS_WITHOUT_A_TABLE = 8


@dataclass(frozen=True)
class Merged:
    """The environments of each brick, and the transitions between each pair of bricks."""

    environments: Counter[str]
    transitions: Counter[tuple[str, str]]
    initial: frozenset[str]
    faults: Mapping[str, str]


def merge(closure: Closure) -> Merged:
    names = [brick_names(result) for result in closure.results]
    pairs = ((each.brick, name) for each in closure.transitions for name in names[each.target])
    faults = {
        name: verdict
        for verdict in ("undecided", "refuted")
        for result, own in zip(closure.results, names, strict=True)
        for name in own
        if result.verdict == verdict
    }
    return Merged(
        Counter(name for own in names for name in own),
        Counter(pairs),
        frozenset(name for index in closure.initial for name in names[index]),
        faults,
    )


def _arrow(start: Points, end: Points, centre: Points, colour: str) -> Iterator[Mark]:
    """A curve that bends towards the centre, and keeps to its right so as to miss its reverse."""
    t = np.linspace(0, 1, 201)[:, None]
    if (start == end).all():
        inward = (centre - start) / np.hypot(*(centre - start))
        across = np.array([-inward[1], inward[0]])
        first, second = start + 55 * inward + 30 * across, start + 55 * inward - 30 * across
    else:
        length, radius = np.hypot(*(end - start)), np.hypot(*(centre - start))
        right = np.array([start[1] - end[1], end[0] - start[0]]) / length * 9
        pull = min(0.6, 0.12 + 0.35 * length / radius)
        first, second = (each + (centre - each) * pull + right for each in (start, end))
    curve = (1 - t) ** 3 * start + 3 * t * (1 - t) * ((1 - t) * first + t * second) + t**3 * end
    tip, base = (curve[np.hypot(*(curve - end).T) > _NODE + gap] for gap in (1, 8))
    across = np.array([tip[-1, 1] - base[-1, 1], base[-1, 0] - tip[-1, 0]])
    across *= 2.6 / max(np.hypot(*across), 0.1)
    yield Strokes(np.concatenate([base[:-1:6], base[-1:]]), colour, 0.8)
    yield Polygon(np.array([tip[-1], base[-1] + across, base[-1] - across]), colour)


def _ring(merged: Merged, colours: Mapping[str, str], hubs: set[str]) -> Picture:
    radius = max(70, len(colours) * _SPACING / (2 * math.pi))
    turn = {name: 2 * math.pi * i / len(colours) - math.pi for i, name in enumerate(colours)}
    outward = {name: np.array([math.cos(angle), math.sin(angle)]) for name, angle in turn.items()}
    at = {name: radius * way for name, way in outward.items()}
    marks: list[Mark] = []
    for source, target in merged.transitions:
        colour = colours[target if source in hubs else source]
        marks += _arrow(at[source], at[target], np.zeros(2), colour)
    corners = []
    for name, colour in colours.items():
        here, fault = points(at[name]), merged.faults.get(name)
        if name in merged.initial:
            marks.append(Discs(here, _NODE + 3, WHITE, INK, 1.2))
        marks.append(Discs(here, _NODE, tint(colour, 0.3), colour, 1.4))
        number = str(merged.environments[name])
        marks.append(label(here, number, min(8.5, 16 / text_width(number, 1)), INK, "center"))
        text, ink = (f"{name}: {fault}", VERDICTS[fault]) if fault else (name, INK)
        west, angle = outward[name][0] < 0, -math.degrees(turn[name])
        start = here + outward[name] * (_NODE + 6)
        upright = angle + 180 * west
        marks.append(label(start, text, 10, ink, "right" if west else "left", bool(fault), upright))
        corners += [start[0] + outward[name] * text_width(text, 10, bool(fault)), here[0]]
    extent = points([*corners, (0, -radius / 2), (0, radius / 2), (radius / 2, 0)])
    low, high = extent.min(axis=0) - _NODE - 4, extent.max(axis=0) + _NODE + 4
    picture = Picture(*(high - low))
    picture.place(Picture(0, 0, marks), *-low)
    return picture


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


def automaton_picture(closure: Closure, design: Design, title: str) -> Picture:
    merged, palette = merge(closure), Palette(design)
    if not merged.environments:
        raise bad_input("nothing-to-draw", f"there is no brick automaton: {closure.reason}")
    if len(merged.environments) > limits.AUTOMATON_BRICKS:
        most = limits.AUTOMATON_BRICKS
        raise bad_input("limit", f"a picture of the brick automaton holds at most {most} bricks")
    owners = {
        name: submodule.name
        for submodule in design.submodules.values()
        for name in (*(brick.name for brick in submodule.bricks), submodule.name)
        if name in merged.environments
    }
    colours = {name: palette.colour(owner) for name, owner in owners.items()}
    spacers = {name for name, owner in owners.items() if design.submodules[owner].kind == "spacer"}
    panels = [_ring(merged, colours, spacers)]
    if len(colours) > _BRICKS_WITHOUT_A_TABLE:
        note = "from the brick of a row to the brick of a column"
        panels.append(captioned(_table(merged, colours), "Transitions", [note]))
    sizes = [count(len(closure.results), "environment"), count(len(colours), "brick")]
    notes = [
        f"{closure.verdict}: {sizes[0]} and {count(len(closure.transitions), 'transition')}, "
        f"merged into {sizes[1]}. The number in a node counts the brick's environments.",
        closure.reason,
    ]
    keys = [beads.bead_key(o, palette.colour(o), 0.3) for o in dict.fromkeys(owners.values())]
    keys += [beads.bead_key("first after the seed", INK, 0), line_key("may come next", FAINT, 0.8)]
    return framed(flow(panels, math.inf, 30, 0), title, notes, keys)
