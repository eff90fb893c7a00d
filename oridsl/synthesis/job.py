"""One run of synthesis: its settings, and the check that every result must pass."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from oridsl.checking.check import Checker
from oridsl.checking.report import Expectation, Report
from oridsl.checking.scope import as_options
from oridsl.language.design import Design
from oridsl.language.loader import load_design
from oridsl.model import lattice
from oridsl.model.system import Pair
from oridsl.runtime.deadline import Deadline, Undecided
from oridsl.runtime.errors import InputError, Place
from oridsl.runtime.parallel import Executor
from oridsl.runtime.progress import Progress
from oridsl.synthesis.cases import Requirement, case_of
from oridsl.synthesis.cases.candidates import Candidates
from oridsl.synthesis.outcome import DeadEnd
from oridsl.synthesis.rewrite import filled_text

SHAPE_ERRORS = ("shows", "reads", "starts", "ends", "overlap", "bond", "choice")
"""The codes of the errors that shapes can cause in a design that is otherwise right."""


class Miscomputes(Undecided):
    """Every brick folds, and yet the rows do not show what the design expects."""

    def __init__(self, expectation: Expectation) -> None:
        # The place is one in the text that is not written, so its line is quoted instead.
        place, message = expectation.mismatches[0]
        lines = [
            "the bricks can fold as declared, but their table does not compute what `expect` says",
            f"  {place.source_line.strip()}",
            f"  {message}",
        ]
        if settings := as_options(expectation.parameters or {}):
            lines.append(f"  with {' '.join(settings)}")
        lines.append("the fault may lie in the table, the seed, the transcript or `expect` itself")
        super().__init__("\n".join(lines))


class Proved(NamedTuple):
    """A solved design's text, with the design that it is and the report that proves it.

    `leaning` names the submodules that were shaped to lean on the row above.
    """

    text: str
    design: Design
    report: Report
    leaning: tuple[str, ...] = ()


class Faults(NamedTuple):
    """The cases in which the checker found that a proposal fails."""

    declared: list[Requirement]
    derived: list[Requirement]
    summary: str


@dataclass(frozen=True)
class Job:
    """`implied` holds the rules that the design leaves open, but that its `bond` items need.

    They are among the rules of `design` already, and have yet to be written.
    """

    design: Design
    output: Path
    seed: int
    deadline: Deadline
    executor: Executor
    progress: Progress
    implied: frozenset[Pair] = frozenset()

    def judge(
        self,
        shapes: Mapping[str, lattice.Path],
        rules: Collection[Pair],
        candidates: Candidates,
        closure: bool,
    ) -> Proved | Faults:
        """Check the very text that would be written, with no settings from outside it."""
        source = self.design.program.entry.path.name
        held = candidates.by_holder({*rules, *self.implied})
        text = f"# Written by `oridsl synth` from {source!r}, random seed {self.seed}.\n\n"
        text += filled_text(self.design, shapes, held, self.output)
        checker = Checker("both", self.deadline, self.executor, self.progress)
        try:
            result = load_design(self.output, {}, text)
            report = checker.check(result, closure=closure, lowest=False)
        except InputError as error:
            if shapes and error.diagnostics[0].code in SHAPE_ERRORS:
                return Faults([], [], error.diagnostics[0].message)
            raise self._placed_in_source(error) from None
        if report.verdict == "proved":
            return Proved(text, result, report)
        self.deadline.remaining()
        if report.expectation and report.expectation.mismatches and not report.refutations:
            raise Miscomputes(report.expectation)
        faults = _faults(report, result)
        if report.verdict == "undecided" and not faults.derived:
            raise DeadEnd(f"the check of the result is {faults.summary}")
        return faults

    def _placed_in_source(self, error: InputError) -> InputError:
        """An error in the text that is not written, at the line of the user's that it came from."""
        place, program = error.diagnostics[0].place, self.design.program
        if place is None or Path(place.file).resolve() != self.output.resolve():
            return error
        found = [
            replace(place, file=str(source.path), line=number)
            for source in program.sources
            for number, line in enumerate(source.text.split("\n"), 1)
            if line == place.source_line
        ]
        return error.amended(place=found[0] if len(found) == 1 else Place(str(program.entry.path)))


def _faults(report: Report, design: Design) -> Faults:
    failing = list(report.refutations)
    if report.closure and report.closure.suspect:
        failing.append(report.closure.suspect)
    faults = Faults([], [], str(report).rpartition("\n\n")[2])
    for result in failing:
        asked, example = result.obligation, result.counterexample
        if example and asked.submodule and asked.wanted:
            case = case_of(replace(asked, environment=example.environment), design)
            (faults.declared if asked in design.declared else faults.derived).append(case)
    return faults
