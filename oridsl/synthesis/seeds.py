"""What a seed lays, read from its text, since its bricks may have no shapes yet."""

from __future__ import annotations

from collections.abc import Iterator

from oridsl import limits
from oridsl.language import patterns as p
from oridsl.language.design import Design
from oridsl.language.expand import Expander
from oridsl.language.laying import check_size
from oridsl.model.system import Pair, pair


def _unrolled_seed(design: Design) -> list[tuple[p.Leaf, bool]]:
    if (seed := design.program.seed) is None:
        return []
    pattern = Expander(design).expand(seed.children[0], "seed")
    check_size(pattern, limits.SEED_BEADS, seed.place)
    return [(leaf, mirrored) for leaf, mirrored, _ in p.unroll(pattern)]


def seed_leaves(design: Design) -> list[p.Leaf]:
    """The items of the seed, in the order in which they are laid."""
    return [leaf for leaf, _ in _unrolled_seed(design)]


def seed_bricks(design: Design) -> set[str]:
    return {leaf.name for leaf in seed_leaves(design) if isinstance(leaf, p.Part)}


def ends_westward(design: Design) -> bool:
    """Whether the seed ends with a brick after which the row travels west."""
    westward = False
    for leaf, mirrored in _unrolled_seed(design):
        if isinstance(leaf, p.Part):
            westward = mirrored != design.bricks[leaf.name].turns
    return westward


def bonded_pairs(design: Design) -> set[Pair]:
    """The pairs of types that a `bond` joins, in the seed or in a declared environment."""
    blocks = [seed_leaves(design)]
    for node in design.program.all("environment"):
        pattern = Expander(design).expand(node.children[2], "environment")
        blocks.append([leaf for leaf, _, _ in p.unroll(pattern)])
    found = set()
    for leaves in blocks:
        types = list(_types_laid(leaves, design))
        for leaf in leaves:
            if isinstance(leaf, p.Bond) and all(0 <= index < len(types) for index in leaf.beads):
                found.add(pair(types[leaf.beads[0]], types[leaf.beads[1]]))
    return found


def _types_laid(leaves: list[p.Leaf], design: Design) -> Iterator[str]:
    for leaf in leaves:
        if isinstance(leaf, p.Loose):
            yield from leaf.types
        elif isinstance(leaf, p.Part):
            brick = design.bricks[leaf.name]
            types = design.submodules[brick.submodule].types
            yield from types if brick.path is None else types[: len(brick.path)]
