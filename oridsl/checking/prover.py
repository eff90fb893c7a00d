"""What the parts of one check share."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

from oridsl.deadline import Deadline
from oridsl.model.obligation import Obligation
from oridsl.parallel import Executor
from oridsl.progress import Progress
from oridsl.proving.prove import prove_all
from oridsl.proving.verdicts import Backend, Result


@dataclass
class Prover:
    """The back ends of a check, its deadline, and the results that it has already."""

    backend: Backend
    deadline: Deadline
    executor: Executor
    progress: Progress
    _known: dict[Obligation, Result] = field(default_factory=dict, init=False, repr=False)

    def prove(
        self, obligations: Sequence[Obligation], meanwhile: Callable[[], object] | None = None
    ) -> list[Result]:
        """The result of each obligation, in order. Those that differ only in name share one.

        `meanwhile` may be called, if this process would otherwise wait for a worker.
        """
        keys = [replace(each, environment_name="") for each in obligations]
        new = {
            key: each for key, each in zip(keys, obligations, strict=True) if key not in self._known
        }
        results = prove_all(
            new.values(),
            self.backend,
            deadline=self.deadline,
            executor=self.executor,
            progress=self.progress,
            meanwhile=meanwhile,
        )
        self._known.update(zip(new, results, strict=True))
        return [
            replace(self._known[key], obligation=each)
            for key, each in zip(keys, obligations, strict=True)
        ]
