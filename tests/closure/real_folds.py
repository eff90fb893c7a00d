"""What real folds of the automaton design do, found without the checker."""

from dataclasses import replace
from functools import cache

from oridsl.automata import design_parameters
from oridsl.folding import fold_all
from oridsl.language.compiler import compile_design
from oridsl.model.lattice import ORIGIN, mirror_path, mirror_site, walk, within_reach
from tests.random_automata import random_case

MOST_BRANCHES = 64


def compiled_case(design, seed):
    return compile_design(replace(design, parameters=design_parameters(*random_case(seed))))


def instances(compiled, fold):
    """Each instance that the fold reached, with its index and its path in its own frame."""
    period = len(compiled.system.transcript)
    for base in range(0, fold.beads + (fold.status != "complete"), period):
        for instance in compiled.instances:
            if (index := base + instance.start) > fold.beads:
                return
            path = fold.path[index : index + instance.length]
            yield instance, index, mirror_path(path) if instance.mirrored else path


def misfolds(compiled):
    """Whether, on some branch, a submodule folds into no brick."""
    bricks = {
        (brick.submodule, mirrored, brick.wanted(mirrored).path)
        for brick in compiled.design.bricks.values()
        for mirrored in (False, True)
    }
    spans = [(i.submodule, i.mirrored, i.start, i.start + i.length) for i in compiled.instances]
    period = len(compiled.system.transcript)
    for fold in fold_all(compiled.system, cap=MOST_BRANCHES).folds:
        reached = fold.beads + (fold.status != "complete")
        for base in range(0, reached, period):
            path, end = fold.path[base : base + period], reached - base
            if not {(name, flip, path[a:b]) for name, flip, a, b in spans if a < end} <= bricks:
                return True
    return False


def environments(compiled):
    """(submodule, beads in reach of its cell, successor) for every instance on every branch."""
    design, system, raw = compiled.design, compiled.system, set()
    starts = {(brick.submodule, brick.path): brick.starts for brick in design.bricks.values()}

    @cache
    def heads(name, height):
        turns, cells = design.submodules[name].kind == "turner", design.cells
        x, y = cells.entry(height)
        cell = cells.cell(cells.width(len(design.submodules[name].types), turns), turns)
        return [ORIGIN, *((a - x, b - y) for a, b in cell)]

    @cache
    def halo(name, height, mirrored):
        sites = sorted(within_reach(heads(name, height), (), design.dynamics.delay))
        return [mirror_site(site) for site in sites] if mirrored else sites

    for fold in fold_all(system).folds:
        grid, (x, y) = {site: name for name, site in system.seed.beads}, system.seed.beads[-1].site
        for instance, index, path in instances(compiled, fold):
            kind = instance.submodule, starts[instance.submodule, path]
            near = tuple([grid.get((x + a, y + b)) for a, b in halo(*kind, instance.mirrored)])
            raw.add((kind, near, system.nascent(index + instance.length - 1)[1:]))
            sites = walk((x, y), fold.path[index : index + instance.length])
            grid.update(zip(sites, design.submodules[instance.submodule].types, strict=False))
            x, y = sites[-1]
    for kind, near, successor in raw:
        taken = {site: name for site, name in zip(halo(*kind, False), near, strict=True) if name}
        felt = within_reach(heads(*kind), taken, design.dynamics.delay)
        yield kind[0], frozenset((taken[site], site) for site in felt if site in taken), successor
