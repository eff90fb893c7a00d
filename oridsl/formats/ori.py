"""Writes `.ori` text: a flat system as a design, and the pieces that other writers share."""

import re
import textwrap
from collections.abc import Iterable, Sequence
from functools import cache

from oridsl import limits
from oridsl.errors import bad_input
from oridsl.files import resource
from oridsl.model.lattice import DIRECTIONS, direction_to, distance
from oridsl.model.system import Bead, Dynamics, Pair, System

_WIDTH = 96


@cache
def _reserved() -> frozenset[str]:
    grammar = (resource("grammars") / "ori.lark").read_text(encoding="utf-8")
    return frozenset([*re.findall(r'"([a-z]+)"', grammar), *DIRECTIONS])


def quoted(text: str) -> str:
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'


def word(bead_type: str) -> str:
    """A bead type's name, in quotes unless it reads the same without."""
    plain = re.fullmatch(r"[0-9]{1,18}|[A-Za-z_][\w']*(\.\w+)*", bead_type, re.ASCII)
    return bead_type if plain and bead_type not in _reserved() else quoted(bead_type)


def natural(name: str) -> list[tuple[int, str]]:
    """A sort key that puts A.2 before A.10."""
    return [(len(part) * part.isdigit(), part) for part in re.split(r"([0-9]+)", name)]


def wrapped(items: Iterable[str], indent: str = "  ", gap: str = " ") -> list[str]:
    """Lines that break only between items."""
    glued = gap.join(item.replace(" ", "\0") for item in items)
    lines = textwrap.wrap(
        glued,
        _WIDTH,
        initial_indent=indent,
        subsequent_indent=indent,
        break_long_words=False,
        break_on_hyphens=False,
    )
    return [line.replace("\0", " ") for line in lines]


def rule_lines(pairs: Iterable[Pair], indent: str = "  ") -> list[str]:
    """Pairs of words, gathered by their first."""
    partners: dict[str, list[str]] = {}
    for first, second in sorted(pairs, key=lambda pair: (natural(pair[0]), natural(pair[1]))):
        partners.setdefault(first, []).append(second)
    lines = []
    for first, others in partners.items():
        lead = f"{indent}{first} - "
        listed = wrapped([*(f"{other}," for other in others[:-1]), others[-1]], " " * len(lead))
        lines += [lead + listed[0].lstrip(), *listed[1:]]
    return lines


def preamble(dynamics: Dynamics, types: Iterable[str]) -> list[str]:
    """The delay, the arity, these types, and the rules among them."""
    names = sorted(set(types), key=natural)
    known = set(names)
    pairs = [(word(a), word(b)) for a, b in dynamics.rules if a in known and b in known]
    listed = [*(f"{word(name)}," for name in names[:-1]), word(names[-1])]
    return [
        f"delay {dynamics.delay}",
        f"arity {dynamics.arity or 'unbounded'}",
        "",
        "types",
        *wrapped(listed),
        "",
        "rules {",
        *rule_lines(pairs),
        "}",
    ]


def laid(beads: Sequence[Bead], spent: Sequence[int] = ()) -> list[str]:
    """The lines of a block that lays these beads."""
    items = []
    for index, (bead_type, site) in enumerate(beads):
        if index and distance(beads[index - 1].site, site) == 1:
            lead = DIRECTIONS[direction_to(beads[index - 1].site, site)]
        else:
            lead = f"at {site}"
        used = f" spent {spent[index]}" if spent and spent[index] else ""
        items.append(f"{lead} {word(bead_type)}{used}")
    return wrapped(items, gap="  ")


def write(system: System) -> str:
    in_rules = (bead_type for pair in system.dynamics.rules for bead_type in pair)
    kind = "transcript periodic" if system.periodic else "transcript"
    steps = f" steps {system.length()}" if system.steps != len(system.transcript) else ""
    lines = [
        *preamble(system.dynamics, [*system.bead_types, *in_rules]),
        "",
        "seed {",
        *laid(system.seed.beads),
        *wrapped((f"bond {i + 1} - {j + 1}" for i, j in system.seed.bonds), gap="  "),
        "}",
        "",
        f"{kind} {{",
        *wrapped(map(word, system.transcript)),
        f"}}{steps}",
    ]
    text = "\n".join(lines) + "\n"
    work = 2 * len(system.transcript) + 6 * len(system.seed.beads) + len(system.seed.bonds) + 2
    if work > limits.EXPANSION_WORK or len(text.encode()) > limits.DESIGN_BYTES:
        raise bad_input(
            "limit", "this system is too long to read back as a design", hint="use json"
        )
    return text
