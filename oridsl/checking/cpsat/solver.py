"""A thin layer over CP-SAT for very many very small models.

Variables are indices and `~literal` negates, as in CP-SAT's own format. The model is written in
that format directly, since building it from Python objects would cost more than solving it.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence

from ortools.sat.python import cp_model

from oridsl.checking.goals import Deadline, Undecided
from oridsl.errors import InternalError

Sum = Mapping[int, int]
"""A linear expression: the coefficient of each variable."""

TRUE = 0
FALSE = ~TRUE
_HUGE = 10**9
_BOOLEAN = "variables{domain:[0,1]}"

_REPEATABLE = "num_workers:1 random_seed:1 catch_sigint_signal:false"
_LIGHT = (
    "cp_model_presolve:false cp_model_probing_level:0 symmetry_level:0 linearization_level:0 "
    "use_sat_inprocessing:false"
)


class Model:
    def __init__(self) -> None:
        self._variables = ["variables{domain:[1,1]}"]
        self._constraints: list[str] = []

    def boolean(self) -> int:
        self._variables.append(_BOOLEAN)
        return len(self._variables) - 1

    def integer(self, highest: int) -> int:
        self._variables.append(f"variables{{domain:[0,{highest}]}}")
        return len(self._variables) - 1

    def any_of(self, literals: list[int]) -> None:
        self._constraints.append(f"constraints{{bool_or{{literals:{literals}}}}}")

    def exactly_one(self, literals: list[int]) -> None:
        self._constraints.append(f"constraints{{exactly_one{{literals:{literals}}}}}")

    def at_most(self, count: int, variables: list[int]) -> None:
        if len(variables) <= count:
            return
        if count == 1:
            self._constraints.append(f"constraints{{at_most_one{{literals:{variables}}}}}")
        else:
            self.at_least(-count, dict.fromkeys(variables, -1))

    def at_least(self, bound: int, terms: Sum) -> None:
        linear = f"vars:{list(terms)} coeffs:{list(terms.values())} domain:[{bound},{_HUGE}]"
        self._constraints.append(f"constraints{{linear{{{linear}}}}}")

    def solve(
        self, deadline: Deadline, maximise: Sum | None = None, light: bool = True
    ) -> Sequence[int] | None:
        """The value of each variable in an optimal solution, or None if it is infeasible."""
        parts = self._variables + self._constraints
        if maximise:
            costs = [-weight for weight in maximise.values()]
            parts.append(f"objective{{vars:{list(maximise)} coeffs:{costs}}}")
        model, solver = cp_model.CpModel(), cp_model.CpSolver()
        settings = f"{_REPEATABLE} {_LIGHT}" if light else _REPEATABLE
        if not (
            model.proto.parse_text_format("".join(parts))
            and solver.parameters.parse_text_format(settings)
        ):
            raise InternalError("CP-SAT cannot read its model")
        if (seconds := deadline.remaining()) is not None:
            solver.parameters.max_time_in_seconds = seconds
        status = solver.solve(model)
        if status == cp_model.OPTIMAL:
            return list(solver.response_proto.solution)
        if status == cp_model.INFEASIBLE:
            return None
        if status == cp_model.MODEL_INVALID:
            raise InternalError(f"CP-SAT calls its model invalid: {solver.solution_info()}")
        raise Undecided("CP-SAT stopped with no answer") if seconds is None else deadline.reached()


def total(variables: Iterable[int]) -> dict[int, int]:
    return dict.fromkeys(variables, 1)


def minus(a: Sum, b: Sum) -> dict[int, int]:
    return {variable: a.get(variable, 0) - b.get(variable, 0) for variable in {**a, **b}}


def value(terms: Sum, solution: Sequence[int]) -> int:
    return sum(weight * solution[variable] for variable, weight in terms.items())
