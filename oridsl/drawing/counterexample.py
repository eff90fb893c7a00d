"""The picture of a refutation: the rival look-ahead beside the wanted one."""

from __future__ import annotations

from collections.abc import Sequence

from oridsl.drawing import beads, bricks
from oridsl.drawing.brick_patches import own_colour
from oridsl.drawing.colours import BOND, VERDICTS, Palette, tint
from oridsl.drawing.frame import PLAIN, Framing
from oridsl.drawing.panels import Panel, packed
from oridsl.drawing.patch import LatticePatch, Naming
from oridsl.drawing.picture import FAINT, Picture, key, points
from oridsl.language.design import Design
from oridsl.model.lattice import Site, format_path, step, walk
from oridsl.model.system import Move
from oridsl.proving.replay import bonds_of, transcript_of
from oridsl.proving.verdicts import Counterexample, Result

_WANTED, _RIVAL = VERDICTS["proved"], "#d95f02"
_EARLIER_BOND = tint(FAINT, 0.7)
_NO_MOVE = {"blocked": "its site is taken", "not-trapped": "it halts"}
_MOST_EARLIER_BEADS = 200


def _sites(start: Site, moves: Sequence[Move]) -> list[Site]:
    return walk(start, [move.direction for move in moves])


def _blocked_site(result: Result, example: Counterexample, head: Site) -> list[Site]:
    done = len(example.done)
    paths = [each.path for each in result.obligation.wanted if each.name == example.brick]
    if example.fault != "blocked" or not result.obligation.submodule:
        return []
    return [step(head, path[done]) for path in paths if done < len(path)]


def counterexample_picture(
    result: Result,
    design: Design | None,
    frame: Framing = PLAIN,
    naming: Naming = str,
) -> Picture:
    asked, example = result.obligation, result.counterexample
    assert example is not None
    environment, done = example.environment, len(example.done)
    transcript = transcript_of(asked, environment)
    palette = Palette(design, [*transcript, *(bead.type for bead in environment.beads)])
    stem = [environment.head, *_sites(environment.head, example.done)]
    head, skipped = stem[-1], max(0, done - _MOST_EARLIER_BEADS)
    blocked = _blocked_site(result, example, head)
    focus = [*stem[skipped:], *_sites(head, example.wanted), *_sites(head, example.rival), *blocked]
    keys: dict[str, Picture] = {}

    def so_far(bond: str) -> LatticePatch:
        patch = LatticePatch(focus, 2, keys, naming)
        colour = own_colour(palette, asked.submodule, keys) if done else FAINT
        patch.environment(environment, palette)
        patch.chain(stem[skipped], example.done[skipped:], transcript[skipped:], colour, bond=bond)
        return patch

    def panel(name: str, moves: Sequence[Move], colour: str, otherwise: str) -> Panel:
        patch = so_far(_EARLIER_BOND)
        patch.chain(head, moves, transcript[done:], colour, fill=0)
        for site in blocked if colour == _WANTED else ():
            patch.cross(site)
        heading = f"{name}: score {bonds_of(moves)}" if moves else f"{name}: {otherwise}"
        path = format_path(move.direction for move in moves) or "no move"
        note = "best look-ahead: " * (0 < len(moves) <= asked.dynamics.delay) + path
        return Panel(patch, heading, [note], colour)

    if not (example.wanted or example.rival):
        name = "what folds" if example.fault == "no-brick" else "trapped: no site is free"
        panels = [Panel(so_far(BOND), name)]
        marks = [beads.bond_key()]
    else:
        first = "wanted" if asked.submodule else "one way"
        panels = [
            panel(first, example.wanted, _WANTED, _NO_MOVE.get(example.fault, "no move")),
            panel("rival", example.rival, _RIVAL, "no other move"),
        ]
        marks = [
            beads.bead_key(f"nascent bead, {first}", _WANTED, 0),
            beads.bead_key("nascent bead, rival", _RIVAL, 0),
            beads.bond_key("bond that scores"),
            *[beads.bond_key("earlier bond", _EARLIER_BOND)] * bool(bonds_of(example.done)),
            *[key("taken site", beads.cross(points((0, 0)), BOND, 14))] * bool(blocked),
        ]
    where = f" in {asked.environment_name}" if asked.environment_name else ""
    title = f"{example.brick} is refuted{where}"
    body = packed(panels, frame)
    return frame.around(body, title, [result.reason], [*bricks.legend(keys), *marks])
