"""The sites that can matter to a submodule that starts beside a bead at the origin."""

from __future__ import annotations

from collections.abc import Container
from functools import cache
from typing import NamedTuple

from oridsl import limits
from oridsl.checking.grid import Run, runs_of
from oridsl.language.design import Design
from oridsl.model.lattice import ORIGIN, Site, mirror_site, walk, within_reach
from oridsl.model.obligation import Wanted


class Halo(NamedTuple):
    """The same sites in the same order: in the submodule's own frame, and as runs of the fold."""

    own_sites: list[Site]
    runs: list[Run]


class Halos:
    """A submodule's name of None stands for a loose bead.

    With `any_shape`, a site also matters if the submodule could touch it in a shape that is none
    of its bricks.
    """

    def __init__(self, design: Design, any_shape: bool) -> None:
        self._design, self._any_shape = design, any_shape
        self.halo, self.felt_sites = cache(self._find_halo), cache(self._find_felt_sites)

    def _find_halo(self, name: str | None, mirrored: bool) -> Halo:
        """Every site that can matter, whichever brick folds and whichever sites are taken."""
        design, paths, sensed = self._design, [], []
        for brick in design.submodules[name].bricks if name else ():
            paths += [brick.wanted(flip).path for flip in {False, brick.mirrorable}]
            if brick.reads is not None:
                sites = design.submodules[brick.submodule].sensed(brick, design.cells)
                sensed += sites + [mirror_site(site) for site in sites if brick.mirrorable]
        heads = {ORIGIN, *(site for path in paths for site in walk(ORIGIN, path))}
        reach = within_reach(heads, (), design.dynamics.delay)
        halo = reach.union(sensed, self._reach_of_any_shape(name, ()))
        runs = runs_of(map(mirror_site, halo) if mirrored else halo)
        sites = [(x, line) for line, first, end in runs for x in range(first, end)]
        return Halo([*map(mirror_site, sites)] if mirrored else sites, runs)

    def _find_felt_sites(
        self, name: str | None, wanted: tuple[Wanted, ...], taken: frozenset[Site]
    ) -> frozenset[Site]:
        """The taken sites that belong to the environment of these bricks."""
        heads = [ORIGIN, *(site for each in wanted for site in walk(ORIGIN, each.path))]
        reach = within_reach(heads, taken, self._design.dynamics.delay)
        return taken & (reach | self._reach_of_any_shape(name, taken))

    def _reach_of_any_shape(self, name: str | None, taken: Container[Site]) -> set[Site]:
        """What `any_shape` adds. It adds nothing for a submodule too long to be asked about."""
        beads = len(self._design.submodules[name].types) if name else 0
        if not (self._any_shape and 0 < beads <= limits.GLOBAL_BEADS):
            return set()
        return within_reach([ORIGIN], taken, beads)
