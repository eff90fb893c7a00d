"""Which system a certificate over a band is for."""

import json
from collections.abc import Callable
from pathlib import Path

from oridsl.files import read_text
from oridsl.verifying.document import Document, json_hash
from oridsl.verifying.tables import need

_FLAT_FORMAT = "oritatami-system/1"


def system_hash(document: Document) -> str:
    """The name of a system and its bricks, whatever file they came from, or none."""
    bricks = [{**each, "radius": None} for each in document["submodules"]]
    return json_hash([document["system"], document["first_height"], bricks, document["instances"]])


def compare_with_json(document: Document, path: Path) -> bool:
    """Reject unless a flat JSON file holds the certified system. False if it is no such file."""
    text = read_text(path, comments="ori")
    try:
        given = json.loads(text)
        if given["format"] != _FLAT_FORMAT:
            return False
        need(document.get("flat"), f"{path} is a flat system, and the certificate is for a design")
        parts = _parts(given)
    except (ValueError, TypeError, KeyError, AttributeError, RecursionError):
        return False
    need(given.get("periodic") is True, f"the transcript of {path} is not periodic")
    need(given.get("dynamics", "oblivious") == "oblivious", f"{path} is not oblivious")
    for name, certified in _parts(document["system"], str).items():
        need(parts[name] == certified, f"the certificate differs from {path} in its {name}")
    return True


def _plain_name(name: str) -> str:
    """Only a name that the compiler takes just as it is typed can be compared without it."""
    if not name.isascii() or name != name.strip():
        raise ValueError(name)
    return name


def _parts(system: Document, name: Callable[[str], str] = _plain_name) -> Document:
    seed = system["seed"]
    return {
        "delay": system["delay"],
        "arity": system["arity"],
        "rules": {frozenset((name(a), name(b))) for a, b in system["rules"]},
        "seed": (
            [(name(bead_type), x, y) for bead_type, x, y in seed["beads"]],
            sorted(sorted(bond) for bond in seed.get("bonds", [])),
        ),
        "transcript": [name(bead_type) for bead_type in system["transcript"]],
    }
