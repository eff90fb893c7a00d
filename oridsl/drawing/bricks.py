"""Pictures of a brick in its environment, and of all the bricks of a design."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from oridsl import limits
from oridsl.drawing import beads
from oridsl.drawing.colours import VERDICTS, Palette, strong
from oridsl.drawing.frame import PLAIN, Frame
from oridsl.drawing.panels import Panel, packed
from oridsl.drawing.patch import Naming, Patch
from oridsl.drawing.picture import INK, Picture
from oridsl.errors import bad_input
from oridsl.language.design import Brick, Design, value_words
from oridsl.model.lattice import ORIGIN, Site, neighbours, step, walk
from oridsl.model.obligation import Environment, Wanted
from oridsl.model.system import Bead, Dynamics, Move, Rules
from oridsl.proving.verdicts import Result
from oridsl.wording import count

_SHOWING, _READ = "#ffd23f", "#a9dcf5"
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


def _mark_interface(patch: Patch, design: Design, brick: Brick, head: Site) -> None:
    """Mark the beads with which a brick that starts beside `head` shows its value."""
    assert brick.path is not None
    submodule = design.submodules[brick.submodule]
    numbered = replace(submodule, types=tuple(map(str, range(len(submodule.types)))))
    sites = walk(head, brick.path)
    if len(sites) == len(submodule.types) and (face := numbered.face(brick.path)):
        patch.highlight([sites[int(index)] for index in face], _SHOWING, "interface")


def _mark_sensed(patch: Patch, design: Design, brick: Brick, head: Site) -> None:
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
) -> Patch:
    """If `close`, only the beads that the brick touches are drawn about it."""
    asked, environment = result.obligation, result.obligation.environment
    check_size(len(wanted.path))
    head = environment.head
    sites = walk(head, wanted.path)
    if close:
        environment = _touching(environment, sites)
    patch = Patch([head, *sites], asked.dynamics.delay + 1, keys, naming)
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
) -> Patch | None:
    """A brick with no environment. Without its design, its beads are numbered and have no bonds."""
    if brick.path is None:
        return None
    check_size(len(brick.path))
    numbers = [str(number + 1) for number in range(len(brick.path))]
    types = design.submodules[brick.submodule].types if design else numbers
    dynamics = design.dynamics if design else Dynamics(1, None, Rules())
    start = Environment((Bead("", ORIGIN),))
    patch = Patch([ORIGIN, *walk(ORIGIN, brick.path)], 0, keys, naming)
    moves = _attracted(dynamics, start, types, brick.wanted())
    patch.chain(ORIGIN, moves, types, own_colour(palette, brick.submodule, keys))
    if design:
        _mark_interface(patch, design, brick, ORIGIN)
    return patch


def outcome(result: Result) -> str:
    margin = "" if result.margin is None else f" with margin {result.margin}"
    return f"{result.verdict}{margin} in {result.obligation.environment_name or 'its environment'}"


def _successor(environment: Environment, naming: Naming) -> str:
    words = [
        " or ".join((naming(each) or each) if each else "the end" for each in options)
        if len(options) < 4
        else "any of several"
        for options in environment.successor
    ]
    return f"followed by {', '.join(words)}" if words else ""


def legend(keys: Mapping[str, Picture]) -> list[Picture]:
    """Submodules first, and then the entries that every picture has."""
    general = ("environment", "its last bead", "open site", "interface", "what it reads")
    return [keys[name] for name in sorted(keys, key=lambda name: name in general)]


def result_picture(
    result: Result,
    design: Design | None,
    only: str | None = None,
    frame: Frame = PLAIN,
    naming: Naming = str,
) -> Picture:
    """The bricks of one result, or `only` one of a choice, in their environment."""
    asked = result.obligation
    palette = Palette(design, [*asked.types, *(bead.type for bead in asked.environment.beads)])
    keys: dict[str, Picture] = {}
    wanted = [each for each in asked.wanted if only in (None, each.name)]
    panels = []
    for each in wanted:
        patch = in_environment(result, each, design, palette, keys, naming)
        panels.append(Panel(patch, each.name if len(wanted) > 1 else ""))
    notes = [outcome(result), result.reason, _successor(asked.environment, naming)]
    if design and len(wanted) == 1 and wanted[0].name in design.bricks:
        notes.insert(0, claims(design.bricks[wanted[0].name]))
    body = packed(panels, frame)
    return frame.around(body, only or asked.name, notes, [*legend(keys), beads.bond_key()])


def _unchecked(brick: Brick) -> str:
    if brick.path is None:
        return "its shape is open"
    return "data, which is laid and never folds" if brick.given else "as declared, not checked"


def brick_picture(
    brick: Brick, design: Design | None, frame: Frame = PLAIN, naming: Naming = str
) -> Picture:
    keys: dict[str, Picture] = {}
    body = packed([Panel(alone(brick, design, Palette(design), keys, naming))], frame)
    bonds = [beads.bond_key()] if design else []
    return frame.around(body, brick.name, [claims(brick), _unchecked(brick)], legend(keys) + bonds)


def _caption(brick: Brick, frame: Frame) -> list[str]:
    """In print the claims always take two lines, so that the bricks of a row are level."""
    before, ends, after = claims(brick).partition(", ends")
    return [before, f"ends{after}"] if frame.width and ends else [claims(brick)]


def sheet(
    design: Design, results: Iterable[Result], frame: Frame, title: str, naming: Naming = str
) -> Picture:
    """Every brick, in one of its environments if it has any: one that fails, if one does."""
    check_size(sum(len(brick.path or b"") for brick in design.bricks.values()))
    palette, found = Palette(design), by_brick(results)
    keys: dict[str, Picture] = {}

    def panel(brick: Brick) -> Panel:
        own = [each for each in found.get(brick.name, ()) if each.obligation.wanted]
        if not own:
            patch = alone(brick, design, palette, keys, naming)
            return Panel(patch, brick.name, [*_caption(brick, frame), _unchecked(brick)])
        result = typical(own)
        wanted = next(each for each in result.obligation.wanted if each.name == brick.name)
        holds = result.verdict == "proved"
        patch = in_environment(result, wanted, design, palette, keys, naming, close=holds)
        notes = _caption(brick, frame)
        if not holds:
            notes.append(outcome(result))
        elif not (frame.bare or frame.width):
            notes.append(f"proved in {count(len(own), 'environment')}")
        if len(wanted.path) < len(brick.path or b""):
            notes.append("as far as the fold goes")
        return Panel(patch, brick.name, notes, INK if holds else VERDICTS[result.verdict])

    # Turners are twice as tall as the others, so they share the last rows.
    panels = [panel(brick) for brick in sorted(design.bricks.values(), key=lambda b: b.turns)]
    note = f"{count(len(design.bricks), 'brick')} of {count(len(design.submodules), 'submodule')}"
    return frame.around(packed(panels, frame), title, [note], [*legend(keys), beads.bond_key()])
