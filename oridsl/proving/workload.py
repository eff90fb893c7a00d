"""How much work obligations are, and how many processes so much work is worth.

The unit is one step at a delay of 3 with nothing open.
"""

from __future__ import annotations

from collections.abc import Sequence

from oridsl.model.obligation import Obligation
from oridsl.model.system import Dynamics

STEPS_WORTH_A_PROCESS = 2_000
STEPS_WORTH_EVERY_CORE = 20_000
_BATCH_STEPS = 6_000
_OPEN_STEP_COST = 100


def cost(obligation: Obligation) -> int:
    steps = len(obligation.types) * step_cost(obligation.dynamics)
    return steps * _OPEN_STEP_COST if is_open(obligation) else steps


def step_cost(dynamics: Dynamics) -> int:
    return int(4 ** max(0, dynamics.delay - 3))


def is_open(obligation: Obligation) -> bool:
    environment = obligation.environment
    return bool(environment.open_sites) or any(len(each) > 1 for each in environment.successor)


def batches_of(obligations: Sequence[Obligation]) -> list[list[int]]:
    """Indices, with a submodule's together so that its steps meet in one memo. Largest first."""
    groups: dict[str, list[list[int]]] = {}
    filled: dict[str, int] = {}
    for index, obligation in enumerate(obligations):
        name = obligation.submodule
        if filled.get(name, _BATCH_STEPS) >= _BATCH_STEPS:
            groups.setdefault(name, []).append([])
            filled[name] = 0
        groups[name][-1].append(index)
        filled[name] += max(cost(obligation), 12)
    return sorted((batch for group in groups.values() for batch in group), key=len, reverse=True)
