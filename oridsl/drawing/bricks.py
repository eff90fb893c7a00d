"""Pictures of a brick in its environment, and of all the bricks of a design."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence

from oridsl import limits
from oridsl.drawing import beads
from oridsl.drawing.colours import VERDICTS, Palette, strong
from oridsl.drawing.patch import Patch
from oridsl.drawing.picture import INK, Picture, captioned, flow, framed, stack
from oridsl.errors import bad_input
from oridsl.language.design import Brick, Design, value_words
from oridsl.model.lattice import ORIGIN, Site, neighbours, step, walk
from oridsl.model.obligation import Environment, Wanted
from oridsl.model.system import Bead, Dynamics, Move, Rules
from oridsl.proving.verdicts import Result
from oridsl.wording import count

_SHEET_WIDTH = 1820
_WORST_FIRST = {"refuted": 0, "undecided": 1, "proved": 2}


def by_brick(results: Iterable[Result]) -> dict[str, list[Result]]:
    """Each brick's results, worst first. A result with no brick stands under its submodule."""
    found: dict[str, list[Result]] = {}
    for result in sorted(results, key=lambda result: _WORST_FIRST[result.verdict]):
        obligation = result.obligation
        for name in [each.name for each in obligation.wanted] or [obligation.submodule]:
            found.setdefault(name, []).append(result)
    return found


def typical(results: Sequence[Result]) -> Result:
    """Of results sorted worst first, the first of the worst that shows its bricks whole."""
    worst = [each for each in results if each.verdict == results[0].verdict]
    return max(worst, key=lambda each: sum(len(brick.path) for brick in each.obligation.wanted))


def claims(brick: Brick) -> str:
    reads = None if brick.reads is None else value_words(brick.reads)
    said = {"starts": brick.starts, "reads": reads, "ends": brick.ends, "shows": brick.shows}
    words = [f"{verb} {what}" for verb, what in said.items() if what is not None]
    flags = [word for word, holds in (("halts", brick.halts), ("given", brick.given)) if holds]
    return ", ".join(words + flags)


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


def in_environment(
    result: Result,
    wanted: Wanted,
    palette: Palette,
    keys: dict[str, Picture],
    type_of: Mapping[str, str] | None = None,
) -> Picture:
    asked, environment = result.obligation, result.obligation.environment
    check_size(len(wanted.path))
    focus = [environment.head, *walk(environment.head, wanted.path)]
    patch = Patch(focus, asked.dynamics.delay + 1, keys, type_of)
    colour = own_colour(palette, asked.submodule, keys)
    patch.environment(environment, palette)
    patch.chain(environment.head, _moves(result, wanted), asked.types, colour)
    return patch.picture()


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
    type_of: Mapping[str, str] | None = None,
) -> Picture:
    """A brick with no environment. Without its design, its beads are numbered and have no bonds."""
    if brick.path is None:
        return Picture()
    check_size(len(brick.path))
    numbers = [str(number + 1) for number in range(len(brick.path))]
    types = design.submodules[brick.submodule].types if design else numbers
    dynamics = design.dynamics if design else Dynamics(1, None, Rules())
    start = Environment((Bead("", ORIGIN),))
    patch = Patch([ORIGIN, *walk(ORIGIN, brick.path)], 0, keys, type_of)
    moves = _attracted(dynamics, start, types, brick.wanted())
    patch.chain(ORIGIN, moves, types, own_colour(palette, brick.submodule, keys))
    return patch.picture()


def outcome(result: Result) -> str:
    margin = "" if result.margin is None else f" with margin {result.margin}"
    return f"{result.verdict}{margin} in {result.obligation.environment_name or 'its environment'}"


def _successor(environment: Environment, type_of: Mapping[str, str]) -> str:
    words = [
        " or ".join(type_of.get(each, each) if each else "the end" for each in options)
        if len(options) < 4
        else "any of several"
        for options in environment.successor
    ]
    return f"followed by {', '.join(words)}" if words else ""


def legend(keys: Mapping[str, Picture]) -> list[Picture]:
    """Submodules first, and then the entries that every picture has."""
    general = ("environment", "its last bead", "open site")
    return [keys[name] for name in sorted(keys, key=lambda name: name in general)]


def result_picture(
    result: Result,
    design: Design | None,
    only: str | None = None,
    title: str | None = None,
    type_of: Mapping[str, str] | None = None,
) -> Picture:
    """The bricks of one result, or `only` one of a choice, in their environment."""
    asked = result.obligation
    palette = Palette(design, [*asked.types, *(bead.type for bead in asked.environment.beads)])
    keys: dict[str, Picture] = {}
    wanted = [each for each in asked.wanted if only in (None, each.name)]
    panels = [in_environment(result, each, palette, keys, type_of) for each in wanted]
    notes = [outcome(result), result.reason, _successor(asked.environment, type_of or {})]
    if len(wanted) > 1:
        panels = [captioned(panel, each.name) for panel, each in zip(panels, wanted, strict=True)]
    elif design and wanted and wanted[0].name in design.bricks:
        notes.insert(0, claims(design.bricks[wanted[0].name]))
    body = flow(panels, _SHEET_WIDTH, 30, 20)
    return framed(body, title or only or asked.name, notes, [*legend(keys), beads.bond_key()])


def brick_picture(
    brick: Brick,
    design: Design | None,
    title: str | None = None,
    type_of: Mapping[str, str] | None = None,
) -> Picture:
    keys: dict[str, Picture] = {}
    body = alone(brick, design, Palette(design), keys, type_of)
    notes = [claims(brick), "its shape is open" if brick.path is None else "as declared"]
    return framed(
        body, title or brick.name, notes, legend(keys) + [beads.bond_key()] * bool(design)
    )


def sheet(
    design: Design, results: Iterable[Result], title: str, type_of: Mapping[str, str] | None = None
) -> Picture:
    """Every brick, in one of its environments if it has any: one that fails, if one does."""
    check_size(sum(len(brick.path or b"") for brick in design.bricks.values()))
    palette, found = Palette(design), by_brick(results)
    flat: list[Picture] = []
    turners: list[Picture] = []
    keys: dict[str, Picture] = {}
    for name, brick in design.bricks.items():
        if own := [each for each in found.get(name, ()) if each.obligation.wanted]:
            result = typical(own)
            wanted = next(each for each in result.obligation.wanted if each.name == name)
            body = in_environment(result, wanted, palette, keys, type_of)
            note = outcome(result) + f" (1 of {len(own):,})" * (len(own) > 1)
            note += ", as far as the fold goes" * (len(wanted.path) < len(brick.path or b""))
            colour = INK if result.verdict == "proved" else VERDICTS[result.verdict]
        else:
            body, colour = alone(brick, design, palette, keys, type_of), INK
            note = "its shape is open" if brick.path is None else "as declared, not checked"
        panels = turners if design.submodules[brick.submodule].kind == "turner" else flat
        panels.append(captioned(body, name, [claims(brick), note], colour))
    note = f"{count(len(design.bricks), 'brick')} of {count(len(design.submodules), 'submodule')}"
    body = stack([flow(panels, _SHEET_WIDTH, 30, 24) for panels in (flat, turners)], 24)
    return framed(body, title, [note], [*legend(keys), beads.bond_key()])
