"""Draws every picture of the manual: `python docs/images/make.py`, or only those that it names.

To add a picture, add a line to `DRAWN`. Most are one call of `oridsl.draw`. The diagrams at
the end are put together from the same parts.
"""

import sys
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

import oridsl
from oridsl.drawing.canvas import (
    FAINT,
    INK,
    WHITE,
    Discs,
    Picture,
    Polygon,
    beads,
    captioned,
    flow,
    key,
    label,
    points,
)
from oridsl.drawing.canvas.colours import QUIET, READ, SHOWING, VERDICTS, tint
from oridsl.drawing.canvas.frame import Framing
from oridsl.drawing.folds import overlays, pieces
from oridsl.drawing.folds.layout import sites_of
from oridsl.drawing.output import render
from oridsl.drawing.proofs.patch import LatticePatch, Panel, PatchStyle, packed
from oridsl.drawing.request import Request
from oridsl.folding.reference import Conformation, foldable, scores
from oridsl.language.compiler import compile_design
from oridsl.model.lattice import DIRECTIONS, format_path, neighbours, walk, within_reach
from oridsl.model.obligation import Environment

HERE = Path(__file__).parent
LARGEST_SVG = 150_000


def design(name, **parameters):
    return lambda: oridsl.load(f"shipped:{name}.ori", parameters)


@cache
def counter_proof():
    return oridsl.check(design("counter")(), backend="sim", closure=True, jobs=1)


def tutorial_design():
    """What the tutorial's synthesis writes."""
    with TemporaryDirectory() as folder:
        oridsl.synthesise("shipped:counter.open.ori", Path(folder, "mine.ori"), jobs=1)
        return oridsl.load(Path(folder, "mine.ori"))


def paper_automaton():
    return oridsl.load_automaton("shipped:automata/paper.yaml")


def pascal(cells=27):
    table = [(left + own) % 3 for left in range(3) for own in range(3) for _ in range(3)]
    tape = [1] + [0] * (cells - 1)
    return design("cellular", states=3, table=table, tape=tape, count=cells - 1)()


DE_MOL = {"appendants": ["010001", "100", "100100100", "", "", ""], "word": "100" * 3, "count": 60}
VALUES = {"colour": "value", "title": ""}
DRAWN = {
    "computation.png": (design("rule110"), {**VALUES, "width": "14cm"}),
    "counter-bricks.png": (counter_proof, {"kind": "bricks", "title": "", "width": "17cm"}),
    "counter-fold.png": (design("counter", count=4), {**VALUES, "width": "14cm"}),
    "counter-automaton.svg": (counter_proof, {"kind": "automaton", "title": ""}),
    "endless-counter.png": (design("endless_counter"), {**VALUES, "width": "14cm"}),
    "environment.svg": (counter_proof, {"brick": "add_b1", "title": ""}),
    "glider-bricks.svg": (design("glider"), {"kind": "bricks", "bare": True}),
    "glider.svg": (design("glider"), {"steps": 24, "title": ""}),
    "glider-rules.svg": (design("glider"), {"kind": "rules", "bare": True}),
    "nfa-min-rules.svg": (design("nfa.min"), {"kind": "rules", "title": ""}),
    "parallelogram.svg": (design("parallelogram"), {"bare": True}),
    "pascal-fold.png": (design("pascal", width=4, count=4), {**VALUES, "width": "17cm"}),
    "pascal.png": (pascal, {"kind": "rows", "title": "", "width": "12cm"}),
    "reader.svg": (design("reader"), {"title": ""}),
    "refuted.svg": (design("glider_under_glider"), {"kind": "counterexample", "title": ""}),
    "tutorial-brick.svg": (tutorial_design, {"brick": "add_b0", "title": ""}),
    "tag-collatz.png": (design("tag.min", **DE_MOL), {"kind": "rows", "title": ""}),
    "paper-automaton.png": (paper_automaton, {"word": "a"}),
}


def best_look_ahead(conformation, nascent, move):
    """A move, and moves after it that earn its score."""
    conformation.elongate(nascent[0], move)
    further = foldable(conformation, nascent[1:]) if nascent[1:] else []
    rest = best_look_ahead(conformation, nascent[1:], further[0]) if further else []
    conformation.retract()
    return [move, *rest]


def step():
    """Every move of the glider's first bead, with its score and a best look-ahead."""
    glider = design("glider")()
    system = oridsl.compile(glider)
    conformation, nascent = Conformation(system.dynamics, system.seed.beads), system.nascent(0)
    scored, seed = scores(conformation, nascent), Environment(system.seed.beads)
    in_sight, panels = [*(bead.site for bead in seed.beads), *neighbours(seed.head)], []
    for move in sorted(scored, key=scored.get, reverse=True):
        moves = best_look_ahead(conformation, nascent, move)
        colour = VERDICTS["proved"] if scored[move] == max(scored.values()) else "#d95f02"
        patch = LatticePatch(in_sight, PatchStyle(glider, Request()))
        patch.environment(seed)
        patch.chain(seed.head, moves, nascent, colour, fill=0)
        heading = f"{DIRECTIONS[move.direction]}: score {scored[move]}"
        path = format_path(each.direction for each in moves)
        panels.append(Panel(patch, heading, [f"best look-ahead: {path}"], colour))
    keys = [beads.bead_key("nascent bead", FAINT, fill=0), beads.bond_key("bond that scores")]
    frame = Framing(title="")
    return frame.around(packed(panels, frame), "", [], keys)


def state_of_closure(compiled, cut, own, current):
    """The pieces behind a piece and those above it that its state holds, as in closure.md."""
    delay, row = compiled.design.dynamics.delay, cut.rows[current]
    origin = own[current][0]  # It starts at the top, so this is the top of its column 0.
    columns = [{compiled.design.cells.column(tuple(s - origin)) for s in each} for each in own]

    def within(row, first, last):
        wanted = set(range(first, last + 1))
        return [n for n in range(current) if cut.rows[n] == row and columns[n] & wanted]

    return within(row, -delay - 1, -1), within(row - 1, -2, max(columns[current]) + delay + 1)


def closure_state(pitch=24):
    """The state before the second `copy` of the counter's second zig, cut from its real fold."""
    compiled = compile_design(design("counter", count=2)())
    fold = oridsl.fold(compiled.system)
    cut, sites = pieces.cut(compiled, fold), sites_of(fold)
    own = np.split(sites, cut.starts[1:])
    copies = [n for n, each in enumerate(cut.each) if each.submodule == "copy" and cut.rows[n] == 3]
    current = copies[1]
    behind, above = state_of_closure(compiled, cut, own, current)
    others = [behind[0] - 1, above[0] - 1, above[-1] + 1]
    taken, head = set(map(tuple, sites[: cut.starts[current]])), tuple(own[current - 1][-1])
    reach = within_reach([head, *map(tuple, own[current])], taken, compiled.design.dynamics.delay)

    def at(some):
        return beads.plane(some) * pitch

    blue, orange, green = "#1f6fd0", "#f08a00", tint("#1a9850", 0.25)
    marks = [Polygon(overlays.outline(at(own[current]), pitch), green)]
    for group, colour in ((above, orange), (behind, blue), (others, QUIET)):
        for n in group:
            marks.append(Polygon(overlays.outline(at(own[n]), pitch * 0.85), tint(colour, 0.2)))
            marks.append(beads.backbone(at(own[n]), colour, pitch))
            marks.append(Discs(at(own[n]), 0.2 * pitch, colour, colour, 0))
    marks.append(Discs(at(sorted(reach & taken)), 0.27 * pitch, WHITE, INK, 1.4))
    marks.append(Discs(at(sorted(reach - taken)), 0.1 * pitch, INK, INK, 0))
    marks.append(Discs(at([head]), 0.3 * pitch, INK, INK, 0))
    everything = np.concatenate([mark.points for mark in marks])
    body = Picture.between(everything.min(axis=0), everything.max(axis=0), marks)

    def named(group):
        return ", ".join(cut.each[n].brick for n in group)

    square = points([(-7, -6), (7, -6), (7, 6), (-7, 6)])
    keys = [
        beads.bead_key(f"the row above: {named(reversed(above))}", orange),
        beads.bead_key(f"the bricks behind: {named(behind)}", blue),
        key("the cell of copy, which folds next", Polygon(square, green)),
        beads.bead_key("not in the state", QUIET),
        beads.bead_key("the growing end", INK),
        beads.bead_key("bead that a look-ahead can touch", INK, fill=0),
        key("free site within its reach", Discs(points((0, 0)), 2.2, INK, INK, 0)),
    ]
    return Framing(title="").around(body, "", [], keys)


def cell_panel(counter, name, heading, pitch=34):
    """One of the counter's bricks on its cell, with the columns and the lines named."""
    brick, cells = counter.bricks[name], counter.cells
    submodule = counter.submodules[brick.submodule]
    width, head = cells.width(len(brick.path), brick.turns), cells.entry(brick.starts)
    cell, sites = cells.cell(width, brick.turns), walk(head, brick.path)
    assert sorted(sites) == sorted(cell)

    def at(some):
        return beads.plane(some) * pitch

    marks, blue = [], "#1f6fd0"
    for column in range(width):
        own = at([site for site in cell if cells.column(site) == column])
        marks.append(Polygon(overlays.outline(own, pitch), tint(FAINT, 0.1 + column % 2 * 0.14)))
        marks.append(label(own[-1] + (0, 0.75 * pitch), str(column + 1), 11, anchor="center"))
    if brick.reads is not None:
        shown = [cells.site(column - 1, cells.height - 1) for column in submodule.interface]
        above = at([cells.above(column) for column in range(width)])
        marks += [
            beads.halos(at(shown), SHOWING, pitch),
            beads.halos(at(submodule.senses), READ, pitch),
        ]
        marks.append(beads.rings(above, QUIET, pitch))
    marks.append(beads.backbone(at([head, *sites]), blue, pitch))
    marks += [beads.rings(at(sites), blue, pitch), Discs(at([head]), 0.2 * pitch, INK, INK, 0)]
    for number, centre in enumerate(at(sites), 1):
        marks.append(label(centre, str(number), 10, anchor="center"))
    lines = {0: "top", 2: "bottom"}
    lines |= {3: "top of the next row", 5: "its bottom"} if brick.turns else {-1: "the row above"}
    for line, words in lines.items():
        marks.append(label(((width + 0.5) * pitch, at([(0, line)])[0, 1]), words, 11, FAINT))
    everything = np.concatenate([mark.points for mark in marks])
    body = Picture.between(
        everything.min(axis=0) - 17, everything.max(axis=0) + np.array([105, 10]), marks
    )
    note = f"{name} starts at the {brick.starts} and ends at the {brick.ends}"
    return captioned(body, heading, [note])


def cells():
    counter = design("counter")()
    panels = [
        cell_panel(counter, "add_b0", "A cell"),
        cell_panel(counter, "drop_b", "A turner's cell"),
    ]
    keys = [
        beads.bead_key("the bead before", INK),
        beads.halo_key("interface, where it shows", SHOWING),
        beads.halo_key("sensed sites, where it reads", READ),
    ]
    return Framing(title="").around(flow(panels, 900, gap=10, leading=0), "", [], keys)


DIAGRAMS = {"step.svg": step, "cells.svg": cells, "closure-state.svg": closure_state}


def make(name, folder=HERE):
    path = folder / name
    if name in DIAGRAMS:
        path.write_bytes(render(DIAGRAMS[name](), path.suffix[1:]))
    else:
        subject, options = DRAWN[name]
        oridsl.draw(subject(), path, **options)
    return path


if __name__ == "__main__":
    for name in sys.argv[1:] or [*DRAWN, *DIAGRAMS]:
        size = make(name).stat().st_size
        too_large = name.endswith(".svg") and size > LARGEST_SVG
        print(f"{name}: {size // 1000} kB" + (", so make it a PNG" if too_large else ""))
