"""A single worker that runs CP-SAT, while this process finds obligations and runs the simulator.

This suits work of middle size. There, each process of a pool would spend most of its time on
imports, and on steps that another has solved already.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import cache, partial

from oridsl.deadline import Deadline
from oridsl.model.obligation import Obligation
from oridsl.model.system import Dynamics
from oridsl.parallel import Executor, has_spare_core
from oridsl.progress import Progress
from oridsl.proving import workload
from oridsl.proving.findings import Finding, find, judge, load_backend
from oridsl.proving.goals import require_well_formed
from oridsl.proving.verdicts import Backend, Result

_JOB_STEPS = 400
"""Obligations that come one by one are held back until they make a job of this size."""


class SideWorker:
    """It serves only if both back ends are asked for and this machine has a core to spare."""

    def __init__(self, backend: Backend, deadline: Deadline, executor: Executor | None) -> None:
        self._backend, self._deadline, self._executor = backend, deadline, executor
        self._is_started = False
        self._held: dict[Obligation, None] = {}
        self._held_steps = self._steps_ahead = 0
        self._sent: dict[Obligation, tuple[Callable[[], list[Finding]], int]] = {}
        """For each obligation: how to wait for its job, and its index there."""

    def prepare_for(self, steps: int, dynamics: Dynamics) -> None:
        """Start now if so many steps will need the worker, so that it is ready when they come."""
        if not self._is_started and self._is_worth(steps * workload.step_cost(dynamics)):
            assert has_spare_core(self._executor)
            self._executor.start(_import_cpsat)
            self._is_started = True

    def send_ahead(self, obligations: Sequence[Obligation]) -> None:
        """Let a worker that has started begin on obligations that `prove` will be asked for."""
        if self._is_started and self._takes(obligations, besides=self._steps_ahead):
            self._hold(obligations)
            if self._held_steps >= _JOB_STEPS:
                self._send()

    def takes(self, obligations: Sequence[Obligation]) -> bool:
        """Whether these are best proved by `prove`, rather than here alone or on every core."""
        return self._takes(obligations, besides=0)

    def prove(
        self,
        obligations: Sequence[Obligation],
        progress: Progress,
        meanwhile: Callable[[], object] | None = None,
    ) -> list[Result]:
        """The results, in order. The simulator is the quicker, so there is time for `meanwhile`."""
        for obligation in obligations:
            require_well_formed(obligation)
        self._hold(obligations)
        self._send()
        self._steps_ahead = 0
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

    def _takes(self, obligations: Sequence[Obligation], besides: int) -> bool:
        if any(workload.is_open(each) or not each.wanted for each in obligations):
            return False
        return self._is_worth(besides + sum(map(workload.cost, self._new(obligations))))

    def _is_worth(self, steps: int) -> bool:
        least = 0 if self._is_started else workload.STEPS_WORTH_A_PROCESS
        is_middling = least <= steps < workload.STEPS_WORTH_EVERY_CORE
        return self._backend == "both" and is_middling and has_spare_core(self._executor)

    def _new(self, obligations: Iterable[Obligation]) -> list[Obligation]:
        asked = dict.fromkeys(obligations)
        return [each for each in asked if each not in self._sent and each not in self._held]

    def _hold(self, obligations: Sequence[Obligation]) -> None:
        new = self._new(obligations)
        steps = sum(map(workload.cost, new))
        self._held.update(dict.fromkeys(new))
        self._held_steps += steps
        self._steps_ahead += steps

    def _send(self) -> None:
        if self._held:
            assert has_spare_core(self._executor)
            job = partial(_solve_all, list(self._held), self._deadline)
            wait = cache(self._executor.start(job))
            self._sent.update({each: (wait, index) for index, each in enumerate(self._held)})
            self._held, self._held_steps, self._is_started = {}, 0, True

    def _wait_for(self, obligation: Obligation) -> Finding:
        wait, index = self._sent[obligation]
        return wait()[index]


def _import_cpsat() -> None:
    load_backend("cpsat")


def _solve_all(obligations: Sequence[Obligation], deadline: Deadline) -> list[Finding]:
    return [find("cpsat", obligation, deadline) for obligation in obligations]
