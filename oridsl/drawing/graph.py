"""The brick automaton as a graph, with the environments of each brick merged into one node."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import combinations, permutations

import numpy as np

from oridsl.checking.report import brick_names
from oridsl.closure.result import Closure
from oridsl.drawing.colours import VERDICTS, tint
from oridsl.drawing.picture import (
    INK,
    WHITE,
    Discs,
    Mark,
    Picture,
    Points,
    Polygon,
    Strokes,
    label,
    points,
    text_width,
)

_NODE, _HUB, _SPACING = 10.0, 20.0, 32.0
_SWINGS = sorted(range(-90, 100, 8), key=lambda swing: abs(swing - 6))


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


def _positions(merged: Merged, names: list[str], hubs: list[str]) -> dict[str, Points]:
    """Bricks on a ring. Hubs lie inside it: near their neighbours, and apart from each other."""
    ring = [name for name in names if name not in hubs]
    radius = max(70 + 22 * len(hubs), len(ring) * _SPACING / (2 * math.pi))
    turns = np.linspace(-np.pi, np.pi, len(ring), endpoint=False)
    at = dict(zip(ring, radius * np.column_stack([np.cos(turns), np.sin(turns)]), strict=True))
    inner = np.linspace(0, 2 * np.pi, 12, endpoint=False)
    sites = [np.zeros(2), *(0.5 * radius * np.column_stack([np.cos(inner), np.sin(inner)]))]
    near = {
        hub: [at[name] for pair in merged.transitions if hub in pair for name in pair if name in at]
        for hub in hubs
    }
    pull = [[sum(np.hypot(*(site - n)) for n in near[hub]) for site in sites] for hub in hubs]
    apart = [[np.hypot(*(a - b)) > 0.45 * radius for b in sites] for a in sites]
    choices = (
        chosen
        for chosen in permutations(range(len(sites)), len(hubs))
        if all(apart[a][b] for a, b in combinations(chosen, 2))
    )
    best = min(choices, key=lambda chosen: sum(pull[hub][n] for hub, n in enumerate(chosen)))
    return at | {hub: sites[n] for hub, n in zip(hubs, best, strict=True)}


def _curve(start: Points, end: Points, bend: float, swing: float) -> Points:
    """Bent towards the centre, and swung to its right so as to miss its reverse."""
    t = np.linspace(0, 1, 401)[:, None]
    if (start == end).all():
        inward = -start / np.hypot(*start) if start.any() else np.array([1.0, 0])
        across = np.array([-inward[1], inward[0]])
        first, second = (start + 70 * inward + side * across for side in (36, -36))
    else:
        right = np.array([start[1] - end[1], end[0] - start[0]]) / np.hypot(*(end - start))
        thirds = (2 * start + end) / 3, (start + 2 * end) / 3
        first, second = (each * (1 - bend) + swing * right for each in thirds)
    return points(
        (1 - t) ** 3 * start + 3 * t * (1 - t) * ((1 - t) * first + t * second) + t**3 * end
    )


def _route(start: Points, end: Points, bend: float, hubs: list[Points]) -> Points:
    """The least swing that clears these hubs: an arrow beneath one would seem to leave it."""
    for swing in _SWINGS:
        curve = _curve(start, end, bend, swing)
        if all(np.hypot(*(curve - hub).T).min() > _HUB + 7 for hub in hubs):
            return curve
    return _curve(start, end, bend, _SWINGS[0])


def _arrow(curve: Points, stop: float, colour: str) -> Iterator[Mark]:
    end = curve[-1]
    tip, base = (curve[np.hypot(*(curve - end).T) > stop + gap] for gap in (1, 8))
    across = np.array([tip[-1, 1] - base[-1, 1], base[-1, 0] - tip[-1, 0]])
    across *= 2.4 / max(np.hypot(*across), 0.1)
    yield Strokes(np.concatenate([base[:-1:12], base[-1:]]), colour, 0.8)
    yield Polygon(np.array([tip[-1], base[-1] + across, base[-1] - across]), colour)


def _node(merged: Merged, name: str, at: Points, colour: str, is_hub: bool) -> Iterator[Mark]:
    here, fault, radius = points(at), merged.faults.get(name), _HUB if is_hub else _NODE
    if name in merged.initial:
        yield Discs(here, radius + 3, WHITE, INK, 1.2)
    edge, ink = (VERDICTS[fault], VERDICTS[fault]) if fault else (colour, INK)
    yield Discs(here, radius, tint(colour, 0.3), edge, 3 if fault else 1.4)
    number = str(merged.environments[name])
    size = min(10, 16 / text_width(number, 1))
    yield label(here + np.array([0, 7 * is_hub]), number, size, INK, "center")
    if is_hub:
        size = min(10, 32 / text_width(name, 1, bold=True))
        yield label(here - (0, 5), name, size, ink, "center", bold=True)
    else:
        outward, west = at / np.hypot(*at), at[0] < 0
        upright = 180 * west - math.degrees(math.atan2(at[1], at[0]))
        start = here + outward * (_NODE + 6)
        yield label(start, name, 10, ink, "right" if west else "left", bool(fault), upright)


def graph(merged: Merged, colours: Mapping[str, str], hubs: list[str]) -> Picture:
    at = _positions(merged, list(colours), hubs)
    marks: list[Mark] = []
    for source, target in merged.transitions:
        colour = colours[target if source in hubs else source]
        bend = 0 if source in hubs or target in hubs else 0.35
        stop = (_HUB if target in hubs else _NODE) + 3 * (target in merged.initial)
        others = [at[hub] for hub in hubs if hub not in (source, target)]
        marks += _arrow(_route(at[source], at[target], bend, others), stop, colour)
    for name, colour in colours.items():
        marks += _node(merged, name, at[name], colour, name in hubs)
    ends = [
        at[name] * (1 + (_NODE + 6 + text_width(name, 10, bold=True)) / np.hypot(*at[name]))
        for name in colours
        if name not in hubs
    ]
    extent = np.concatenate([points(ends), *(mark.points for mark in marks)])
    low, high = extent.min(axis=0) - _HUB, extent.max(axis=0) + _HUB
    picture = Picture(*(high - low))
    picture.place(Picture(0, 0, marks), *-low)
    return picture
