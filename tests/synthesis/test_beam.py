"""The beam search scores steps in its own way, so its solutions are held to the step conditions."""

import re
from dataclasses import replace

import numpy as np
import pytest

import oridsl
from benchmarks.synthesis import design_of, random_table, tape_of
from oridsl.conditions.clauses import Formula
from oridsl.model.cells import Cells
from oridsl.model.lattice import E, neighbours, parse_path, step, walk
from oridsl.runtime.deadline import NO_LIMIT
from oridsl.runtime.files import resource
from oridsl.runtime.progress import silent
from oridsl.synthesis.beam import search
from oridsl.synthesis.beam.fillings import fillings
from oridsl.synthesis.beam.plan import Plan
from oridsl.synthesis.cases import closure_cases
from oridsl.synthesis.cases.candidates import Candidates
from oridsl.synthesis.cases.seeds import as_data
from oridsl.synthesis.shapes import marker
from oridsl.synthesis.shapes.grouping import unit_of
from oridsl.synthesis.shapes.solver import ShapeSearch
from tests.synthesis.planted import opened
from tests.synthesis.tables import computed, rows_of


def every_filling(cell, site, end):
    if cell == {site}:
        return {b""} if site == end else set()
    return {
        bytes([direction]) + rest
        for direction, near in enumerate(neighbours(site))
        if near in cell - {site}
        for rest in every_filling(cell - {site}, near, end)
    }


def paths_of(graph, node=0):
    edges = [(direction, to) for direction, to in enumerate(graph.onward[node]) if to >= 0]
    return {bytes([way]) + rest for way, to in edges for rest in paths_of(graph, to)} or {b""}


@pytest.mark.parametrize(
    ("cells", "width", "turns"),
    [(Cells(), 4, False), (Cells(), 2, True), (Cells((0, 0, -1, -1)), 3, False)],
)
@pytest.mark.parametrize(("starts", "ends"), [("top", "bottom"), ("bottom", "bottom")])
def test_the_graph_holds_exactly_the_paths_that_fill_a_cell(cells, width, turns, starts, ends):
    cell, entry = frozenset(cells.cell(width, turns)), cells.entry(starts)
    end = cells.exit(ends, width, turns)
    expected = {bytes([E]) + path for path in every_filling(cell, step(entry, E), end)}
    assert expected and paths_of(fillings(cell, entry, end, frozenset())) == expected


def test_the_graph_leaves_out_just_the_paths_that_enter_a_column_too_early():
    cells = Cells()
    cell, entry, end = (
        frozenset(cells.cell(5, False)),
        cells.entry("top"),
        cells.exit("top", 5, False),
    )
    first, fourth = (frozenset(site for site in cell if cells.column(site) == c) for c in (0, 3))

    def is_in_order(path):
        columns = [cells.column(site) for site in walk(entry, path)]
        return 0 not in columns[columns.index(3) :]

    every = paths_of(fillings(cell, entry, end, frozenset()))
    kept = paths_of(fillings(cell, entry, end, frozenset(), ((first, fourth),)))
    assert kept == set(filter(is_in_order, every)) != every


def unit_in(design, name):
    cases = closure_cases(design, NO_LIMIT, silent)
    return unit_of((name,), cases, Candidates(design, cases, confined=True), 0)


def faults(unit, shapes, rules):
    """The steps that fail under these rules, as the SAT solver's search would find them."""
    with Formula(NO_LIMIT) as formula:
        solver = ShapeSearch(
            replace(unit, candidates=(), given=(*unit.given, *rules)), formula, NO_LIMIT
        )
        for name, path in shapes.items():
            formula.add([solver.open[name].begins_with(path)])
        assert formula.solve()
        return solver._faults(shapes)


@pytest.mark.parametrize("name", ["carry", "drop", "add"])
def test_what_the_beam_finds_needs_no_mending(ori, name):
    """A turner lies under a turner, so it also meets its own beads before they are placed."""
    text = resource("designs").joinpath("counter.open.ori").read_text()
    unit = unit_in(oridsl.load(ori(text)), name)
    shapes, rules = next(
        filter(None, (search(unit, 128, number, NO_LIMIT).solution for number in range(20)))
    )
    assert not faults(unit, shapes, rules) and faults(unit, shapes, ())


def test_a_large_table_marks_fewer_beads_than_its_reader(ori):
    """Value 1 is shown at both heights, and so goes unmarked. No brick shows 0."""
    design = oridsl.load(ori(sized(random_table(0))))
    large, reader = unit_in(design, "step"), unit_in(design, "copy")

    def markers(unit):
        return {first for first, _ in unit.candidates if first.startswith(" ")}

    assert markers(large) == {marker(value, index) for value in range(3) for index in range(2)}
    assert markers(reader) == {marker(2, 0)}
    roles = {role for brick in large.open_bricks for role in brick.roles(large.cells).values()}
    assert roles == {(), (0, 2)}


def sized(table):
    text = design_of(table).replace("interface ?", "interface 6, 7")
    return re.sub(r"(turner \w+ beads) \?", r"\1 18", text).replace("beads ?", "beads 30")


def test_a_loop_is_split_if_only_some_of_its_bricks_are_data(ori):
    design = as_data(oridsl.load(ori(sized(random_table(0)))), ["copy0", "copy2"])
    claims = {b.name: (b.given, b.reads, b.shows) for b in design.submodules["copy"].bricks}
    assert claims == {"copy0": (True, None, 0), "copy1": (False, 1, 1), "copy2": (True, None, 2)}


@pytest.mark.parametrize(
    ("seed", "heights", "values"),
    [(0, 2, 3), (1, 2, 3), (2, 2, 3), (3, 2, 3), (0, 2, 4), (0, 3, 2)],
)
def test_random_tables_fold_to_what_they_compute(ori, tmp_path, full, seed, heights, values):
    """The first table shows no 0, so only the seed lays `copy0`."""
    table, out = random_table(seed, heights, values), tmp_path / "out.ori"
    answer = oridsl.synthesise(oridsl.load(ori(design_of(table))), out, jobs=1)
    assert answer.reason == "closed for every size"
    assert rows_of(out) == computed(table, tape_of(table), 3)


def test_the_graph_keeps_just_the_paths_with_an_ending():
    cells = Cells()
    cell, entry = frozenset(cells.cell(5, False)), cells.entry("top")
    end, ending = cells.exit("top", 5, False), parse_path("E NE NW")
    every = paths_of(fillings(cell, entry, end, frozenset()))
    kept = paths_of(fillings(cell, entry, end, frozenset(), (), ending))
    assert kept == {path for path in every if path.endswith(ending)} != every


def test_bricks_borrow_the_ending_of_the_spacer_for_their_height(ori):
    unit = unit_in(oridsl.load(ori(sized(random_table(0)))), "step")
    graphs = Plan(unit, NO_LIMIT, borrowed=3).graphs
    for brick in unit.open_bricks:
        graph = graphs[brick.name]
        last = [np.nonzero(graph.onward[graph.layer(k)] >= 0)[1] for k in (27, 28, 29)]
        ending = parse_path("E NE NW" if brick.ends == "top" else "E SE SW")
        assert list(map(set, last)) == [{move} for move in ending]


def test_a_brick_beside_a_given_sibling_is_grown_whole(ori):
    """The sibling's face bars some nodes, and no path may end early at one of those."""
    solved = oridsl.runtime.files.resource("designs").joinpath("counter.ori").read_text()
    design = oridsl.load(ori(opened(solved, ["copy"], ["copy_0"])))
    routes = Plan(unit_in(design, "copy"), NO_LIMIT).routes
    nodes = {0}
    for _ in range(18):
        assert all(max(routes.onward[node]) >= 0 for node in nodes)
        nodes = {to for node in nodes for to in routes.onward[node] if to >= 0}
