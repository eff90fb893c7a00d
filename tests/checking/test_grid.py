from oridsl.checking.grid import Run, WalkGrid, runs_of
from oridsl.model.lattice import ORIGIN


def test_going_back_removes_new_beads_and_restores_those_that_were_replaced():
    grid = WalkGrid()
    grid.lay((5, -2), [(ORIGIN, ("a", 0))], for_good=True)
    mark = grid.mark()
    grid.lay((5, -2), [(ORIGIN, ("a", 1)), ((0, 1), ("b", 1))], for_good=False)
    assert grid.at((5, -1), runs_of([(0, -1), ORIGIN, (1, 0)])) == (("a", 1), ("b", 1), None)
    grid.go_back(mark)
    assert list(grid.offsets_from((4, 0))) == [((1, -2), ("a", 0))]


def test_runs_hold_exactly_the_sites_that_they_are_made_of():
    sites = [(3, 0), (0, 0), (1, 0), (1, 0), (4, 1), (-2, -1)]
    assert runs_of(sites) == [Run(-1, -2, -1), Run(0, 0, 2), Run(0, 3, 4), Run(1, 4, 5)]
