"""Run the back ends on obligations, compare their answers, and replay what they refute."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING

from oridsl.deadline import NO_LIMIT, Deadline, Undecided
from oridsl.errors import InternalError
from oridsl.model.lattice import format_path
from oridsl.model.obligation import Obligation
from oridsl.progress import Progress, silent
from oridsl.proving import simulator
from oridsl.proving.goals import Failure, Proof, require_well_formed
from oridsl.proving.replay import replay, without_brick
from oridsl.proving.verdicts import Backend, Counterexample, Result, Stabilised, Verdict

if TYPE_CHECKING:
    from oridsl.parallel import Executor

Decide = Callable[[Obligation, Deadline], Proof | Failure]
_Answer = tuple[Verdict, int | None, Counterexample | None, str, Stabilised]
"""A result without its obligation, which the caller has already."""

_BATCH_STEPS = 6_000
_OPEN_STEP_COST = 100
_STEPS_WORTH_A_PROCESS = 2_000


def prove(obligation: Obligation, backend: Backend, time_limit: float | None = None) -> Result:
    return prove_all([obligation], backend, deadline=Deadline(time_limit))[0]


def prove_all(
    obligations: Iterable[Obligation],
    backend: Backend,
    *,
    deadline: Deadline = NO_LIMIT,
    executor: Executor | None = None,
    progress: Progress = silent,
) -> list[Result]:
    """The verdict on each obligation, in order.

    What is unfinished at the `deadline` is undecided.
    With no `executor`, or too little work to pay for starting one, it runs in this process.
    """
    if backend not in ("sim", "cpsat", "both"):
        raise ValueError(f"the back end is sim, cpsat or both, not {backend!r}")
    work = partial(_answer_all, backend, deadline)
    obligations = list(obligations)
    if executor is None or sum(map(_cost, obligations)) < _STEPS_WORTH_A_PROCESS:
        batches = [[index] for index in range(len(obligations))]
        finished: Iterator[tuple[int, list[_Answer]]] = enumerate(work([o]) for o in obligations)
    else:
        batches = _batches(obligations)
        finished = executor.map(work, [[obligations[i] for i in batch] for batch in batches])
    results: dict[int, Result] = {}
    progress("proving", 0, len(obligations))
    for number, answers in finished:
        for index, answer in zip(batches[number], answers, strict=True):
            results[index] = Result(obligations[index], *answer)
        progress("proving", len(results), len(obligations))
    return [results[index] for index in range(len(obligations))]


def _cost(obligation: Obligation) -> int:
    """Roughly, in steps at a delay of 3 with nothing open."""
    environment = obligation.environment
    is_open = environment.open_sites or any(len(options) > 1 for options in environment.successor)
    depth: int = 4 ** max(0, obligation.dynamics.delay - 3)
    return len(obligation.types) * depth * (_OPEN_STEP_COST if is_open else 1)


def _batches(obligations: Sequence[Obligation]) -> list[list[int]]:
    """Indices, with a submodule's together so that its steps meet in one memo. Largest first."""
    groups: dict[str, list[list[int]]] = {}
    filled: dict[str, int] = {}
    for index, obligation in enumerate(obligations):
        name = obligation.submodule
        if filled.get(name, _BATCH_STEPS) >= _BATCH_STEPS:
            groups.setdefault(name, []).append([])
            filled[name] = 0
        groups[name][-1].append(index)
        filled[name] += max(_cost(obligation), 12)
    return sorted((batch for group in groups.values() for batch in group), key=len, reverse=True)


def _answer_all(backend: Backend, deadline: Deadline, batch: list[Obligation]) -> list[_Answer]:
    answers: list[_Answer] = []
    for obligation in batch:
        require_well_formed(obligation)
        try:
            deadline.remaining()
            result = _prove(obligation, backend, deadline)
        except Undecided as limit:
            result = Result(obligation, "undecided", reason=str(limit))
        answers.append(
            (result.verdict, result.margin, result.counterexample, result.reason, result.moves)
        )
    return answers


def _back_ends(backend: Backend) -> Iterator[tuple[str, Decide]]:
    if backend != "cpsat":
        yield "the simulator", simulator.decide
    if backend != "sim":
        from oridsl.proving import cpsat

        yield "CP-SAT", cpsat.decide


def _prove(obligation: Obligation, backend: Backend, deadline: Deadline) -> Result:
    if not obligation.wanted:
        return without_brick(obligation, deadline)
    findings: dict[str, Proof | Failure] = {}
    refutations, reasons = [], []
    for name, decide in _back_ends(backend):
        try:
            findings[name] = finding = decide(obligation, deadline)
            if isinstance(finding, Failure):
                refutations.append(replay(obligation, finding, deadline))
        except Undecided as limit:
            reasons.append(str(limit))
    if len({f.prefix if isinstance(f, Failure) else f for f in findings.values()}) > 1:
        claims = ", but ".join(f"{name} {_claim(found)}" for name, found in findings.items())
        where = f" in {obligation.environment_name}" if obligation.environment_name else ""
        raise InternalError(f"the back ends disagree on {obligation.name}{where}: {claims}")
    if refutations:
        return refutations[0]
    proofs = [finding for finding in findings.values() if isinstance(finding, Proof)]
    if reasons:
        alone = f"; {next(iter(findings))} alone proves it" if proofs else ""
        return Result(obligation, "undecided", reason=reasons[0] + alone)
    return Result(obligation, "proved", proofs[0].margin, moves=proofs[0].moves)


def _claim(finding: Proof | Failure) -> str:
    if isinstance(finding, Failure):
        return f"refutes it after [{format_path(finding.prefix)}]"
    bonds = f" and bonds {[move.bonds for _, move in sorted(finding.moves)]}" * bool(finding.moves)
    return f"proves it with margin {finding.margin}{bonds}"
