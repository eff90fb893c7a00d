"""Gathers the obligations of a design, has them proved, and says what the proof covers."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import get_args

from oridsl.checking.flat import check_flat
from oridsl.checking.report import Report
from oridsl.checking.variations import variations
from oridsl.checking.walk import environments_met
from oridsl.closure import OutsideMethod
from oridsl.closure.result import Closure
from oridsl.closure.rows.automaton import Derived, derive, prove_closed
from oridsl.deadline import Deadline, Undecided
from oridsl.errors import InternalError, Place, bad_input
from oridsl.language.compiler import compile_design
from oridsl.language.design import Compiled, Design
from oridsl.loading import as_system
from oridsl.model.obligation import Obligation
from oridsl.model.system import System
from oridsl.parallel import Executor, open_executor
from oridsl.progress import Progress, silent
from oridsl.proving.prove import prove_all
from oridsl.proving.verdicts import Backend, Result
from oridsl.wording import count

_LOWEST_SECONDS = 60.0
"""For each brick under `--global`, unless the check has a time limit of its own."""


def check(
    subject: Design | System,
    *,
    backend: Backend = "both",
    closure: bool = False,
    lowest: bool = False,
    time_limit: float | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress = silent,
) -> Report:
    """Prove every brick of a design, or that a flat system never ties and is never trapped.

    `closure` also proves the design for all values of its parameters. `lowest` also asks whether
    each brick is the unique lowest-energy shape of its whole submodule. `time_limit` is in seconds.
    """
    if not isinstance(subject, Design | System):
        raise bad_input("usage", "check takes a Design or a System", hint="see `oridsl.load`")
    if backend not in get_args(Backend):
        raise bad_input("usage", f"the back end is sim, cpsat or both, not {backend!r}")
    with open_executor(jobs, scheduler) as executor:
        checker = Checker(backend, Deadline(time_limit), executor, progress)
        return checker.check(subject, closure, lowest)


class Checker:
    """The check of one subject: its back ends, its deadline, and what it knows already."""

    def __init__(
        self, backend: Backend, deadline: Deadline, executor: Executor, progress: Progress
    ) -> None:
        self.backend, self.executor, self.progress = backend, executor, progress
        self.deadline = deadline
        self._known: dict[Obligation, Result] = {}
        self._derived: Derived | None = None

    def prove(self, obligations: Sequence[Obligation]) -> list[Result]:
        keys = [replace(each, environment_name="") for each in obligations]
        new = {
            key: each for key, each in zip(keys, obligations, strict=True) if key not in self._known
        }
        results = prove_all(
            new.values(),
            self.backend,
            time_limit=self.deadline.left(),
            executor=self.executor,
            progress=self.progress,
        )
        self._known.update(zip(new, results, strict=True))
        return [
            replace(self._known[key], obligation=each)
            for key, each in zip(keys, obligations, strict=True)
        ]

    def check(self, subject: Design | System, closure: bool, lowest: bool) -> Report:
        if isinstance(subject, Design) and (subject.submodules or not subject.has_system):
            report = self._design(subject)
            if closure:
                report = self._close(subject, report)
            return self._lowest(report) if lowest else report
        if lowest:
            raise bad_input("nothing-to-check", "--global needs a design with bricks")
        no_rows = Closure("undecided", "a flat system has no rows and no bricks to close")
        return replace(self._flat(subject), closure=no_rows if closure else None)

    def _flat(self, subject: Design | System) -> Report:
        found = check_flat(
            as_system(subject),
            self.backend,
            time_limit=self.deadline.left(),
            executor=self.executor,
            progress=self.progress,
        )
        return Report(
            subject,
            self.backend,
            (f"the fold from this seed: {found.steps:,} steps, {found.environments:,} distinct",),
            (found.refutation,) if found.refutation else (),
            gaps=(found.reason,) if found.verdict == "undecided" else (),
            step=found.step,
            fold_margin=found.margin,
        )

    def _design(self, design: Design) -> Report:
        for submodule in design.submodules.values():
            if submodule.is_open:
                message = f"the rules or shapes of {submodule.name} are open"
                raise bad_input("open", message, submodule.place, "`oridsl synth` fills them in")
        report = Report(design, self.backend, (), ())
        if design.has_system:
            report = self._fold(compile_design(design))
        if design.declared:
            scope = (count(len(design.declared), "declared environment"), *report.scope)
            results = (*self.prove(design.declared), *report.results)
            report = replace(report, scope=scope, results=results)
        if report.step is None and (missing := _unchecked(design, report.results)):
            report = self._from_rows(design, missing, report)
        if not (report.results or report.gaps):
            place, hint = (
                Place(str(design.program.entry.path)),
                "add an environment, or a seed and a transcript",
            )
            raise bad_input("nothing-to-check", "the design has nothing to check", place, hint)
        unchecked = _unchecked(design, report.results)
        gap = f"no environment that was checked leads to {', '.join(unchecked)}"
        return replace(report, unchecked=unchecked, gaps=report.gaps + (gap,) * bool(unchecked))

    def _fold(self, compiled: Compiled) -> Report:
        """The environments met from the seed, as far as the fold is known to be real."""
        met = environments_met(compiled, deadline=self.deadline, progress=self.progress)
        results = self.prove([each.obligation for each in met.found])
        scope = (
            f"{count(len(results), 'environment')} met in the fold from this seed "
            f"({compiled.system.length():,} steps, {count(met.branches, 'branch', 'es')})"
        )
        report = Report(compiled.design, self.backend, (scope,), tuple(results), met.gaps)
        for index, (result, (_, instance, step)) in enumerate(zip(results, met.found, strict=True)):
            if result.verdict == "undecided":
                return replace(report, results=tuple(r for r in results if r.verdict != "refuted"))
            if result.counterexample:
                step += len(result.counterexample.done)
                scope = "the fold from this seed, up to its first fault"
                kept = tuple(results[: index + 1])
                return Report(compiled.design, self.backend, (scope,), kept, (), (), step, instance)
        if met.stuck:
            raise InternalError("the fold cannot go on, and yet each of its bricks is proved")
        return report

    def _derive(self, design: Design) -> Derived:
        if self._derived is None:
            self._derived = derive(design, self.deadline, self.progress)
        return self._derived

    def _from_rows(self, design: Design, missing: tuple[str, ...], report: Report) -> Report:
        """Bricks that this seed does not lead to are checked where other parameters would."""
        try:
            derived = self._derive(design).obligations
        except (OutsideMethod, Undecided):
            return report
        extra = self.prove([o for o in derived if any(each.name in missing for each in o.wanted)])
        scope = f"{count(len(extra), 'environment')} from the rows, for bricks not met there"
        return replace(
            report, scope=report.scope + (scope,) * bool(extra), results=(*report.results, *extra)
        )

    def _close(self, design: Design, report: Report) -> Report:
        try:
            closure = prove_closed(self._derive(design), self.prove)
        except (OutsideMethod, Undecided) as reason:
            closure = Closure("undecided", str(reason))
        if closure.verdict == "proved":
            if report.step is not None:
                raise InternalError("the closure is proved, and yet the fold from the seed fails")
            scope = f"{count(len(closure.results), 'environment')} that cover every size"
            return replace(report, scope=(*report.scope, scope), closure=closure)
        failed = report if report.step is not None else self._failing_variation(design)
        if failed is not None:
            assert isinstance(failed.subject, Design)
            closure = replace(
                closure,
                verdict="refuted",
                refutation=closure.refutation or failed.results[-1],
                confirmed_by=failed.subject.parameters,
            )
        return replace(report, closure=closure)

    def _failing_variation(self, design: Design) -> Report | None:
        searcher = Checker("sim", self.deadline, self.executor, self.progress)
        for compiled in variations(design) if design.has_system else ():
            if self.deadline.left() == 0:
                break
            if (report := searcher._fold(compiled)).step is not None:
                return report
        return None

    def _lowest(self, report: Report) -> Report:
        from oridsl.proving.global_minimum import whole_bricks

        proved = (r.obligation for r in report.results if r.verdict == "proved")
        asked = [each for each in proved if each.submodule and whole_bricks(each)]
        if not asked and report.verdict == "proved":
            return replace(report, gaps=("--global found no brick that places all its beads",))
        results: dict[int, Result] = {}
        for index, result in self.executor.map(partial(_prove_lowest, self.deadline), asked):
            results[index] = result
            self.progress("asking for the lowest shapes", len(results), len(asked))
        return replace(report, lowest=tuple(results[index] for index in range(len(asked))))


def _prove_lowest(deadline: Deadline, obligation: Obligation) -> Result:
    from oridsl.proving.global_minimum import prove_lowest

    seconds = _LOWEST_SECONDS if deadline.limit is None else deadline.left()
    return prove_lowest(obligation, seconds)


def _unchecked(design: Design, results: Sequence[Result]) -> tuple[str, ...]:
    """The bricks that no obligation holds whole; a fold may stop inside one."""
    wanted = {each for r in results if r.obligation.submodule for each in r.obligation.wanted}
    return tuple(
        name
        for name, brick in design.bricks.items()
        if wanted.isdisjoint([brick.wanted(), brick.wanted(mirrored=True)])
    )
