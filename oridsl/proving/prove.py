"""Has the back ends prove obligations, in as many processes as the work is worth.

Little work stays in this process. Much work is cut into batches, one job each. In between, every
new process would spend most of its time on imports and on steps that another has solved already,
so a single worker runs CP-SAT while this process runs the simulator.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial

from oridsl.deadline import NO_LIMIT, Deadline, Undecided
from oridsl.model.obligation import Obligation
from oridsl.model.system import Dynamics
from oridsl.parallel import Executor, LocalExecutor, has_spare_core
from oridsl.progress import Progress, silent
from oridsl.proving.findings import Finding, OneBackend, find, judge, load_backend
from oridsl.proving.goals import require_well_formed
from oridsl.proving.replay import without_brick
from oridsl.proving.verdicts import Backend, Counterexample, Result, Stabilised, Verdict

_Answer = tuple[Verdict, int | None, Counterexample | None, str, Stabilised]
"""A result without its obligation, which the caller has already."""

_BATCH_STEPS = 6_000
_OPEN_STEP_COST = 100
_STEPS_WORTH_A_PROCESS = 2_000
_STEPS_WORTH_EVERY_CORE = 20_000


def prove(obligation: Obligation, backend: Backend, time_limit: float | None = None) -> Result:
    return prove_all([obligation], backend, deadline=Deadline(time_limit))[0]


def prove_all(
    obligations: Iterable[Obligation],
    backend: Backend,
    *,
    deadline: Deadline = NO_LIMIT,
    executor: Executor | None = None,
    progress: Progress = silent,
    meanwhile: Callable[[], object] | None = None,
) -> list[Result]:
    """The verdict on each obligation, in order.

    What is unfinished at the `deadline` is undecided.
    With no `executor`, or too little work to pay for starting one, it runs in this process.
    `meanwhile` is work that the caller needs next. It is called only if there is time to spare.
    """
    if backend not in ("sim", "cpsat", "both"):
        raise ValueError(f"the back end is sim, cpsat or both, not {backend!r}")
    work = partial(_answer_all, backend, deadline)
    obligations = list(obligations)
    steps = sum(map(_cost, obligations))
    is_plain = all(each.wanted and not _is_open(each) for each in obligations)
    if is_plain and _is_worth_one_worker(backend, steps) and has_spare_core(executor):
        return _side_by_side(obligations, deadline, executor, progress, meanwhile)
    if executor is None or steps < _STEPS_WORTH_A_PROCESS:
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


def prepare_for(steps: int, dynamics: Dynamics, backend: Backend, executor: Executor) -> None:
    """Start now the worker that so many steps will need, so that it is ready when they come."""
    if _is_worth_one_worker(backend, steps * _step_cost(dynamics)) and has_spare_core(executor):
        executor.warm_up(_import_cpsat)


def _import_cpsat() -> None:
    load_backend("cpsat")


def _is_worth_one_worker(backend: Backend, steps: int) -> bool:
    return backend == "both" and _STEPS_WORTH_A_PROCESS <= steps < _STEPS_WORTH_EVERY_CORE


def _side_by_side(
    obligations: Sequence[Obligation],
    deadline: Deadline,
    executor: LocalExecutor,
    progress: Progress,
    meanwhile: Callable[[], object] | None,
) -> list[Result]:
    """CP-SAT in a worker and the simulator here, which is the quicker of the two."""
    for obligation in obligations:
        require_well_formed(obligation)
    with executor.started(partial(_find_all, "cpsat", obligations, deadline)) as wait:
        simulated = _find_all("sim", obligations, deadline, progress)
        if meanwhile:
            meanwhile()
        solved = wait()
    return [
        judge(obligation, {"sim": ours, "cpsat": theirs})
        for obligation, ours, theirs in zip(obligations, simulated, solved, strict=True)
    ]


def _find_all(
    backend: OneBackend,
    obligations: Sequence[Obligation],
    deadline: Deadline,
    progress: Progress = silent,
) -> list[Finding]:
    findings = []
    for obligation in obligations:
        findings.append(find(backend, obligation, deadline))
        progress("proving", len(findings), len(obligations))
    return findings


def _cost(obligation: Obligation) -> int:
    """Roughly, in steps at a delay of 3 with nothing open."""
    steps = len(obligation.types) * _step_cost(obligation.dynamics)
    return steps * _OPEN_STEP_COST if _is_open(obligation) else steps


def _step_cost(dynamics: Dynamics) -> int:
    return int(4 ** max(0, dynamics.delay - 3))


def _is_open(obligation: Obligation) -> bool:
    environment = obligation.environment
    return bool(environment.open_sites) or any(len(each) > 1 for each in environment.successor)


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


def _prove(obligation: Obligation, backend: Backend, deadline: Deadline) -> Result:
    if not obligation.wanted:
        return without_brick(obligation, deadline)
    chosen: Sequence[OneBackend] = ("sim", "cpsat") if backend == "both" else (backend,)
    return judge(obligation, {each: find(each, obligation, deadline) for each in chosen})
