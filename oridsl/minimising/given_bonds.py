"""The pairs of labels that must go on attracting, since the text gives bonds between them."""

from __future__ import annotations

from oridsl.errors import InputError
from oridsl.language import patterns as p
from oridsl.language.design import Design
from oridsl.language.expand import Expander, Purpose
from oridsl.language.syntax import Node
from oridsl.model.system import Pair, System, pair
from oridsl.synthesis.seeds import bonded_pairs


def bonded_now(subject: Design | System) -> set[Pair]:
    """The pairs that the seed or an environment bonds, under the present parameters."""
    if isinstance(subject, Design):
        return bonded_pairs(subject)
    beads = subject.seed.beads
    return {pair(beads[i].type, beads[j].type) for i, j in subject.seed.bonds}


def bonded_at_other_sizes(design: Design) -> set[Pair]:
    """At least the pairs that other parameters could bond.

    A bond names its beads by number, so where a block with bonds varies, it may join any two of
    that block's labels that attract.
    """
    nodes = (node for source in design.program.sources for node in source.tree.descendants())
    if not any(node.kind == "bond" for node in nodes):
        return set()
    blocks: list[tuple[Node, Purpose]] = [
        (node.all("block")[0], "environment") for node in design.program.all("environment")
    ]
    if design.program.seed is not None:
        blocks.append((design.program.seed.children[0], "seed"))
    found: set[Pair] = set()
    for block, purpose in blocks:
        try:
            pattern = Expander(design, generic=True).expand(block, purpose)
        except InputError:  # It cannot be expanded without its parameters, so it may hold anything.
            return set(design.dynamics.rules)
        if p.has_bonds(pattern) and pattern != Expander(design).expand(block, purpose):
            labels = {label for leaf in p.leaves(pattern) for label in _labels(leaf, design)}
            found.update(rule for rule in design.dynamics.rules if labels.issuperset(rule))
    return found


def _labels(leaf: p.Leaf, design: Design) -> tuple[str, ...]:
    if isinstance(leaf, p.Part):
        return design.submodules[design.bricks[leaf.name].submodule].types
    return leaf.types if isinstance(leaf, p.Loose) else ()
