"""Tries the strategies in turn, from the strongest proof to the widest search."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cached_property

from oridsl.checking.scope import present_parameters
from oridsl.closure import OutsideMethod
from oridsl.language.design import Design
from oridsl.model.lattice import Path
from oridsl.model.system import Rules
from oridsl.runtime.deadline import Undecided
from oridsl.runtime.errors import InputError, Place, bad_input
from oridsl.synthesis.cases import (
    Requirement,
    Unspecified,
    closure_cases,
    declared_cases,
    open_bricks,
)
from oridsl.synthesis.cases.candidates import Candidates
from oridsl.synthesis.cases.following import follow
from oridsl.synthesis.cases.seeds import as_data, bonded_pairs, seed_bricks
from oridsl.synthesis.causes.cells import require_fillable
from oridsl.synthesis.causes.symmetry import symmetric_starts
from oridsl.synthesis.job import SHAPE_ERRORS, Job, Proved
from oridsl.synthesis.outcome import Cause, Confinement, DeadEnd, Spot, Synthesis, share_of
from oridsl.synthesis.portfolio import Portfolio
from oridsl.synthesis.shapes.grouping import groups, has_open_shapes, require_cells, unit_of
from oridsl.synthesis.shapes.solver import Unfinished, solve_shapes
from oridsl.synthesis.strategies.by_cells import CellSearch
from oridsl.synthesis.strategies.exhaustive import ExhaustiveSearch

ENDLESS_PERIODS = 500
"""How far a fold that decides its own turns is followed, to find the cases of its endless run."""
ROUNDS_AFTER_A_CAUSE = 4
"""For a weaker proof, such as of the present fold, once it is known why a stronger one fails."""
_STAND_IN_WORK = 500


class Strategies:
    """`dead_ends` says why each proof that was tried first, and would have said more, failed."""

    def __init__(self, job: Job, portfolio: Portfolio) -> None:
        self.job, self.portfolio = _with_implied_rules(job), portfolio
        self.design = self.job.design
        self.dead_ends: list[DeadEnd] = []
        self.shortfall = ""
        """Why the result is not for every size, if the design looks as if it should be."""
        self.data: list[str] = []
        """The bricks that only the seed lays, and that have been declared `given` for that."""
        self._has_closure = False
        self._shapes: dict[str, Path] = {}

    def within(self, rounds: int) -> Proved:
        """Only the strongest proof, with so many rounds for each unit. Raises `DeadEnd`."""
        if self._strongest is None:
            raise next(iter(self.dead_ends), DeadEnd("the open bricks have no cells to fill"))
        return self._strongest.run(rounds)

    @cached_property
    def _strongest(self) -> CellSearch | None:
        first = next(self._case_lists(), None)
        return first and CellSearch(self.job, self.portfolio, *first, explains=False)

    def _by_cells(self) -> Proved | None:
        for cases, closure in self._case_lists():
            search = CellSearch(self.job, self.portfolio, cases, closure, not self.dead_ends)
            try:
                return search.run(ROUNDS_AFTER_A_CAUSE if self._cause() else None)
            except DeadEnd as dead_end:
                self.dead_ends.append(dead_end)
            latest = self.dead_ends[-1]
            may_help = isinstance(latest, Confinement) or not isinstance(latest, Cause)
            if may_help and (proved := search.run_as_one()):
                return proved
            self._shapes = search.shapes or self._shapes
            if closure:
                self.shortfall = "no solution was found for the environments of other sizes"
        return None

    def _cause(self) -> Cause | None:
        return next((each for each in self.dead_ends if isinstance(each, Cause)), None)

    def run(self) -> Proved | Synthesis:
        """A result, or the answer that there is none."""
        try:
            return self._by_cells() or self._beyond_cells()
        except Undecided as limit:
            if not self.dead_ends or self.job.deadline.left() != 0:
                raise
            return self.undecided(self.dead_ends[0], f"{limit} in a wider search")

    def undecided(self, dead_end: DeadEnd, doubt: str) -> Synthesis:
        advice = [f"this refutes nothing, since {doubt}", *self._advice(dead_end)]
        return dead_end.answer("undecided", advice)

    def _advice(self, dead_end: DeadEnd) -> list[str]:
        own = dead_end.advice if isinstance(dead_end, Cause) else ()
        bricks = {name for spot in dead_end.spots for name in spot.bricks}
        symmetric = list(symmetric_starts(self.design, bricks))
        return [*own, *(symmetric or _loosening(self.design, dead_end.spots))]

    def _beyond_cells(self) -> Proved | Synthesis:
        """The search of everything that the design allows.

        It seldom solves rows, so it gets little time if the cause of their failure is known, and
        none if it would also have to guess the shapes of the seed.
        """
        if (cause := self._cause()) is None or not has_rows(self.design):
            return self._exhaustively(self.job)
        if seed_bricks(self.design).isdisjoint(open_bricks(self.design)):
            brief = replace(self.job, deadline=share_of(self.job.deadline))
            try:
                if isinstance(result := self._exhaustively(brief), Proved):
                    return result
                if result.verdict == "refuted":
                    return replace(result, advice=(str(cause), *result.advice))
            except Undecided:
                if brief.deadline.left() != 0:
                    raise
        return self.undecided(cause, cause.doubt)

    def _exhaustively(self, job: Job) -> Proved | Synthesis:
        if self._shapes and (proved := ExhaustiveSearch(job).run(self._shapes)):
            return proved
        search = ExhaustiveSearch(job)
        if proved := search.run({}):
            return proved
        if self.data and open_bricks(self.design) and not search.doubt:
            search.doubt = f"other shapes might lead to {', '.join(self.data)}"
        if not search.doubt:
            refutation = DeadEnd(_refutation(self.design), search.spots)
            advice = [f"on one way, {search.missing}"] if search.missing else []
            return refutation.answer("refuted", advice + self._advice(refutation))
        dead_ends = [*self.dead_ends, DeadEnd("no solution was found", search.spots)]
        return self.undecided(dead_ends[0], search.doubt)

    def _case_lists(self) -> Iterator[tuple[list[Requirement], bool]]:
        """The cases for bricks that fill cells, each list with whether it covers every size."""
        design, declared = self.design, declared_cases(self.design)
        if not design.bricks:
            place = Place(str(design.program.entry.path))
            raise bad_input("nothing", "the design has no bricks", place)
        if not design.has_system:
            self._cover(declared)
        try:
            require_cells(design)
        except InputError:
            if has_rows(design) and not seed_bricks(design).isdisjoint(open_bricks(design)):
                raise
            return
        try:
            require_fillable(design)
        except Cause as cause:
            self.dead_ends.append(cause)
            return
        if design.has_system and (closed := self._closure_cases()) is not None:
            self._has_closure = True
            self._cover(declared + closed)
            yield declared + closed, True
        if not open_bricks(design):
            return
        if not design.has_system:
            yield declared, False
            return
        if decides_its_turns(design) and (endless := self._fold_cases(ENDLESS_PERIODS)):
            yield declared + endless, True
        try:
            met = self._fold_cases(0)
        except InputError as error:
            if self.shortfall and error.diagnostics[0].code in ("no-environment", "behaviour"):
                raise error.amended(hint=f"the rows may be at fault: {self.shortfall}") from None
            raise
        if met is not None:
            yield declared + met, False

    def _cover(self, cases: list[Requirement]) -> None:
        """A brick that none of the cases asks for would never pass the check, unless it is data."""
        covered = {name for case in cases for name in case.bricks}
        bricks = [
            brick
            for submodule in self.design.submodules.values()
            for brick in submodule.bricks
            if brick.path is None or not submodule.optional
        ]
        if unmet := [each.name for each in bricks if each.name not in covered and not each.given]:
            self.design, self.data = as_data(self.design, unmet), self.data + unmet
            self.job = replace(self.job, design=self.design)

    def _closure_cases(self) -> list[Requirement] | None:
        is_endless = decides_its_turns(self.design)
        if is_endless and not self.design.parameters:
            return None  # The fold itself shows all that can arise, and a band will prove it.
        try:
            return closure_cases(self.design, self.job.deadline, self.job.progress)
        except Unspecified as gap:
            if gap.is_mistake and open_bricks(self.design):
                raise gap.error from None
            self.shortfall = str(gap)
        except OutsideMethod as reason:
            self.shortfall = str(reason) if is_endless or has_rows(self.design) else ""
        return None

    def _fold_cases(self, least_periods: int) -> list[Requirement] | None:
        """The cases of the fold from the seed. None if no bricks that fill cells can lay it."""
        design, job = self.design, self.job
        if (stand_ins := self._stand_ins()) is None:
            return None
        try:
            followed = follow(
                design.with_shapes(stand_ins),
                job.deadline,
                job.progress,
                stand_ins=stand_ins,
                least_periods=least_periods,
            )
        except InputError as error:
            if error.diagnostics[0].code not in SHAPE_ERRORS:
                raise
            self.dead_ends.append(DeadEnd(f"if bricks fill their cells, {error.diagnostics[0]}"))
            return None
        if followed.unspecified and (least_periods or has_rows(design)):
            raise followed.unspecified
        cases = [case for case in followed.cases if case.bricks[0] in design.bricks]
        # With a closure, the checker finds environments for the bricks that this fold misses.
        if followed.whole and has_rows(design) and not self._has_closure:
            self._cover(declared_cases(design) + cases)
        return cases

    def _stand_ins(self) -> dict[str, Path] | None:
        """Any shapes that fill the cells of the open bricks and show their values."""
        candidates = Candidates(self.design, (), confined=True)
        shapes: dict[str, Path] = {}
        for names in groups(self.design, candidates):
            unit = replace(unit_of(names, (), candidates, 0), candidates=())
            try:
                solution = solve_shapes(unit, _STAND_IN_WORK, self.job.deadline)
            except (Unfinished, DeadEnd):
                solution = None
            if solution is None:
                reason = f"no shapes of {unit.name} were found that fill their cells as they claim"
                self.dead_ends.append(DeadEnd(reason))
                return None
            shapes |= solution.shapes
        return shapes


def _with_implied_rules(job: Job) -> Job:
    """A `bond` needs its rule, so the search has no choice about it."""
    design, given = job.design, job.design.dynamics.rules.pairs
    allow = Candidates(design, (), confined=False).allow
    implied = frozenset(rule for rule in bonded_pairs(design) - given if allow(*rule))
    dynamics = replace(design.dynamics, rules=Rules(given | implied))
    return replace(job, design=replace(design, dynamics=dynamics), implied=implied)


def decides_its_turns(design: Design) -> bool:
    """Whether a periodic transcript turns where its fold decides, and so may go on for ever."""
    transcript = design.program.transcript
    is_periodic = transcript is not None and transcript.first("periodic") is not None
    return is_periodic and any(each.may_turn for each in design.submodules.values())


def has_rows(design: Design) -> bool:
    nodes = (node for source in design.program.sources for node in source.tree.descendants())
    return any(node.kind == "travel" for node in nodes)


def _refutation(design: Design) -> str:
    """The claim, with all that it rests on."""
    arity = design.dynamics.arity or "unbounded"
    chosen = "shapes and rules" if open_bricks(design) else "rules"
    places = ["in the declared environments"] if design.declared else []
    if design.has_system:
        places.append("in the fold from this seed")
    return (
        f"at delay {design.dynamics.delay} and arity {arity}, no {chosen} that the design allows "
        f"let these bricks all fold {' and '.join(places)}{present_parameters(design)}"
    )


def _loosening(design: Design, spots: Iterable[Spot]) -> list[str]:
    """The changes to a design that would give these steps more freedom."""
    named = (design.bricks.get(name) for spot in spots for name in spot.bricks)
    bricks = list(dict.fromkeys(brick for brick in named if brick))
    submodules = [design.submodules[name] for name in dict.fromkeys(b.submodule for b in bricks)]
    types = {each for submodule in submodules for each in submodule.types}
    ways = []
    # A brick may need an open neighbour, whose `rules ?` is easily forgotten.
    unshaped = [each for each in design.submodules.values() if has_open_shapes(each)]
    if closed := dict.fromkeys(each.name for each in submodules + unshaped if not each.open_rules):
        ways.append(f"add `rules ?` to {', '.join(closed)}")
    if any(not types.isdisjoint(rule) for rule in design.forbidden):
        ways.append("forbid fewer pairs of their beads")
    if shaped := [brick.name for brick in bricks if brick.path is not None]:
        ways.append(f"open the shape of {', '.join(shaped)} with `folds ?`")
    if resizable := [each.name for each in submodules if has_open_shapes(each)]:
        ways.append(f"give {', '.join(resizable)} other sizes, with `beads ?` and `interface ?`")
    if design.dynamics.arity is not None:
        ways.append("raise the arity")
    ways.append("change the delay")
    return [f"to loosen it: {'; or '.join(ways)}"] if bricks else []
