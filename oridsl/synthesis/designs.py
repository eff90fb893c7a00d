"""Synthesis of a design, from its settings to the file that is written."""

from __future__ import annotations

import os
from dataclasses import replace
from pathlib import Path

from oridsl.deadline import Deadline, Undecided
from oridsl.errors import Place, bad_input
from oridsl.files import write_text
from oridsl.formats import format_of
from oridsl.language.design import Design
from oridsl.model.system import Rules, require_oblivious
from oridsl.parallel import open_executor
from oridsl.progress import Progress, silent
from oridsl.synthesis.candidates import Candidates
from oridsl.synthesis.job import Job, Proved
from oridsl.synthesis.outcome import Synthesis
from oridsl.synthesis.resume import Checkpoints
from oridsl.synthesis.seeds import bonded_pairs
from oridsl.synthesis.strategies import Strategies, decides_its_turns


def synthesise(
    design: Design,
    output: str | os.PathLike[str],
    *,
    random_seed: int = 0,
    time_limit: float | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress = silent,
) -> Synthesis:
    """Fill in what a design leaves open, and write the result to `output` once it is proved."""
    output = Path(output)
    require_oblivious(design.dynamics, "synthesis", Place(str(design.program.entry.path)))
    _require_writable(design, output)
    deadline, checkpoints = Deadline(time_limit), Checkpoints(output)
    with open_executor(jobs, scheduler) as executor:
        job = _with_implied_rules(Job(design, output, random_seed, deadline, executor, progress))
        strategies = Strategies(job)
        try:
            result = strategies.run()
        except Undecided as limit:
            advice = _after_time_limit(checkpoints) if deadline.left() == 0 else ()
            return Synthesis("undecided", reason=str(limit), advice=advice)
    if isinstance(result, Synthesis):
        return result
    write_text(output, result.text)
    checkpoints.clear()
    return _announced(result, strategies.shortfall)


def _require_writable(design: Design, output: Path) -> None:
    design.program.protect(output)
    if output.is_dir() or not output.parent.is_dir():
        raise bad_input("unwritable", "no file can be written here", Place(str(output)))
    if format_of(output) not in ("ori", None):
        hint = "`oridsl compile` then converts it"
        raise bad_input("usage", "the result is a design: name it .ori", Place(str(output)), hint)


def _with_implied_rules(job: Job) -> Job:
    """A `bond` needs its rule, so the search has no choice about it."""
    design, given = job.design, job.design.dynamics.rules.pairs
    allow = Candidates(design, (), confined=False).allow
    implied = frozenset(rule for rule in bonded_pairs(design) - given if allow(*rule))
    dynamics = replace(design.dynamics, rules=Rules(given | implied))
    return replace(job, design=replace(design, dynamics=dynamics), implied=implied)


def _announced(proved: Proved, shortfall: str) -> Synthesis:
    design, report = proved.design, proved.report
    scope, advice = f"over {'; '.join(report.scope)}", []
    if report.closure and decides_its_turns(design):
        scope = "closed for any number of steps"
    elif report.closure:
        scope = "closed for every size"
    elif shortfall:
        advice.append(f"it is not proved for other sizes: {shortfall}")
    return Synthesis(
        "proved", len(design.type_rules), len(design.bead_types), scope, advice=tuple(advice)
    )


def _after_time_limit(checkpoints: Checkpoints) -> tuple[str, ...]:
    return (
        f"the same command resumes the run: solved submodules are kept in {checkpoints.folder}",
        "or try a longer --time-limit, another --random-seed, more --jobs, or more beads for the "
        "submodule that is slow",
    )
