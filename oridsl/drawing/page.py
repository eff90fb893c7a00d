"""The interactive page of a fold. Its data are one compressed JSON document; see assets/data.js."""

from __future__ import annotations

import base64
import json
import zlib
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from pathlib import PurePath
from typing import TypeVar

import numpy as np

from oridsl.drawing import html, trace
from oridsl.drawing.colours import BOND
from oridsl.drawing.picture import printable
from oridsl.errors import Place
from oridsl.language.design import Compiled, Instance
from oridsl.model.lattice import mirror_path
from oridsl.model.system import Fold, System

_SCRIPTS = ("data.js", "lookahead.js", "view.js", "controls.js")
_SOURCE_WIDTH = 160
_Key = TypeVar("_Key", bound=Hashable)


def _numbered(items: Iterable[_Key]) -> dict[_Key, int]:
    return {item: number for number, item in enumerate(dict.fromkeys(items))}


def _packed(data: bytes) -> str:
    return base64.b64encode(data).decode()


def _system(system: System, reached: int) -> dict[str, object]:
    """A transcript longer than `reached` is cut there: the page never looks further."""
    transcript = system.transcript[:reached]
    number = _numbered([*(bead.type for bead in system.seed.beads), *transcript])
    rules = system.dynamics.rules
    return {
        "delay": system.dynamics.delay,
        "inertial": system.dynamics.kind == "inertial",
        "arity": system.dynamics.arity,
        "types": [printable(name) for name in number],
        "rules": [(number[a], number[b]) for a, b in rules if a in number and b in number],
        "seed": [(number[bead_type], *site) for bead_type, site in system.seed.beads],
        "seedBonds": _packed(trace.seed_masks(system.seed)),
        "transcript": [number[each] for each in transcript],
        "periodic": system.periodic,
    }


def _branches(folds: Mapping[int, Fold]) -> Iterator[dict[str, object]]:
    """Each branch holds only the moves after those that it shares with the one before."""
    before = np.zeros((2, 0), np.uint8)
    for number, fold in folds.items():
        moves = np.frombuffer((fold.path or b"") + (fold.bond_masks or b""), np.uint8)
        moves = moves.reshape(2, fold.beads)
        common = min(before.shape[1], fold.beads)
        differ = (before[:, :common] != moves[:, :common]).any(axis=0)
        shared = int(np.argmax(np.r_[differ, True]))
        yield {
            "number": number,
            "summary": trace.describe(fold),
            "status": fold.status,
            "shared": shared,
            "path": _packed(moves[0, shared:].tobytes()),
            "bonds": _packed(moves[1, shared:].tobytes()),
        }
        before = moves


def _source(place: Place) -> dict[str, str]:
    where = f"{PurePath(place.file).name}:{place.line}"
    return {
        "where": printable(where),
        "line": printable(" ".join(place.source_line.split()))[:_SOURCE_WIDTH],
    }


def _origin(compiled: Compiled, instance: Instance) -> dict[str, object]:
    submodule = compiled.design.submodules.get(instance.submodule or "")
    shapes = [
        {
            "name": printable(brick.name),
            "path": list(mirror_path(brick.path) if mirrored else brick.path),
            "halts": brick.halts,
        }
        for brick in (submodule.bricks if submodule else ())
        for mirrored in ((False, True) if brick.mirrorable else (instance.mirrored,))
        if brick.path is not None
    ]
    return {
        "submodule": instance.submodule,
        "length": instance.length,
        "modules": instance.modules,
        "bricks": shapes,
        **_source(instance.place),
    }


def _design(compiled: Compiled, reached: int) -> dict[str, object]:
    """Instances that differ only in where they start share one origin."""
    instances = [each for each in compiled.instances if each.start < reached]
    alike = [each._replace(start=0, row=None) for each in instances]
    origins, seed = _numbered(alike), compiled.design.program.seed
    assert seed is not None
    return {
        "origins": [_origin(compiled, each) for each in origins],
        "instances": [origins[each] for each in alike],
        "seed": _source(seed.place),
    }


def fold_page(
    folds: Mapping[int, Fold], compiled: Compiled | None, title: str, notes: Sequence[str]
) -> str:
    system = next(iter(folds.values())).system
    reached = max(fold.beads for fold in folds.values()) + system.dynamics.delay
    groups = trace.groups(system, compiled)
    data = {
        **_system(system, reached),
        "title": printable(title),
        "notes": [trace.describe_system(system), *notes],
        "groups": {
            "names": [printable(name) for name in groups.names],
            "colours": groups.colours,
            "period": groups.period[:reached].tolist(),
        },
        "bondColour": BOND,
        "branches": list(_branches(folds)),
        "design": _design(compiled, reached) if compiled else None,
    }
    packed = _packed(zlib.compress(json.dumps(data, separators=(",", ":")).encode()))
    body = f'{html.asset("fold.html")}<script id="data" type="text/plain">{packed}</script>'
    script = "\n".join(['"use strict";', *map(html.asset, _SCRIPTS)])
    return html.document(title, body, html.asset("fold.css"), script)
