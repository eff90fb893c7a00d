"""One brick on a patch of the lattice, with its bonds, its interface and its environment."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from oridsl import limits
from oridsl.drawing import beads
from oridsl.drawing.colours import Palette, strong
from oridsl.drawing.patch import LatticePatch, Naming
from oridsl.drawing.picture import Picture
from oridsl.errors import bad_input
from oridsl.language.design import Brick, Design
from oridsl.model.lattice import ORIGIN, Site, neighbours, step, walk
from oridsl.model.obligation import Environment, Wanted
from oridsl.model.system import Bead, Dynamics, Move, Rules
from oridsl.proving.verdicts import Result

_SHOWING, _READ = "#ffd23f", "#a9dcf5"


def check_size(beads: int) -> None:
    if beads > limits.LABELLED_BEADS:
        most = f"{limits.LABELLED_BEADS:,}"
        raise bad_input("limit", f"{beads:,} beads of bricks in one picture; the limit is {most}")


def _attracted(
    dynamics: Dynamics, environment: Environment, types: Sequence[str], wanted: Wanted
) -> list[Move]:
    """A path with every bond that the rules allow, as an unbounded arity forms them."""
    taken: dict[Site, str] = {bead.site: bead.type for bead in environment.beads}
    head, moves = environment.head, []
    for direction, bead_type in zip(wanted.path, types, strict=False):
        site, partners = step(head, direction), dynamics.rules.partners(bead_type)
        near = enumerate(neighbours(site))
        mask = sum(1 << d for d, other in near if other != head and taken.get(other) in partners)
        moves.append(Move(direction, mask if dynamics.arity is None else 0))
        taken[site], head = bead_type, site
    return moves


def _moves(result: Result, wanted: Wanted) -> list[Move]:
    """Under a bounded arity, only the bonds that the proof found under every filling."""
    asked = result.obligation
    moves = _attracted(asked.dynamics, asked.environment, asked.types, wanted)
    certain: dict[int, int] = {}
    for prefix, move in result.moves:
        if wanted.path.startswith(prefix + bytes([move.direction])):
            certain[len(prefix)] = certain.get(len(prefix), move.bonds) & move.bonds
    return [move._replace(bonds=certain.get(i, move.bonds)) for i, move in enumerate(moves)]


def _mark_interface(patch: LatticePatch, design: Design, brick: Brick, head: Site) -> None:
    """Mark the beads with which a brick that starts beside `head` shows its value."""
    assert brick.path is not None
    submodule = design.submodules[brick.submodule]
    numbered = replace(submodule, types=tuple(map(str, range(len(submodule.types)))))
    sites = walk(head, brick.path)
    if len(sites) == len(submodule.types) and (face := numbered.face(brick.path)):
        patch.highlight([sites[int(index)] for index in face], _SHOWING, "interface")


def _mark_sensed(patch: LatticePatch, design: Design, brick: Brick, head: Site) -> None:
    if brick.reads is not None and brick.starts is not None:
        sensed = design.submodules[brick.submodule].sensed(brick, design.cells)
        patch.highlight([(head[0] + x, head[1] + y) for x, y in sensed], _READ, "what it reads")


def _touching(environment: Environment, sites: Sequence[Site]) -> Environment:
    near = {environment.head, *(other for site in sites for other in neighbours(site))}
    return Environment(
        tuple(bead for bead in environment.beads if bead.site in near),
        open_sites=tuple(each for each in environment.open_sites if each.site in near),
    )


def in_environment(
    result: Result,
    wanted: Wanted,
    design: Design | None,
    palette: Palette,
    keys: dict[str, Picture],
    naming: Naming,
    close: bool = False,
) -> LatticePatch:
    """If `close`, only the beads that the brick touches are drawn about it."""
    asked, environment = result.obligation, result.obligation.environment
    check_size(len(wanted.path))
    head = environment.head
    sites = walk(head, wanted.path)
    if close:
        environment = _touching(environment, sites)
    patch = LatticePatch([head, *sites], asked.dynamics.delay + 1, keys, naming)
    colour = own_colour(palette, asked.submodule, keys)
    patch.environment(environment, palette)
    patch.chain(head, _moves(result, wanted), asked.types, colour)
    if design and (brick := design.bricks.get(wanted.name)) and brick.path == wanted.path:
        _mark_interface(patch, design, brick, head)
        _mark_sensed(patch, design, brick, head)
    return patch


def own_colour(palette: Palette, submodule: str, keys: dict[str, Picture]) -> str:
    name = submodule or "transcript"
    colour = palette.colours.get(submodule) or strong([name])[name]
    keys[name] = beads.bead_key(name, colour, 0.35)
    return colour


def alone(
    brick: Brick,
    design: Design | None,
    palette: Palette,
    keys: dict[str, Picture],
    naming: Naming,
) -> LatticePatch | None:
    """A brick with no environment. Without its design, its beads are numbered and have no bonds."""
    if brick.path is None:
        return None
    check_size(len(brick.path))
    numbers = [str(number + 1) for number in range(len(brick.path))]
    types = design.submodules[brick.submodule].types if design else numbers
    dynamics = design.dynamics if design else Dynamics(1, None, Rules())
    start = Environment((Bead("", ORIGIN),))
    patch = LatticePatch([ORIGIN, *walk(ORIGIN, brick.path)], 0, keys, naming)
    moves = _attracted(dynamics, start, types, brick.wanted())
    patch.chain(ORIGIN, moves, types, own_colour(palette, brick.submodule, keys))
    if design:
        _mark_interface(patch, design, brick, ORIGIN)
    return patch
