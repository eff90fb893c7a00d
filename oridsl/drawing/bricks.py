"""Pictures of a brick in its environment, and of all the bricks of a design."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence

from oridsl.drawing import beads
from oridsl.drawing.brick_patches import alone, check_size, in_environment
from oridsl.drawing.colours import VERDICTS, Palette
from oridsl.drawing.frame import PLAIN, Framing
from oridsl.drawing.panels import Panel, packed
from oridsl.drawing.patch import Naming
from oridsl.drawing.picture import INK, Picture
from oridsl.language.design import Brick, Design, value_words
from oridsl.model.obligation import Environment
from oridsl.proving.verdicts import Result
from oridsl.wording import count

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
    frame: Framing = PLAIN,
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
    brick: Brick, design: Design | None, frame: Framing = PLAIN, naming: Naming = str
) -> Picture:
    keys: dict[str, Picture] = {}
    body = packed([Panel(alone(brick, design, Palette(design), keys, naming))], frame)
    bonds = [beads.bond_key()] if design else []
    return frame.around(body, brick.name, [claims(brick), _unchecked(brick)], legend(keys) + bonds)


def _caption(brick: Brick, frame: Framing) -> list[str]:
    """In print the claims always take two lines, so that the bricks of a row are level."""
    before, ends, after = claims(brick).partition(", ends")
    return [before, f"ends{after}"] if frame.width and ends else [claims(brick)]


def sheet(
    design: Design, results: Iterable[Result], frame: Framing, title: str, naming: Naming = str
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
