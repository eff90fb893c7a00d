"""Synthesis of a design, from its settings to the file that is written."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import replace
from itertools import takewhile
from pathlib import Path

from oridsl import formats
from oridsl.closure.result import EVERY_LENGTH, EVERY_SIZE
from oridsl.formats import ori
from oridsl.language.design import Design
from oridsl.model.system import System, require_oblivious
from oridsl.runtime.deadline import Deadline, Undecided
from oridsl.runtime.errors import InputError, Place, bad_input, suggestion
from oridsl.runtime.files import write_text
from oridsl.runtime.parallel import open_executor
from oridsl.runtime.progress import Progress, silent
from oridsl.runtime.wording import count
from oridsl.synthesis.job import Job, Proved
from oridsl.synthesis.outcome import Cause, DeadEnd, Synthesis
from oridsl.synthesis.portfolio import Portfolio
from oridsl.synthesis.sizes import SizeSearch, Trial
from oridsl.synthesis.sizes.geometries import resized
from oridsl.synthesis.sizes.order import efforts
from oridsl.synthesis.strategies import Strategies, has_rows

MOST_COLUMNS = 12
ROUNDS_FOR_A_SIZE = 6


def synthesise(
    design: Design,
    output: str | os.PathLike[str],
    *,
    random_seed: int = 0,
    time_limit: float | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress = silent,
    least_beads: Sequence[str] = (),
) -> Synthesis:
    """Fill in what a design leaves open, and write the result to `output` once it is proved.

    The submodules named in `least_beads` all get the least number of beads that works.
    """
    if not isinstance(design, Design):
        raise bad_input("usage", "synthesise takes a Design", hint="see `oridsl.load`")
    output = Path(output)
    require_oblivious(design.dynamics, "synthesis", Place(str(design.program.entry.path)))
    require_writable(design, output)
    with open_executor(jobs, scheduler) as executor:
        job = Job(design, output, random_seed, Deadline(time_limit), executor, progress)
        portfolio = Portfolio(job)
        try:
            if least_beads:
                answer = _with_least_beads(job, portfolio, least_beads)
            elif design.has_open_sizes:
                answer = _with_open_sizes(job, portfolio)
            else:
                answer = _run(Strategies(job, portfolio))
        except Undecided as limit:
            advice = _after_time_limit(portfolio) if job.deadline.left() == 0 else ()
            return Synthesis("undecided", reason=str(limit), advice=advice)
    if answer.verdict == "proved":
        portfolio.checkpoints.clear()
    return answer


def _run(strategies: Strategies) -> Synthesis:
    result = strategies.run()
    return result if isinstance(result, Synthesis) else _written(result, strategies)


def _with_open_sizes(job: Job, portfolio: Portfolio) -> Synthesis:
    """Never a refutation, since only some sizes are tried."""
    search = SizeSearch(job, portfolio)
    if trial := search.run(efforts()):
        return _chosen(trial, search)
    trials = list(search.trials.values())
    if not (searched := [each for each in trials if isinstance(each.stop, DeadEnd)]):
        # The fault of the first sizes that the text allows is most likely the fault of them all.
        raise next((each for each in trials if each.strategies), trials[0]).stop
    for trial in () if has_rows(job.design) else searched:
        # Outside rows, bricks need not fill cells.
        if trial.strategies and isinstance(result := trial.strategies.run(), Proved):
            trial.proved = result
            return _chosen(trial, search)
    cause, strategies = search.present.stop, search.present.strategies
    if isinstance(cause, Cause) and cause.final and strategies:
        return strategies.undecided(cause, f"{cause.doubt}; and not all sizes were tried")
    first = next((each for each in trials if each.strategies), searched[0]).stop
    if isinstance(first, InputError) and all(isinstance(each.stop, Cause) for each in searched):
        # The other sizes were ruled out before any search, so they say nothing against this fault.
        raise first
    reason = "no solution was found with any of the sizes that were tried"
    return Synthesis("undecided", reason=reason, advice=tuple(search.failures()))


def _chosen(trial: Trial, search: SizeSearch) -> Synthesis:
    assert trial.proved is not None and trial.strategies is not None
    answer = _written(trial.proved, trial.strategies)
    sizes = search.geometries.words(trial.choice, search.geometries.names)
    return replace(answer, advice=(f"it chose {sizes}", *answer.advice)) if sizes else answer


def _with_least_beads(job: Job, portfolio: Portfolio, names: Sequence[str]) -> Synthesis:
    """Each size gets a fixed amount of work, so the result is not proved to be the least."""
    failures = []
    for beads in _ascending_sizes(job.design, names):

        def progress(task: str, done: int, total: int, beads: int = beads) -> None:
            job.progress(f"with {beads} beads, {task}", done, total)

        try:
            design = resized(job.design, dict.fromkeys(names, beads), {})
        except InputError as error:
            failures.append(f"with {beads} beads: {error.diagnostics[0].message}")
            continue
        search = SizeSearch(replace(job, design=design, progress=progress), portfolio)
        if trial := search.run(takewhile(lambda each: each.rounds <= ROUNDS_FOR_A_SIZE, efforts())):
            answer = _chosen(trial, search)
            least = f"the least number of beads that worked for {', '.join(names)} is {beads}"
            caveat = (
                "fewer are not proved impossible: only whole columns were tried, with bricks that "
                f"fill their cells, for {ROUNDS_FOR_A_SIZE} rounds each"
            )
            return replace(answer, advice=(*answer.advice, least, caveat, *failures))
        failures.append(f"with {beads} beads: {search.present.reason}")
    reason = f"no number of beads up to {MOST_COLUMNS} columns worked for {', '.join(names)}"
    return Synthesis("undecided", reason=reason, advice=tuple(failures))


def require_writable(subject: Design | System, output: Path) -> None:
    """Refuse, before the search, an output that could not take its result."""
    place, format = Place(str(output)), formats.format_of(output)
    if output.is_dir() or not output.parent.is_dir():
        raise bad_input("unwritable", "no file can be written here", place)
    if isinstance(subject, Design):
        subject.program.protect(output)
        if format not in ("ori", None):
            hint = "`oridsl compile` then converts it"
            raise bad_input("usage", "the result is a design: name it .ori", place, hint)
    elif format == "transcript":
        raise bad_input("usage", "a transcript cannot hold the new rules", place, "use .json")
    elif format == "ori":
        ori.write(subject)
    elif format is not None:
        formats.write_system(subject, format, lambda _: None)


def _written(proved: Proved, strategies: Strategies) -> Synthesis:
    write_text(strategies.job.output, proved.text)
    design, report, shortfall = proved.design, proved.report, strategies.shortfall
    scope, advice = f"over {'; '.join(report.scope)}", []
    if report.closure and report.closure.covers == EVERY_SIZE:
        scope = "closed for every size"
    elif report.closure and report.closure.covers == EVERY_LENGTH:
        scope = "closed for any number of steps"
    if shortfall and not (report.closure and report.closure.covers == EVERY_SIZE):
        advice.append(f"it is not proved for other sizes: {shortfall}")
    if proved.leaning:
        names = ", ".join(proved.leaning)
        advice.append(f"shaped to lean on the whole row above, which takes more rules: {names}")
    if strategies.data:
        names = ", ".join(strategies.data)
        advice.append(
            f"now `given`, and not proved to fold, since only the seed lays them: {names}"
        )
    return Synthesis(
        "proved", len(design.type_rules), len(design.bead_types), scope, advice=tuple(advice)
    )


def _after_time_limit(portfolio: Portfolio) -> tuple[str, ...]:
    """Where the search was, and how to go on."""
    submodules, folder = portfolio.job.design.submodules, portfolio.checkpoints.folder
    lines, have_given_sizes = [], []
    for unit in portfolio.pending:
        if not (failed := portfolio.failed_rounds[unit]):
            lines.append(f"the first round for {unit.name} had not ended")
            continue
        sizes = "at the sizes that are given"
        if any(submodules[brick.submodule].has_open_sizes for brick in unit.open_bricks):
            tried = {
                each: n for each, n in portfolio.failed_rounds.items() if each.name == unit.name
            }
            choices = {tuple((len(b.types), b.interface) for b in u.open_bricks) for u in tried}
            failed, sizes = max(tried.values()), f"with {count(len(choices), 'choice')} of sizes"
        else:
            have_given_sizes.append(unit.name)
        shapes = "other shapes" if unit.banned else "shapes"
        lines.append(f"no {shapes} of {unit.name} were found in {count(failed, 'round')}, {sizes}")
    if have_given_sizes:
        lines.append(
            f"other sizes often help: write `beads ?` and `interface ?` for "
            f"{', '.join(have_given_sizes)} and for the submodules above and below"
        )
    if folder.is_dir():
        lines.append(f"the same command resumes the run: what was found is kept in {folder}")
    return (*lines, "a longer --time-limit, another --random-seed or more --jobs may help")


def _ascending_sizes(design: Design, names: Sequence[str]) -> range:
    """The numbers of beads that fill whole columns and hold the interface, the least first."""
    numbered = {
        node.children[1].text for node in design.program.all("submodule") if node.first("beads")
    }
    for name in names:
        if name not in design.submodules:
            place, hint = Place(str(design.program.entry.path)), suggestion(name, design.submodules)
            raise bad_input("unknown-name", f"there is no submodule {name}", place, hint)
        submodule = design.submodules[name]
        if name not in numbered or any(brick.path is not None for brick in submodule.bricks):
            hint = "declare it with `beads N`, and all its bricks with `folds ?`"
            raise bad_input("open", f"the size of {name} cannot change", submodule.place, hint)
    submodules, height = [design.submodules[name] for name in names], design.cells.height
    turns = any(brick.turns for each in submodules for brick in each.bricks)
    least = height * max(max(each.interface, default=1) for each in submodules)
    step = 2 * height if turns else height
    return range(least + -least % step, MOST_COLUMNS * height + 1, step)
