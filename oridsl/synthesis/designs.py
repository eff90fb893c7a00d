"""Synthesis of a design: shapes unit by unit, rules for all at once, then the ordinary check."""

from __future__ import annotations

import os
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

from oridsl.checking.check import Checker
from oridsl.closure.rows.scenes import Occupant, bead_types
from oridsl.deadline import Deadline, Undecided
from oridsl.errors import InternalError, Place, bad_input
from oridsl.files import write_text
from oridsl.formats import format_of
from oridsl.language.design import Design
from oridsl.language.loader import load_design
from oridsl.model import lattice
from oridsl.model.system import Pair, pair
from oridsl.parallel import Executor, open_executor
from oridsl.progress import Progress, silent
from oridsl.synthesis.cases import Candidates, Requirement, case_of, gather
from oridsl.synthesis.outcome import Synthesis, require_unbounded, shrink
from oridsl.synthesis.resume import Checkpoints
from oridsl.synthesis.rewrite import filled_text
from oridsl.synthesis.rules import RuleProblem
from oridsl.synthesis.shapes import Solution, find_shapes
from oridsl.synthesis.steps import branches, step_after
from oridsl.synthesis.units import Unit, marker, units

MOST_ROUNDS = 200


def synthesise(
    design: Design,
    output: str | os.PathLike[str],
    *,
    random_seed: int = 0,
    time_limit: float | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress = silent,
) -> Synthesis:
    """Fill in what a design leaves open, and write the result to `output` once it is proved."""
    output = Path(output)
    require_unbounded(design.dynamics, Place(str(design.program.entry.path)))
    design.program.protect(output)
    if output.is_dir() or not output.parent.is_dir():
        raise bad_input("unwritable", "no file can be written here", Place(str(output)))
    if format_of(output) not in ("ori", None):
        hint = "`oridsl compile` then converts it"
        raise bad_input("usage", "the result is a design: name it .ori", Place(str(output)), hint)
    deadline = Deadline(time_limit)
    with open_executor(jobs, scheduler) as executor:
        try:
            return _Run(design, output, random_seed, deadline, executor, progress).run()
        except Undecided as limit:
            return Synthesis("undecided", reason=str(limit))


class _Run:
    def __init__(
        self,
        design: Design,
        output: Path,
        seed: int,
        deadline: Deadline,
        executor: Executor,
        progress: Progress,
    ) -> None:
        self.design, self.output, self.seed, self.deadline = design, output, seed, deadline
        self.executor, self.progress, self.checkpoints = executor, progress, Checkpoints(output)
        self.cases, self.closed = gather(design)
        self.guessed = False
        self.solved: dict[Unit, Solution] = {}
        self.banned: dict[str, list[tuple[tuple[str, lattice.Path], ...]]] = defaultdict(list)

    def run(self) -> Synthesis:
        """A round ends early to reshape a unit, or to add a filling that the checker found."""
        for _ in range(MOST_ROUNDS):
            outcome = self._round()
            if outcome and outcome.verdict == "refuted" and self.guessed:
                raise Undecided("the bricks do not say which of them the seed should lead to")
            if outcome:
                return outcome
        raise Undecided(f"the limit of {MOST_ROUNDS} rounds was reached")

    def _round(self) -> Synthesis | None:
        every = [
            replace(unit, banned=tuple(self.banned[unit.name]))
            for unit in units(self.design, self.cases, self.seed)
        ]
        if (hopeless := self._find_shapes(every)) is not None:
            return self._no_shapes(hopeless)
        shapes = {name: path for unit in every for name, path in self.solved[unit].shapes.items()}
        design = self.design.with_shapes(shapes)
        known = bead_types(design)
        candidates = Candidates(design, self.cases, known)
        problem = self._rule_problem(design, candidates, known)
        self.progress("fitting the rules together", 0, 1)
        start = {rule for unit in every for rule in _real_rules(self.solved[unit], design)}
        if (rules := problem.solve(start, self.deadline)) is None:
            return self._no_rules(problem, start, every)
        blocks = _by_holder(set(problem.variables), candidates).values()
        pairs = [[pair(*rule) for rule in block] for block in blocks]
        rules = problem.minimise(rules, pairs, self.seed, self.deadline, self.progress)
        return self._check(
            filled_text(self.design, shapes, _by_holder(rules, candidates), self.output)
        )

    def _find_shapes(self, every: list[Unit]) -> Unit | None:
        """Solve the units that are new. The result is one that has no solution, if any."""
        for unit in every:
            if unit not in self.solved and (saved := self.checkpoints.load(unit)):
                self.solved[unit] = saved
        new = sorted((u for u in every if u not in self.solved), key=lambda u: -len(u.bricks))
        self.progress("submodules shaped", len(every) - len(new), len(every))
        answers = self.executor.map(partial(find_shapes, deadline=self.deadline), new)
        for done, (index, solution) in enumerate(answers, len(every) - len(new) + 1):
            if solution is None:
                return new[index]
            self.solved[new[index]] = solution
            self.checkpoints.save(new[index], solution)
            self.progress("submodules shaped", done, len(every))
        return None

    def _no_shapes(self, unit: Unit) -> Synthesis:
        if unit.banned:
            raise Undecided(f"no other shapes of {unit.name} were found to suit its neighbours")

        def solvable(groups: list[tuple[str, ...]]) -> bool:
            cases = tuple(case for case in unit.cases if case.bricks in groups)
            return find_shapes(replace(unit, cases=cases), self.deadline) is not None

        groups = shrink(list(dict.fromkeys(case.bricks for case in unit.cases)), solvable)
        reason = f"no shapes and rules of {unit.name} let these bricks all fold:"
        return Synthesis("refuted", reason=reason, conflict=sum(groups, ()))

    def _rule_problem(
        self, design: Design, candidates: Candidates, known: dict[Occupant, str]
    ) -> RuleProblem:
        problem, delay = RuleProblem(design.dynamics.rules, candidates.allow), design.dynamics.delay
        for number, case in enumerate(self.cases):
            self.deadline.remaining()
            self.progress("collecting steps", number, len(self.cases))
            around = {site: known.get(each, each.name) for site, each in case.occupants}
            types = design.submodules[design.bricks[case.bricks[0]].submodule].types
            paths = [design.bricks[name].wanted().path for name in case.bricks]
            word = types + case.successor
            for prefix, moves in branches(paths, len(types)).items():
                step = step_after(around, case.head, word, prefix, delay, moves, problem.bond)
                problem.steps[step].add(number)
        return problem

    def _no_rules(
        self, problem: RuleProblem, start: set[Pair], every: list[Unit]
    ) -> Synthesis | None:
        def solvable(numbers: list[int]) -> bool:
            return problem.solve(start, self.deadline, set(numbers)) is not None

        cases = [self.cases[number] for number in shrink(range(len(self.cases)), solvable)]
        involved = {name for case in cases for name in _submodules_in(case, self.design)}
        suspects = [unit for unit in every if not involved.isdisjoint(unit.submodules)]
        if not suspects:
            conflict = tuple(dict.fromkeys(name for case in cases for name in case.bricks))
            return Synthesis(
                "refuted", reason="no rules let these bricks all fold:", conflict=conflict
            )
        unit = min(suspects, key=lambda unit: (len(unit.banned), len(unit.bricks)))
        self.banned[unit.name].append(tuple(self.solved[unit].shapes.items()))
        return None

    def _check(self, text: str) -> Synthesis | None:
        source = self.design.program.entry.path.name
        text = f"# Written by `oridsl synth` from {source!r}, random seed {self.seed}.\n\n{text}"
        result = load_design(self.output, self.design.parameters, text)
        checker = Checker("both", self.deadline, self.executor, self.progress)
        report = checker.check(result, closure=self.closed, lowest=False)
        if report.verdict == "undecided":
            verdict = str(report).rpartition("\n\n")[2]
            raise Undecided(f"the check of the result is {verdict}")
        if report.verdict == "refuted":
            found = [
                case_of(replace(each.obligation, environment=example.environment), result)
                for each in report.refutations
                if (example := each.counterexample) and each.obligation.submodule
            ]
            if not found:
                raise Undecided(
                    "beads outside any submodule misfold under the rules that were found"
                )
            if set(found) <= set(self.cases):
                raise InternalError(f"the checker refutes what synthesis solved:\n{report}")
            self.guessed |= report.step is not None
            self.cases += [case for case in dict.fromkeys(found) if case not in self.cases]
            return None
        write_text(self.output, text)
        self.checkpoints.clear()
        scope = "closed for every size" if self.closed else f"over {'; '.join(report.scope)}"
        return Synthesis("proved", len(result.dynamics.rules), len(result.bead_types), scope)


def _real_rules(solution: Solution, design: Design) -> Iterator[Pair]:
    """A unit's rules, with each marker replaced by every bead that stands for it."""
    beads: dict[str, set[str]] = defaultdict(set)
    for face, value in design.values.items():
        for index, bead in enumerate(face):
            beads[marker(value, index)].add(bead)
    for a, b in solution.rules:
        yield from (pair(each, b) for each in beads.get(a, [a]))


def _by_holder(rules: set[Pair], candidates: Candidates) -> dict[str, list[Pair]]:
    grouped: dict[str, list[Pair]] = defaultdict(list)
    for rule in sorted(map(candidates.holder, rules)):
        grouped[candidates.owner[rule[0]]].append(rule)
    return grouped


def _submodules_in(case: Requirement, design: Design) -> set[str]:
    bricks = {*case.bricks, *(each.name for _, each in case.occupants if each.site)}
    after = {n for n, each in design.submodules.items() if set(each.types) & set(case.successor)}
    return after | {design.bricks[name].submodule for name in bricks}
