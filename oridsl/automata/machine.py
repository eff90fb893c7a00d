"""Builds the oritatami system of an automaton and a word, and folds it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

from oridsl import limits
from oridsl.automata.automaton import Automaton, Word
from oridsl.automata.encoding import Encoding, encode
from oridsl.automata.reading import Reader
from oridsl.automata.runs import Runs
from oridsl.errors import InputError, bad_input
from oridsl.files import locate
from oridsl.folding import fold, fold_all
from oridsl.language.compiler import compile_design
from oridsl.language.design import Compiled
from oridsl.language.loader import load_design
from oridsl.progress import Progress, silent

ARCHITECTURE = "shipped:nfa.ori"
_ZIGZAG_HEIGHT = 6


@dataclass(frozen=True)
class Machine:
    """The architecture, with an automaton in its transcript and a word in its seed."""

    word: Word
    encoding: Encoding
    compiled: Compiled = field(repr=False)

    def run(
        self,
        *,
        sample_seed: int | None = None,
        cap: int = limits.BRANCHES,
        progress: Progress = silent,
    ) -> Runs:
        reader, system = Reader(self.compiled, self.encoding), self.compiled.system
        if sample_seed is None:
            outcomes = fold_all(system, cap=cap, progress=progress)
            runs, exhaustive = tuple(map(reader.run, outcomes.folds)), not outcomes.capped
        else:
            sampled = fold(system, ties="random", random_seed=sample_seed, progress=progress)
            runs, exhaustive = (reader.run(sampled),), sampled.probability == 1
        return Runs(self.word, runs, exhaustive, sample_seed, self.encoding, self.compiled)


def design_parameters(automaton: Automaton, word: str | Sequence[str]) -> dict[str, object]:
    """The parameters under which the shipped `nfa.ori` runs an automaton on a word."""
    return encode(automaton).parameters(automaton.word(word))


def compile_automaton(automaton: Automaton, word: str | Sequence[str]) -> Machine:
    letters, encoding = automaton.word(word), encode(automaton)
    n, m = len(encoding.transitions), len(encoding.letters[encoding.end_marker])
    too_large = f"{n} transitions and a word of {len(letters):,} letters make too large a system"
    arm = _ZIGZAG_HEIGHT * (4 * n + 2 * m + 2) * (len(letters) + 1)
    if arm > limits.SEED_BEADS:  # the compiler would find this out only by laying the beads
        reason = f"its seed would have more beads than the limit, {limits.SEED_BEADS:,}"
        raise bad_input("limit", f"{too_large}: {reason}")
    try:
        compiled = compile_design(load_design(locate(ARCHITECTURE), encoding.parameters(letters)))
    except InputError as error:
        if error.diagnostics[0].code != "limit":
            raise
        raise bad_input("limit", f"{too_large}: {error.diagnostics[0].message}") from None
    return Machine(letters, encoding, compiled)


def run_automaton(
    automaton: Automaton,
    word: str | Sequence[str],
    *,
    sample_seed: int | None = None,
    cap: int = limits.BRANCHES,
    progress: Progress = silent,
) -> Runs:
    """Fold every branch, up to `cap`, or one drawn with `sample_seed`, and read its states."""
    machine = compile_automaton(automaton, word)
    return machine.run(sample_seed=sample_seed, cap=cap, progress=progress)
