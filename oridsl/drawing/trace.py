"""A fold as arrays: the seed's beads, then the transcript's."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from oridsl.drawing.colours import LOOSE, SEED, Palette, strong
from oridsl.errors import bad_input
from oridsl.folding import run_on_engine
from oridsl.folding.engines import Engine
from oridsl.language.design import Compiled
from oridsl.model.lattice import OFFSETS, direction_to
from oridsl.model.system import Fold, Seed, System
from oridsl.progress import silent
from oridsl.wording import count

Indices = NDArray[np.int64]
STEPS: Indices = np.array(OFFSETS, dtype=np.int64)
_STRETCHES = 6


@dataclass(frozen=True)
class Groups:
    """What is coloured alike. Group 0 is the seed; `period` has each transcript bead's group."""

    names: tuple[str, ...]
    colours: tuple[str, ...]
    period: Indices

    def of(self, fold: Fold) -> Indices:
        seed = np.zeros(len(fold.system.seed.beads), np.int64)
        return np.concatenate([seed, np.resize(self.period, fold.beads)])


def groups(system: System, compiled: Compiled | None) -> Groups:
    """Submodules; or, for a flat system whose names show none, equal stretches of transcript."""
    palette = Palette(compiled.design if compiled else None, dict.fromkeys(system.transcript))
    if not palette.colours:
        return _stretches(len(system.transcript))
    numbers = {name: number for number, name in enumerate([*palette.colours, ""], 1)}
    if compiled:
        owners = [numbers[each.submodule or ""] for each in compiled.instances]
        period = np.repeat(owners, [each.length for each in compiled.instances])
    else:
        by_type = {each: numbers[palette.owner(each)] for each in set(system.transcript)}
        period = np.fromiter(map(by_type.__getitem__, system.transcript), np.int64)
    names = ("seed", *palette.colours, "loose beads")
    return Groups(names, (SEED, *palette.colours.values(), LOOSE), period)


def _stretches(length: int) -> Groups:
    size = max(6, -(-length // _STRETCHES))
    spans = [(start + 1, min(start + size, length)) for start in range(0, length, size)]
    names = [f"transcript {a:,}" + f"–{b:,}" * (a < b) for a, b in spans]
    return Groups(("seed", *names), (SEED, *strong(names).values()), np.arange(length) // size + 1)


def with_bonds(fold: Fold) -> Fold:
    """The fold with its path and bonds. If it did not keep its bonds, it is folded again."""
    if fold.path is None:
        raise bad_input("no-path", "a summary has no path to draw", hint="fold without summary")
    if fold.bond_masks is not None:
        return fold
    path = fold.path

    def follow_path(engine: Engine) -> Engine:
        tied = engine.advance(False)
        while len(moves := [move for move in tied if move.direction == path[engine.beads]]) == 1:
            tied = engine.advance(False, moves[0])
        return engine

    engine = run_on_engine(follow_path, fold.system, fold.beads, "auto", silent)
    if bytes(engine.path or b"") != path or engine.masks is None:
        message = "the path of this fold does not determine its bonds"
        raise bad_input("no-path", message, hint="fold with keep_bonds=True")
    return replace(fold, bond_masks=bytes(engine.masks))


def sites(fold: Fold) -> Indices:
    seed = np.array([bead.site for bead in fold.system.seed.beads], np.int64)
    steps = STEPS[np.frombuffer(fold.path or b"", np.uint8)]
    return np.concatenate([seed, seed[-1] + np.cumsum(steps, axis=0)])


def seed_masks(seed: Seed) -> bytes:
    """The seed's bonds in the form of `Move.bonds`, each kept by the later bead."""
    masks = bytearray(len(seed.beads))
    for earlier, later in map(sorted, seed.bonds):
        masks[later] |= 1 << direction_to(seed.beads[later].site, seed.beads[earlier].site)
    return bytes(masks)


def describe(fold: Fold) -> str:
    text = f"{fold.status}: {count(fold.beads, 'bead')}, {count(fold.bonds, 'bond')}"
    odds = fold.probability.denominator
    if odds > 10**12:
        return f"{text}, probability about 2^-{odds.bit_length() - 1}"
    return text + f", probability {fold.probability}" * (odds > 1)


def describe_system(system: System, compiled: Compiled | None) -> str:
    """Where labels share types, the rules are counted between the types."""
    dynamics = system.dynamics
    rules = compiled.design.typing.rules if compiled and compiled.design.typing else dynamics.rules
    arity = "unbounded" if dynamics.arity is None else dynamics.arity
    text = f"delay {dynamics.delay}, arity {arity}, {count(len(rules), 'rule')}"
    return f"{text}, inertial dynamics" if dynamics.kind == "inertial" else text
