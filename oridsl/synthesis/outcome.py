"""What synthesis answers, and how it narrows a failure down."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeVar

from oridsl.deadline import Undecided
from oridsl.errors import Place, bad_input
from oridsl.model.system import Dynamics
from oridsl.proving.verdicts import Verdict

Item = TypeVar("Item")


@dataclass(frozen=True)
class Synthesis:
    """Proved: the result is checked and written. Refuted: those in `conflict` have no solution."""

    verdict: Verdict
    rules: int = 0
    bead_types: int = 0
    reason: str = ""
    conflict: tuple[str, ...] = ()

    def to_json(self) -> dict[str, object]:
        return {
            "verdict": self.verdict,
            "rules": self.rules,
            "bead_types": self.bead_types,
            "reason": self.reason,
            "conflict": list(self.conflict),
        }

    def __str__(self) -> str:
        if self.verdict == "proved":
            return f"proved: {self.rules:,} rules on {self.bead_types:,} bead types, {self.reason}"
        return f"{self.verdict}: {self.reason}" + "".join(f"\n  {name}" for name in self.conflict)


def require_unbounded(dynamics: Dynamics, place: Place | None) -> None:
    if dynamics.arity is not None:
        message = f"synthesis supports only unbounded arity, and this has arity {dynamics.arity}"
        raise bad_input("arity", message, place)


def shrink(items: Sequence[Item], solvable: Callable[[list[Item]], bool]) -> list[Item]:
    """A part of unsolvable items that is unsolvable too: a minimal one, if there is time."""
    kept, size = list(items), len(items)
    try:
        while size > 1:
            size, start = (size + 1) // 2, 0
            while start < len(kept):
                rest = kept[:start] + kept[start + size :]
                if rest and not solvable(rest):
                    kept = rest
                else:
                    start += size
    except Undecided:
        pass
    return kept
