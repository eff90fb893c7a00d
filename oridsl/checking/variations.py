"""Looks for parameters under which a real fold fails, where the closure could not be proved."""

from __future__ import annotations

import random
from collections.abc import Iterator, Mapping

from oridsl.errors import InputError
from oridsl.language.compiler import compile_design
from oridsl.language.design import Compiled, Design
from oridsl.language.resolve import resolve
from oridsl.language.values import Value

TRIES = 24
_MOST_BEADS = 500_000


def variations(design: Design) -> Iterator[Compiled]:
    """The design under other parameters: bits redrawn, and lists and numbers a size off.

    Settings that the design refuses are passed over. The draws are seeded, so a check repeats.
    """
    chance, tried = random.Random(0), [design.parameters]
    for attempt in range(TRIES):
        lengths = sorted(_lengths(tuple(design.parameters.values())))
        resized = (
            {chance.choice(lengths): chance.choice((-1, 1))} if lengths and attempt % 3 else {}
        )
        settings = {k: _varied(v, resized, chance) for k, v in design.parameters.items()}
        if settings in tried:
            continue
        tried.append(settings)
        try:
            compiled = compile_design(resolve(design.program, settings))
        except InputError:
            continue
        if compiled.system.length() <= _MOST_BEADS:
            yield compiled


def _lengths(values: tuple[Value, ...]) -> set[int]:
    found = {len(value) for value in values if isinstance(value, str | tuple)}
    return found.union(*(_lengths(value) for value in values if isinstance(value, tuple)))


def _varied(value: Value, resized: Mapping[int, int], chance: random.Random) -> Value:
    if isinstance(value, bool):
        return chance.random() < 0.5
    if isinstance(value, int):
        return value + chance.choice((-1, 0, 0, 1))
    length = max(len(value) + resized.get(len(value), 0), 0)
    if isinstance(value, str):
        if length == len(value) and chance.random() < 0.7:
            return value
        return "".join(chance.choices("01", k=length))
    items = (value + value[-1:])[:length]
    return tuple(_varied(item, resized, chance) for item in items)
