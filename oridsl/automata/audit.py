"""Holds what the beads show to the automaton, so that a faulty design gives no verdict."""

from collections import defaultdict
from collections.abc import Sequence

from oridsl.automata.automaton import Transition
from oridsl.automata.encoding import Encoding
from oridsl.automata.reading import Misfold
from oridsl.automata.runs import Period


class Audit:
    """Each method raises `Misfold`, or does nothing. None of them supplies an answer."""

    def __init__(self, encoding: Encoding) -> None:
        self._valid: dict[tuple[str, str], list[Transition]] = defaultdict(list)
        for transition in encoding.transitions:
            self._valid[transition.origin, transition.letter].append(transition)

    def branch(self, period: Period, siblings: Sequence[Period] = ()) -> None:
        """A period takes a valid transition, and not that of another branch from the same beads."""
        valid, chosen = self._valid[period.state, period.letter], period.chosen
        if chosen is None and valid:
            raise _misfold(period, f"is trapped, though it can go to {valid[0].target}")
        if chosen is not None and chosen not in valid:
            raise _misfold(period, f"chooses the transition ({', '.join(chosen)})")
        if chosen is not None and period.target != chosen.target:
            raise _misfold(period, f"chooses to go to {chosen.target}, but shows {period.target}")
        if any(other.chosen == chosen for other in siblings):
            raise _misfold(period, "has a tie that is no choice between transitions")

    def all_branches(self, periods: Sequence[Period]) -> None:
        """All the branches from the same beads together take every valid transition."""
        first, taken = periods[0], {each.chosen for each in periods}
        for transition in self._valid[first.state, first.letter]:
            if transition not in taken:
                raise _misfold(first, f"never chooses to go to {transition.target}")


def _misfold(period: Period, fault: str) -> Misfold:
    return Misfold(f"period {period.number}, where {period.state} reads {period.letter}, {fault}")
