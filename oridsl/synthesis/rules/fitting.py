"""Turns cases whose shapes are all known into conditions on rules."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Sequence
from functools import partial
from itertools import chain

from oridsl.closure.rows.scenes import Occupant
from oridsl.conditions import ALWAYS, StepCondition, Sum
from oridsl.conditions.look_aheads import step_after
from oridsl.language.design import Design
from oridsl.model.lattice import Path, Site, neighbours, walk, within_reach
from oridsl.model.system import Pair, pair
from oridsl.runtime.deadline import Deadline
from oridsl.synthesis.cases import Requirement, beads_around
from oridsl.synthesis.cases.candidates import Candidates
from oridsl.synthesis.job import Job
from oridsl.synthesis.outcome import Spot, share_of, shrink
from oridsl.synthesis.rules import RuleProblem
from oridsl.synthesis.rules.arity import NEIGHBOURS_OFF_THE_CHAIN, never_binding, place

_EFFORT = 0.5
"""CP-SAT's deterministic time for the rules of one submodule."""


def fit(
    design: Design,
    cases: Sequence[Requirement],
    job: Job,
    arity_may_bind: bool,
    start: Collection[Pair] = (),
    try_confined: bool = True,
) -> tuple[Fitting, set[Pair] | None]:
    """Rules near `start` under which the cases hold and the arity never binds, if there are any.

    Confined rules are preferred. The fitting is the last one tried, to minimise or explain with.
    """
    for confined in (True, False) if try_confined else (False,):
        fitting = Fitting(Candidates(design, cases, confined), job)
        fitting.add(cases)
        if arity_may_bind:
            fitting.keep_arity_from_binding()
        rules = fitting.solve(cases, start)
        if rules is not None or not fitting.candidates.confined:
            break
    return fitting, rules


class Fitting:
    """The steps of some cases, as under unbounded arity. Each step has a number."""

    def __init__(self, candidates: Candidates, job: Job) -> None:
        self.design, self.candidates, self.job = candidates.design, candidates, job
        self.problem = RuleProblem(self.design.dynamics.rules, candidates.allow)
        self._spots: list[Spot] = []
        self._numbers: dict[Requirement, dict[Path, int]] = {}
        self._conditions: dict[object, StepCondition] = {}
        self._reach: dict[object, list[Site]] = {}
        self._felt: dict[tuple[tuple[str, ...], str], str] = {}

    def add(self, cases: Sequence[Requirement]) -> None:
        for done, case in enumerate(cases):
            if case not in self._numbers:
                self.job.progress("collecting steps", done, len(cases))
                self._add_case(case)

    def _moves(self, case: Requirement) -> dict[Path, tuple[int, ...]]:
        paths = [self.design.bricks[name].wanted().path for name in case.bricks]
        return case.moves(paths, len(case.subject(self.design).types))

    def _add_case(self, case: Requirement) -> None:
        delay, deadline = self.design.dynamics.delay, self.job.deadline
        around = beads_around(case, self.candidates.known)
        word, taken = case.subject(self.design).types + case.successor, frozenset(around)
        self._numbers[case] = {}
        for prefix, moves in self._moves(case).items():
            deadline.remaining()
            nascent = word[len(prefix) : len(prefix) + delay]
            # Most cases differ only in beads that a given step cannot feel, and then share it.
            reach = self._within_reach(taken, case.head, prefix)
            felt = tuple((site, self._as_felt(nascent, around[site])) for site in reach)
            key = case.head, prefix, moves, word[: len(prefix) + delay], felt
            if key not in self._conditions:
                self._conditions[key] = step_after(
                    around, case.head, word, prefix, delay, moves, self.problem.bond, deadline
                )
            self._numbers[case][prefix] = len(self._spots)
            self.problem.steps[self._conditions[key]].add(len(self._spots))
            self._spots.append(Spot(case.bricks, len(prefix) + 1))

    def _within_reach(self, taken: frozenset[Site], head: Site, prefix: Path) -> list[Site]:
        """The taken sites that the step after a prefix can touch."""
        if (taken, head, prefix) not in self._reach:
            sites = [head, *walk(head, prefix)]
            reach = within_reach(sites[-1:], taken.union(sites), self.design.dynamics.delay)
            self._reach[taken, head, prefix] = sorted(reach & taken)
        return self._reach[taken, head, prefix]

    def _as_felt(self, nascent: tuple[str, ...], other: str) -> str:
        """The type, or nothing if it can attract none of the nascent beads."""
        if (nascent, other) not in self._felt:
            attracts = any(self.problem.bond(bead, other) for bead in nascent)
            self._felt[nascent, other] = other if attracts else ""
        return self._felt[nascent, other]

    def keep_arity_from_binding(self) -> None:
        """Add the conditions of `arity.py` to every step so far.

        A case does not show all neighbours of its occupants. So a bead of a brick is charged with
        the bonds that it has in any case of that brick, as well as with those in sight. That is
        an estimate, and the checker has the last word.
        """
        dynamics, bond = self.design.dynamics, self.problem.bond
        if (arity := dynamics.arity) is None:
            return
        elsewhere = self._own_bonds()
        for done, (case, numbers) in enumerate(self._numbers.items()):
            if arity >= NEIGHBOURS_OFF_THE_CHAIN and not case.spent:
                continue
            self.job.progress("bounding the arity", done, len(self._numbers))
            word, earlier = case.subject(self.design).types + case.successor, {}
            for site, occupant in case.occupants:
                in_sight = Counter(self._in_sight(case, site))
                options = elsewhere.get(occupant, [()])
                earlier[site] = {tuple((Counter(each) | in_sight).elements()) for each in options}
            for prefix, moves in self._moves(case).items():
                grid, head, added = self._grown(case, prefix)
                nascent = word[len(prefix) : len(prefix) + dynamics.delay]
                loads = partial(_loads, earlier, added)
                for condition in never_binding(
                    grid, head, nascent, moves, bond, arity, loads, self.job.deadline
                ):
                    self.problem.steps[condition].add(numbers[prefix])

    def _grown(
        self, case: Requirement, prefix: Path
    ) -> tuple[dict[Site, str], Site, dict[Site, Sum]]:
        """The beads after a prefix, the last one's site, and the bonds that the prefix adds."""
        grid, head = beads_around(case, self.candidates.known), case.head
        added: dict[Site, Sum] = defaultdict(tuple)
        for site, bead in zip(walk(head, prefix), case.subject(self.design).types, strict=False):
            place(grid, added, head, site, bead, self.problem.bond)
            head = site
        return grid, head, added

    def _own_bonds(self) -> dict[Occupant, set[Sum]]:
        """The bonds that each bead of a brick can have once that brick has folded."""
        found = defaultdict(set)
        for case in self._numbers:
            self.job.deadline.remaining()
            for name in case.bricks:
                path = self.design.bricks[name].wanted().path
                added = self._grown(case, path)[2]
                for site in walk(case.head, path):
                    found[Occupant(name, site)].add(tuple(sorted(added[site])))
        return found

    def _in_sight(self, case: Requirement, site: Site) -> Iterable[int]:
        """The bonds of an occupant that are given, or that it may have with other bricks."""
        occupants, known = dict(case.occupants), self.candidates.known
        yield from [ALWAYS] * dict(case.spent).get(site, 0)
        own = occupants[site]
        for other in (occupants[near] for near in neighbours(site) if near in occupants):
            if own.site is None or other.site is None or other.name == own.name:
                continue
            a, b = known[own], known[other]
            first, second = self.candidates.ends_of(own), self.candidates.ends_of(other)
            in_chain = (a, b) in ((first[1], second[0]), (first[0], second[1]))
            if not in_chain and (variable := self.problem.bond(a, b)):
                yield variable

    def _only(self, cases: Iterable[Requirement]) -> set[int]:
        return {number for case in cases for number in self._numbers[case].values()}

    def solve(self, cases: Sequence[Requirement], start: Collection[Pair] = ()) -> set[Pair] | None:
        """Rules near `start` under which these cases hold."""
        self.add(cases)
        self.job.progress("fitting the rules together", 0, 1)
        return self.problem.solve(start, self.job.deadline, self._only(cases))

    def conflicting(
        self, groups: Iterable[list[Requirement]], start: Collection[Pair], deadline: Deadline
    ) -> list[Requirement]:
        """The cases of a few groups that have no rules. All were added, and together have none."""

        def solvable(some: list[list[Requirement]]) -> bool:
            return self.problem.solve(start, deadline, self._only(chain(*some))) is not None

        return list(chain(*shrink(list(groups), solvable, deadline)))

    def spots(self, cases: Sequence[Requirement]) -> list[Spot]:
        """A few steps that have no rules, from among cases that have none."""
        deadline = share_of(self.job.deadline)

        def solvable(numbers: list[int]) -> bool:
            return self.problem.solve((), deadline, set(numbers)) is not None

        numbers = sorted(self._only(self.conflicting(([case] for case in cases), (), deadline)))
        return [self._spots[number] for number in shrink(numbers, solvable, deadline)]

    def minimise(self, rules: set[Pair]) -> set[Pair]:
        """Fewer rules that suit every case that was added, found for one submodule at a time."""
        job, held = self.job, self.candidates.by_holder(self.problem.variables)
        blocks = [[pair(*rule) for rule in block] for block in held.values()]
        return self.problem.minimise(rules, blocks, job.seed, job.deadline, job.progress, _EFFORT)


def _loads(earlier: dict[Site, set[Sum]], added: dict[Site, Sum], site: Site) -> list[Sum]:
    return [load + added[site] for load in earlier.get(site, [()])]
