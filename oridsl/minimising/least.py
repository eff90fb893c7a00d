"""Asks CP-SAT whether so many types can satisfy the contests."""

from __future__ import annotations

from concurrent.futures import ThreadPoolExecutor, wait
from itertools import product

from ortools.sat.python import cp_model

from oridsl.deadline import POLL_SECONDS, Deadline, Undecided, result_of
from oridsl.errors import InternalError
from oridsl.minimising.contests import ONE, Assignment, Contests, PairSum

LARGEST_MODEL = 20_000
"""The most constraints, roughly counted, that are put to CP-SAT."""

WORK = 3.0
"""CP-SAT's deterministic time for one question, at an effort of 1."""


def with_types(
    contests: Contests, types: int, effort: int, deadline: Deadline
) -> Assignment | None:
    """An assignment with at most so many types, or None if there is none.

    Raises `Undecided` if the model is too large, or CP-SAT finds no answer in its time.
    """
    sums = sum(len(each.winners) + len(each.losers) for each in contests.all)
    if (len(contests.labels) * types + len(contests.pairs)) * types + sums > LARGEST_MODEL:
        raise Undecided("the system is too large for CP-SAT")
    model = _TypingModel(contests, types)
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.linearization_level = 0
    solver.parameters.max_deterministic_time = WORK * effort
    solver.parameters.catch_sigint_signal = False
    if (seconds := deadline.remaining()) is not None:
        solver.parameters.max_time_in_seconds = seconds
    with ThreadPoolExecutor(1) as pool:  # This thread stays free to hear Ctrl-C.
        solving = pool.submit(solver.solve, model.model)
        try:
            status = result_of(solving)
        finally:
            while not solving.done():
                solver.stop_search()
                wait([solving], POLL_SECONDS)
    if status == cp_model.INFEASIBLE:
        return None
    if status == cp_model.UNKNOWN:
        raise Undecided(f"CP-SAT did not settle whether {types} would do")
    if status == cp_model.MODEL_INVALID:
        raise InternalError(f"CP-SAT calls its model invalid: {solver.solution_info()}")
    return Assignment.of(
        ([solver.value(each) for each in options].index(1) for options in model.has_type),
        (rule for rule, variable in model.rule.items() if solver.value(variable)),
    )


class _TypingModel:
    """`has_type[label][type]` and `rule[type, type]` decide whether each pair attracts."""

    def __init__(self, contests: Contests, types: int) -> None:
        self.model, self._types = cp_model.CpModel(), range(types)
        self.has_type = [self._booleans(types) for _ in contests.labels]
        self.rule: dict[tuple[int, int], cp_model.IntVar] = {}
        for a in self._types:
            for b in range(a + 1):
                self.rule[a, b] = self.rule[b, a] = self.model.new_bool_var("")
        self._attracts = self._booleans(len(contests.pairs))
        self._one_type_each()
        self._pairs_follow_their_types(contests)
        self._contests_are_won(contests)

    def _booleans(self, count: int) -> list[cp_model.IntVar]:
        return [self.model.new_bool_var("") for _ in range(count)]

    def _one_type_each(self) -> None:
        """Types can be renamed at will, so the labels first take them in order."""
        for label, options in enumerate(self.has_type):
            self.model.add_exactly_one(options)
            for each in self._types[1:]:
                earlier = [other[each - 1] for other in self.has_type[:label]]
                self.model.add_bool_or([~options[each], *earlier])

    def _pairs_follow_their_types(self, contests: Contests) -> None:
        """This goes by way of a variable for whether a label attracts a type."""
        attracts_type = [self._booleans(len(self._types)) for _ in contests.labels]
        for label, own, other in product(range(len(contests.labels)), self._types, self._types):
            condition = self.has_type[label][own]
            self._equal_if(condition, attracts_type[label][other], self.rule[own, other])
        for attracts, (a, b) in zip(self._attracts, contests.pairs, strict=True):
            for each in self._types:
                self._equal_if(self.has_type[b][each], attracts, attracts_type[a][each])

    def _equal_if(self, condition: cp_model.IntVar, a: cp_model.IntVar, b: cp_model.IntVar) -> None:
        self.model.add_bool_or([~condition, ~a, b])
        self.model.add_bool_or([~condition, a, ~b])

    def _contests_are_won(self, contests: Contests) -> None:
        """Each contest has a bar that some winner reaches, and that no loser comes too near."""
        for winners, losers, lead in contests.all:
            bar = self.model.new_int_var(0, max(map(len, winners)), "")
            reaches = self._booleans(len(winners))
            self.model.add_bool_or(reaches)
            for terms, variable in zip(winners, reaches, strict=True):
                self.model.add(self._score(terms) >= bar).only_enforce_if(variable)
            for terms in losers:
                self.model.add(self._score(terms) + lead <= bar)

    def _score(self, terms: PairSum) -> cp_model.LinearExpr:
        return cp_model.LinearExpr.sum([1 if t == ONE else self._attracts[t] for t in terms])
