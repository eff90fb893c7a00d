"""Has the back ends prove obligations, in as many processes as the work is worth.

Little work stays in this process, and much work is cut into batches, one job each. Work of middle
size goes to a `SideWorker`.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial

from oridsl.deadline import NO_LIMIT, Deadline, Undecided
from oridsl.model.obligation import Obligation
from oridsl.parallel import Executor
from oridsl.progress import Progress, silent
from oridsl.proving import workload
from oridsl.proving.findings import OneBackend, find, judge
from oridsl.proving.goals import require_well_formed
from oridsl.proving.replay import without_brick
from oridsl.proving.side_worker import SideWorker
from oridsl.proving.verdicts import Backend, Counterexample, Result, Stabilised, Verdict

_Answer = tuple[Verdict, int | None, Counterexample | None, str, Stabilised]
"""A result without its obligation, which the caller has already."""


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
    side_worker: SideWorker | None = None,
) -> list[Result]:
    """The verdict on each obligation, in order.

    What is unfinished at the `deadline` is undecided.
    With no `executor`, or too little work to pay for starting one, it runs in this process.
    `meanwhile` is work that the caller needs next. It is called only if there is time to spare.
    A caller with several rounds of work keeps one `side_worker` for them all.
    """
    if backend not in ("sim", "cpsat", "both"):
        raise ValueError(f"the back end is sim, cpsat or both, not {backend!r}")
    obligations = list(obligations)
    side_worker = side_worker or SideWorker(backend, deadline, executor)
    if not (aside := side_worker.share_of(obligations)):
        return _prove_in_batches(obligations, backend, deadline, executor, progress)
    if len(aside) == len(obligations):
        return side_worker.prove(obligations, progress, meanwhile)
    results = dict(zip(aside, side_worker.prove(aside, progress), strict=True))
    rest = [each for each in obligations if each not in results]
    found = _prove_in_batches(rest, backend, deadline, executor, progress)
    results.update(zip(rest, found, strict=True))
    return [results[each] for each in obligations]


def _prove_in_batches(
    obligations: Sequence[Obligation],
    backend: Backend,
    deadline: Deadline,
    executor: Executor | None,
    progress: Progress,
) -> list[Result]:
    work = partial(_answer_all, backend, deadline)
    if executor is None or sum(map(workload.cost, obligations)) < workload.STEPS_WORTH_A_PROCESS:
        batches = [[index] for index in range(len(obligations))]
        finished: Iterator[tuple[int, list[_Answer]]] = enumerate(work([o]) for o in obligations)
    else:
        batches = workload.batches_of(obligations)
        finished = executor.map(work, [[obligations[i] for i in batch] for batch in batches])
    results: dict[int, Result] = {}
    progress("proving", 0, len(obligations))
    for number, answers in finished:
        for index, answer in zip(batches[number], answers, strict=True):
            results[index] = Result(obligations[index], *answer)
        progress("proving", len(results), len(obligations))
    return [results[index] for index in range(len(obligations))]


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
