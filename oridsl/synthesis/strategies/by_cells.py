"""The fast strategy: shapes that fill their cells, unit by unit, and then rules for all at once.

It looks only where solutions are easy to find, so its failure is a `DeadEnd` and no refutation.

For the counter, `copy`, `add`, `carry` and `drop` are four units. Each is shaped as if the others
attracted nothing, but for markers where they show 0 or 1. Then every marker is replaced by the real
beads, the rules are mended, and the checker is asked. If no rules suit the shapes together, those
of one unit in the conflict are banned, and that unit is shaped again.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress

from oridsl.language.design import Design
from oridsl.model.lattice import Path
from oridsl.model.system import Pair, pair
from oridsl.synthesis.cases import Requirement, open_bricks
from oridsl.synthesis.causes import require_given_shapes_fold
from oridsl.synthesis.job import Job, Proved
from oridsl.synthesis.outcome import DeadEnd
from oridsl.synthesis.portfolio import NoShapes, Portfolio
from oridsl.synthesis.rules.fitting import fit
from oridsl.synthesis.shapes import Solution, Unit, marker
from oridsl.synthesis.shapes.solver import alike_yet_different, failing_spots
from oridsl.synthesis.strategies.stages import Stages

MOST_PROPOSALS = 200
MERGED_ROUNDS = 2
"""How long all open submodules are searched as one unit, once they have failed apart."""


class CellSearch:
    """`shapes` holds the latest shapes for all open bricks, once there are any.

    If it `explains`, it spends some time on narrowing a dead end down.
    """

    def __init__(
        self,
        job: Job,
        portfolio: Portfolio,
        cases: Sequence[Requirement],
        closure: bool,
        explains: bool,
    ) -> None:
        self.explains = explains
        self.job, self.cases, self.closure = job, list(cases), closure
        self.shapes: dict[str, Path] = {}
        self._stages = Stages(job, portfolio, self.cases)
        self._has_begun = False

    def run(self, most_rounds: int | None) -> Proved:
        """With `most_rounds`, each unit gets only so many, and units are never joined.

        After `OutOfRounds` it may be run again with more, and goes on where it was.
        """
        if not self._has_begun:
            self._has_begun = True
            require_given_shapes_fold(self.cases, self.job)
        return self._propose(most_rounds, merged=False)

    def run_as_one(self) -> Proved | None:
        """A short search for all open submodules as one unit, for when they have failed apart."""
        design = self.job.design
        if sum(each.is_open for each in design.submodules.values()) > 1 and open_bricks(design):
            with suppress(DeadEnd):
                return self._propose(MERGED_ROUNDS, merged=True)
        return None

    def _propose(self, most_rounds: int | None, merged: bool) -> Proved:
        """A proposal that fails has a unit reshaped, or adds the cases that the checker found."""
        stages = self._stages
        for _ in range(MOST_PROPOSALS):
            try:
                solved = stages.as_one(most_rounds) if merged else stages.apart(most_rounds)
            except NoShapes as failure:
                raise self._no_shapes(failure.unit, explain=self.explains and not merged) from None
            if proved := self._complete(solved):
                return proved
        raise DeadEnd(f"the limit of {MOST_PROPOSALS} proposals was reached")

    def _no_shapes(self, unit: Unit, explain: bool) -> DeadEnd:
        if unit.banned:
            return DeadEnd(f"no other shapes of {unit.name} were found to suit its neighbours")
        reason = (
            f"no shapes of {unit.name} were found that fill their cells and let these bricks fold"
        )
        if not explain:
            return DeadEnd(reason)
        self.job.progress(f"narrowing down why {unit.name} has no shapes", 0, 1)
        return DeadEnd(reason, alike_yet_different(unit) or failing_spots(unit, self.job.deadline))

    def _complete(self, solved: dict[Unit, Solution]) -> Proved | None:
        """Real rules for the shapes, if there are any, and if the checker agrees."""
        self.shapes = {name: path for each in solved.values() for name, path in each.shapes.items()}
        design = self.job.design.with_shapes(self.shapes)
        start = {rule for each in solved.values() for rule in _real_rules(each, design)}
        leaning = tuple(unit.name for unit in solved if unit.leans)
        fitting, rules = fit(
            design, self.cases, self.job, arity_may_bind=True, start=start, try_confined=not leaning
        )
        if rules is None:
            # Where units lean, it would take longer to find the very cases than new shapes.
            groups = defaultdict(list)
            for case in self.cases:
                groups[case.subject(design).name if leaning else case].append(case)
            conflicting = fitting.conflicting(groups.values(), start, self.job.deadline)
            if not self._stages.reshape(solved, conflicting):
                reason = "no rules were found that let these bricks fold"
                raise DeadEnd(reason, fitting.spots(conflicting) if self.explains else ())
            return None
        verdict = self.job.judge(
            self.shapes, fitting.minimise(rules), fitting.candidates, self.closure
        )
        if isinstance(verdict, Proved):
            return verdict._replace(leaning=leaning)
        found = list(dict.fromkeys(verdict.declared + verdict.derived))
        if new := [case for case in found if case not in self.cases]:
            self.cases += new
        elif not self._stages.reshape(solved, found):
            raise DeadEnd(f"the rules that were found do not pass the check: {verdict.summary}")
        return None


def _real_rules(solution: Solution, design: Design) -> Iterator[Pair]:
    """A unit's rules, with each marker replaced by every bead that stands for it."""
    beads: dict[str, set[str]] = defaultdict(set)
    for face, value in design.values.items():
        for index, bead in enumerate(face):
            beads[marker(value, index)].add(bead)
    for a, b in solution.rules:
        # A marker stands for no bead of the submodule that reads it.
        own = (submodule.types for submodule in design.submodules.values() if b in submodule.types)
        yield from (pair(each, b) for each in (beads[a].difference(*own) if a in beads else [a]))
