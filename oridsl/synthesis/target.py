"""A rule set under which a flat system folds along a given path."""

from __future__ import annotations

from dataclasses import replace

from oridsl.checking.check import check
from oridsl.deadline import Deadline, Undecided
from oridsl.errors import InternalError, bad_input
from oridsl.folding import fold
from oridsl.model.lattice import Path, step
from oridsl.model.system import Pair, Rules, System
from oridsl.progress import Progress, silent
from oridsl.synthesis.outcome import Synthesis, require_unbounded, shrink
from oridsl.synthesis.rules import RuleProblem
from oridsl.synthesis.steps import step_at

_TYPES_IN_A_BLOCK = 6


def synthesise_rules(
    system: System,
    target: Path,
    *,
    random_seed: int = 0,
    time_limit: float | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress = silent,
) -> tuple[Synthesis, System | None]:
    """The system, if there is one, with new rules and with as many steps as `target` has."""
    require_unbounded(system.dynamics, None)
    if not 0 < len(target) == system.length(len(target)):
        most = "" if system.periodic else f", and at most {len(system.transcript):,}"
        raise bad_input(
            "target", f"the target has {len(target):,} steps; it needs at least 1{most}"
        )
    deadline = Deadline(time_limit)
    beads = system.seed.beads
    given = Rules.of((beads[i].type, beads[j].type) for i, j in system.seed.bonds)
    try:
        problem = _problem(system, target, given, deadline, progress)
        if (rules := problem.solve((), deadline)) is None:
            return _conflict(problem, system, len(target), deadline), None
        rules = problem.minimise(rules, _blocks(problem, system), random_seed, deadline, progress)
    except Undecided as limit:
        return Synthesis("undecided", reason=str(limit)), None
    dynamics = replace(system.dynamics, rules=Rules(given.pairs | rules))
    result = replace(system, dynamics=dynamics, steps=len(target))
    seconds = deadline.left()
    report = check(result, time_limit=seconds, jobs=jobs, scheduler=scheduler, progress=progress)
    if report.verdict == "undecided":
        return Synthesis("undecided", reason=f"in the check of the result, {report.gaps[0]}"), None
    if report.verdict == "refuted" or fold(result).path != target:
        raise InternalError("the synthesised rules do not fold the target")
    scope = f"over {report.scope[0]}"
    return Synthesis("proved", len(dynamics.rules), len(result.bead_types), scope), result


def _problem(
    system: System, target: Path, given: Rules, deadline: Deadline, progress: Progress
) -> RuleProblem:
    problem = RuleProblem(given, lambda a, b: True)
    grid = {bead.site: bead.type for bead in system.seed.beads}
    head = system.seed.beads[-1].site
    for index, direction in enumerate(target):
        deadline.remaining()
        progress("collecting steps", index, len(target))
        nascent = system.nascent(index)
        problem.steps[step_at(grid, head, nascent, [direction], problem.bond)].add(index)
        head = step(head, direction)
        if head in grid:
            raise bad_input("target", f"step {index + 1} of the target lands on a bead, at {head}")
        grid[head] = nascent[0]
    return problem


def _blocks(problem: RuleProblem, system: System) -> list[list[Pair]]:
    """The pairs of each few types that are transcribed together."""
    types = list(dict.fromkeys([*system.transcript, *system.bead_types]))
    groups = (
        set(types[at : at + _TYPES_IN_A_BLOCK]) for at in range(0, len(types), _TYPES_IN_A_BLOCK)
    )
    return [[each for each in problem.variables if not group.isdisjoint(each)] for group in groups]


def _conflict(problem: RuleProblem, system: System, steps: int, deadline: Deadline) -> Synthesis:
    kept = shrink(range(steps), lambda only: problem.solve((), deadline, set(only)) is not None)
    conflict = tuple(f"bead {index + 1} ({system.nascent(index)[0]})" for index in kept)
    return Synthesis("refuted", reason="no rules let these beads all fold so:", conflict=conflict)
