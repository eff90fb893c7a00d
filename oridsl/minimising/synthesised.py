"""Synthesis and minimising in one go, as `oridsl synth --types N` asks."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import TypedDict, Unpack

from oridsl.deadline import Deadline
from oridsl.errors import Diagnostic, Place, bad_input
from oridsl.files import read_text
from oridsl.language.design import Design
from oridsl.language.expand import Expander
from oridsl.language.laying import lay
from oridsl.language.loader import load_design
from oridsl.loading import as_system
from oridsl.minimising.driver import minimise
from oridsl.minimising.keeper import require_writable
from oridsl.minimising.outcome import Minimisation
from oridsl.minimising.requirements import typing_of
from oridsl.model import lattice
from oridsl.model.system import System
from oridsl.progress import Progress
from oridsl.synthesis.designs import synthesise
from oridsl.synthesis.outcome import Synthesis
from oridsl.synthesis.target import synthesise_rules


class SharedOptions(TypedDict):
    """The options that both halves take as they are."""

    random_seed: int
    jobs: int | None
    scheduler: str | None
    progress: Progress


def synthesise_with_types(
    subject: Design | System,
    target: lattice.Path | None,
    output: Path,
    types: int,
    time_limit: float | None,
    warn: Callable[[Diagnostic], None],
    **options: Unpack[SharedOptions],
) -> Synthesis | Minimisation:
    """The answer of synthesis if that fails, and else that of minimising what it found."""
    deadline = Deadline(time_limit)
    if target is not None:
        for system in _with_open_transcript(_given_system(subject), len(target)):
            typing_of(system)
            require_writable(system, output)
            outcome, found = synthesise_rules(system, target, time_limit=deadline.left(), **options)
            if outcome.verdict != "refuted":
                break
        else:
            advice = "every bead had a type of its own: change the seed, the delay or the path"
            return replace(outcome, advice=(advice,))
        if found is None:
            return outcome
        left = deadline.left()
        return minimise(
            found, output, types=types, time_limit=left, closure=False, warn=warn, **options
        )
    if not isinstance(subject, Design):
        raise bad_input("usage", "a flat system leaves nothing open; give it a --target")
    typing_of(subject)
    outcome = synthesise(subject, output, time_limit=time_limit, **options)
    if outcome.verdict != "proved":
        return outcome
    # The solved design is read under another name, so that the minimised one may replace it.
    solved = load_design(output.with_name(f"{output.name}, as solved"), text=read_text(output))
    smaller = minimise(solved, output, types=types, time_limit=deadline.left(), **options)
    if smaller.verdict == "proved":
        return smaller
    return replace(smaller, reason=f"{smaller.reason}; {output} holds the design as solved")


def _given_system(subject: Design | System) -> System:
    """The subject as a flat system. A design needs only a seed."""
    if isinstance(subject, System) or subject.has_system:
        return as_system(subject)
    if (node := subject.program.seed) is None:
        raise bad_input(
            "no-system", "the design has no seed", Place(str(subject.program.entry.path))
        )
    expander = Expander(subject)
    laid = lay(expander.expand(node.children[0], "seed"), subject, node.place, expander.diagnostics)
    return System(subject.dynamics, laid.seed, (), periodic=False, steps=0)


def _with_open_transcript(system: System, steps: int) -> Iterator[System]:
    """The seed with transcripts in which each bead has a type of its own, the shortest first.

    A periodic transcript first keeps its period. The last has a look-ahead beyond the target,
    which its last beads may need to find their way.
    """
    prefix = "bead"
    while any(bead.type.startswith(prefix) for bead in system.seed.beads):
        prefix += "'"
    shapes = [(steps, False), (steps + system.dynamics.delay - 1, False)]
    if system.periodic and 0 < len(system.transcript) < steps:
        shapes.insert(0, (len(system.transcript), True))
    for length, periodic in dict.fromkeys(shapes):
        transcript = tuple(f"{prefix}{number}" for number in range(1, length + 1))
        yield replace(system, transcript=transcript, periodic=periodic, steps=steps)
