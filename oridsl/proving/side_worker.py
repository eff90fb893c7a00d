"""A single worker that runs CP-SAT, while this process finds obligations and runs the simulator.

This suits work of middle size. There, each process of a pool would spend most of its time on
imports, and on steps that another has solved already.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import cache, partial
from typing import TypeVar

from oridsl.deadline import Deadline
from oridsl.model.obligation import Obligation
from oridsl.model.system import Dynamics
from oridsl.parallel import Executor, LocalExecutor, has_spare_core
from oridsl.progress import Progress
from oridsl.proving import workload
from oridsl.proving.findings import Finding, find, judge, load_backend
from oridsl.proving.goals import require_well_formed
from oridsl.proving.verdicts import Backend, Result

Answer = TypeVar("Answer")

_JOB_STEPS = 400
"""Obligations that come one by one are held back until they make a job of this size."""


class SideWorker:
    """It serves only if both back ends are asked for and this machine has a core to spare.

    An obligation that it accepts waits in `_held` until a job is made of it, and is then in
    `_sent`. Either way it stays with this worker, so that no work is done twice.
    """

    def __init__(self, backend: Backend, deadline: Deadline, executor: Executor | None) -> None:
        self._backend, self._deadline, self._executor = backend, deadline, executor
        self._is_started = False
        self._held: dict[Obligation, int] = {}
        """The cost of each."""
        self._sent: dict[Obligation, tuple[Callable[[], list[Finding]], int]] = {}
        """For each, how to wait for its job, and its index there."""
        self._steps_ahead = 0
        """The cost of what was sent ahead since the last `prove`. It too must stay middling."""

    def prepare_for(self, steps: int, dynamics: Dynamics) -> None:
        """Start now if so many steps will need the worker, so that it is ready when they come."""
        if not self._is_started and self._is_worth(steps * workload.step_cost(dynamics)):
            self._start(_import_cpsat)

    def send_ahead(self, obligations: Sequence[Obligation]) -> None:
        """Let a worker that has started begin on obligations that `prove` will be asked for."""
        if not self._is_started:
            return
        new = self._new(each for each in obligations if each.wanted and not workload.is_open(each))
        if self._is_worth(steps := self._steps_ahead + sum(new.values())):
            self._held, self._steps_ahead = self._held | new, steps
            if sum(self._held.values()) >= _JOB_STEPS:
                self._send()

    def share_of(self, obligations: Sequence[Obligation]) -> list[Obligation]:
        """Those for `prove`: all that want a brick if they are middling work, else those it has."""
        wanting = [each for each in obligations if each.wanted]
        new = self._new(wanting)
        if not any(map(workload.is_open, new)) and self._is_worth(sum(new.values())):
            return wanting
        return [each for each in wanting if each not in new]

    def prove(
        self,
        obligations: Sequence[Obligation],
        progress: Progress,
        meanwhile: Callable[[], object] | None = None,
    ) -> list[Result]:
        """The results, in order. The simulator is the quicker, so there is time for `meanwhile`."""
        for obligation in obligations:
            require_well_formed(obligation)
        self._held, self._steps_ahead = self._held | self._new(obligations), 0
        self._send()
        simulated = []
        for obligation in obligations:
            simulated.append(find("sim", obligation, self._deadline))
            progress("proving", len(simulated), len(obligations))
        if meanwhile:
            meanwhile()
        return [
            judge(obligation, {"sim": finding, "cpsat": self._wait_for(obligation)})
            for obligation, finding in zip(obligations, simulated, strict=True)
        ]

    def _is_worth(self, steps: int) -> bool:
        least = 0 if self._is_started else workload.STEPS_WORTH_A_PROCESS
        is_middling = least <= steps < workload.STEPS_WORTH_EVERY_CORE
        return self._backend == "both" and is_middling and has_spare_core(self._executor)

    def _new(self, obligations: Iterable[Obligation]) -> dict[Obligation, int]:
        """The cost of each that this worker does not have yet."""
        return {
            each: workload.cost(each)
            for each in obligations
            if each not in self._sent and each not in self._held
        }

    def _send(self) -> None:
        if held := list(self._held):
            wait = cache(self._start(partial(_solve_all, held, self._deadline)))
            self._sent.update({each: (wait, index) for index, each in enumerate(held)})
            self._held = {}

    def _start(self, job: Callable[[], Answer]) -> Callable[[], Answer]:
        assert isinstance(self._executor, LocalExecutor)  # `_is_worth` accepts no other.
        self._is_started = True
        return self._executor.start(job)

    def _wait_for(self, obligation: Obligation) -> Finding:
        wait, index = self._sent[obligation]
        return wait()[index]


def _import_cpsat() -> None:
    load_backend("cpsat")


def _solve_all(obligations: Sequence[Obligation], deadline: Deadline) -> list[Finding]:
    return [find("cpsat", obligation, deadline) for obligation in obligations]
