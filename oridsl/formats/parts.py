"""The parts of a system that every format has, checked in one way for all of them."""

from collections.abc import Callable, Iterable

from oridsl import limits
from oridsl.errors import Diagnostic, InputError, bad_input
from oridsl.formats.text import name_fault, plain, quoted
from oridsl.formats.tree import Node
from oridsl.model.lattice import Site, distance
from oridsl.model.system import Bead, Rules, Seed, System

Warn = Callable[[Diagnostic], None]

FULL_ARITY = 5
"""No bead can form more bonds unless it is a seed bead that touches no neighbour in the chain."""


def read_delay(node: Node) -> int:
    return node.integer("the delay", 1, limits.DELAY)


def read_arity(node: Node) -> int:
    return node.integer("the arity", 1, limits.INTEGER)


def read_rules(node: Node) -> Rules:
    rows = (rule.row("bead type", "bead type") for rule in node.items("rules", limits.RULES))
    return Rules.of((a.name("a bead type"), b.name("a bead type")) for a, b in rows)


def read_transcript(node: Node) -> tuple[str, ...]:
    if transcript := node.names("bead type", limits.TRANSCRIPT_BEADS):
        return transcript
    raise node.error("bad-value", "the transcript is empty")


def read_bead(node: Node) -> Bead:
    name, *coordinates = node.row("bead type", "x", "y")
    most = limits.COORDINATE
    x, y = (each.integer("a coordinate", -most, most) for each in coordinates)
    return Bead(name.name("a bead type"), (x, y))


def make_seed(node: Node, beads: Iterable[tuple[Node, Bead]], warn: Warn) -> Seed:
    """A seed with no bonds, from beads with the nodes that they were read from."""
    taken: dict[Site, Bead] = {}
    last: Bead | None = None
    gap: Node | None = None
    for source, bead in beads:
        if bead.site in taken:
            message = f"the seed's {quoted(taken[bead.site].type)} is already on this site"
            raise source.error("bad-seed", message)
        if gap is None and last is not None and distance(last.site, bead.site) != 1:
            gap = source
        taken[bead.site] = last = bead
    if last is None:
        raise node.error("bad-seed", "the seed is empty", "it needs a bead to grow from")
    if gap is not None:
        message = "the seed is no path: this bead is not next to the one before it"
        warn(Diagnostic("seed-not-path", message, gap.place, severity="warning"))
    return Seed(tuple(taken.values()))


def all_types(system: System) -> list[str]:
    """The bead types of the seed, the transcript and the rules."""
    return sorted({*system.bead_types, *(name for rule in system.dynamics.rules for name in rule)})


def refusal(format: str, reason: str, hint: str = "json holds every system") -> InputError:
    return bad_input("cannot-hold", f"{format} cannot hold this system: {reason}", hint=hint)


def check_names(format: str, names: Iterable[str], separators: Iterable[str] = ()) -> None:
    """Refuse a bead type that would be read back as something else."""
    for name in names:
        if fault := name_fault(name):
            raise refusal(format, fault, "rename the bead type")
        if plain(name) != name:
            reason = f"{quoted(name)} would be read back as {quoted(plain(name))}"
            raise refusal(format, reason, "rename the bead type")
        for separator in separators:
            if separator in name:
                raise refusal(format, f"the bead type {quoted(name)} holds {quoted(separator)}")
