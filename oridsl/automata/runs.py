"""What the folds of an automaton's system say."""

from __future__ import annotations

from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal, NamedTuple

from oridsl.automata.automaton import Word
from oridsl.automata.encoding import Encoding
from oridsl.language.design import Compiled
from oridsl.model.system import Fold, Status

Verdict = Literal["accepted", "rejected", "undecided"]


class Variables(NamedTuple):
    """What a module shows below: `x` has N or Y for each transition, `z` the bits of a state.

    Periods count from 1, and `module` from 1 to 4.
    """

    period: int
    module: int
    x: str
    z: str


@dataclass(frozen=True)
class Run:
    """One terminal conformation: the initial state, and the state after each whole period."""

    states: tuple[str, ...]
    probability: Fraction
    trace: tuple[Variables, ...] = field(repr=False)
    fold: Fold = field(repr=False)

    @property
    def status(self) -> Status:
        return self.fold.status

    def to_json(self, trace: bool = False) -> dict[str, object]:
        return {
            "states": list(self.states),
            "status": self.status,
            "probability": float(self.probability),
            "fraction": str(self.probability),
            "beads": self.fold.beads,
            **({"trace": [each._asdict() for each in self.trace]} if trace else {}),
        }


@dataclass(frozen=True)
class Runs:
    """The runs on a word. Unless `exhaustive`, there are others: past the cap, or not sampled."""

    word: Word
    runs: tuple[Run, ...]
    exhaustive: bool
    sample_seed: int | None
    encoding: Encoding = field(repr=False)
    compiled: Compiled = field(repr=False, compare=False)

    @property
    def accepted(self) -> bool | None:
        """None if no run that was folded is complete, but another might be."""
        if any(run.status == "complete" for run in self.runs):
            return True
        return False if self.exhaustive else None

    @property
    def verdict(self) -> Verdict:
        if self.accepted is None:
            return "undecided"
        return "accepted" if self.accepted else "rejected"

    @property
    def reason(self) -> str:
        complete = sum(run.status == "complete" for run in self.runs)
        if self.exhaustive:
            if len(self.runs) == 1:
                return f"the only run is {self.runs[0].status}"
            return f"{complete:,} of {len(self.runs):,} runs complete"
        if self.sample_seed is not None:
            return f"the sampled run is {self.runs[0].status}, and there are others"
        return f"stopped at the cap of {len(self.runs):,} branches, {complete:,} of them complete"

    def to_json(self, trace: bool = False) -> dict[str, object]:
        return {
            "verdict": self.verdict,
            "accepted": self.accepted,
            "reason": self.reason,
            "word": list(self.word),
            "runs": [run.to_json(trace) for run in self.runs],
            "exhaustive": self.exhaustive,
            "sample_seed": self.sample_seed,
            "codes": self.encoding.to_json(),
        }
