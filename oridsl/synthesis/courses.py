"""Declared cases and followed folds, in the form that the exact search under an arity takes."""

from __future__ import annotations

from functools import partial

from oridsl.language.design import Design
from oridsl.model.lattice import Path
from oridsl.model.obligation import Wanted
from oridsl.synthesis.bonding import Course
from oridsl.synthesis.cases import Requirement, beads_around
from oridsl.synthesis.following import Followed
from oridsl.synthesis.outcome import Spot


def course_of_case(case: Requirement, design: Design) -> Course:
    """The case must hold loose beads only, with all that they have spent."""
    types = case.subject(design).types
    steps = len(types) if case.steps is None else case.steps
    return Course(
        beads_around(case, {}),
        dict(case.spent),
        case.head,
        types + case.successor,
        [design.bricks[name].wanted().path[:steps] for name in case.bricks],
        steps,
        lambda prefix: Spot(case.bricks, len(prefix) + 1),
    )


def course_of_fold(followed: Followed) -> Course:
    """Where a branch was not followed to its end, no branch is held to more steps than it has."""
    system = followed.system
    paths = [b"".join(brick.path for brick in branch) for branch in followed.branches]
    going_on = [
        len(path)
        for path, branch in zip(paths, followed.branches, strict=True)
        if not (branch and branch[-1].halts)
    ]
    steps = min([system.length(), max(map(len, paths)) + 1, *going_on])
    return Course(
        {bead.site: bead.type for bead in system.seed.beads},
        {bead.site: used for bead, used in zip(system.seed.beads, system.seed.spent, strict=True)},
        system.seed.beads[-1].site,
        [*(system.nascent(index)[0] for index in range(steps)), *system.nascent(steps)],
        [path[:steps] for path in paths],
        steps,
        partial(_spot, followed.branches, paths),
    )


def _spot(branches: list[tuple[Wanted, ...]], paths: list[Path], prefix: Path) -> Spot:
    branch = next(b for b, path in zip(branches, paths, strict=True) if path.startswith(prefix))
    index = len(prefix)
    for brick in branch[:-1]:
        if index < len(brick.path):
            return Spot((brick.name,), index + 1)
        index -= len(brick.path)
    return Spot((branch[-1].name,), index + 1)
