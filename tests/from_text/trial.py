"""One random design through the command line, compared with the judge."""

import io
import json
from contextlib import redirect_stderr, redirect_stdout
from typing import NamedTuple

from oridsl.cli import main

from .description import Design
from .generator import random_design
from .judge import Expected
from .writer import write

VERDICTS = {0: "proved", 1: "refuted", 2: "bad input", 3: "undecided"}


class Trial(NamedTuple):
    """`answer` is what the exit status says. `difference` is empty if the judge agrees."""

    seed: int
    design: Design
    text: str
    options: list
    expected: Expected
    answer: str
    difference: str

    def __str__(self):
        command = " ".join(["oridsl check", *self.options])
        return f"# Design {self.seed}, by `{command}`: {self.difference}\n{self.text}"


def run_trial(seed, folder):
    design, expected = random_design(seed)
    text, path, saved = write(design, seed), folder / "design.ori", folder / "saved.ori"
    path.write_text(text, encoding="utf-8")
    saved.unlink(missing_ok=True)
    # CP-SAT is many times slower on designs this small, so it gets one design in five.
    options = ["--backend", {0: "both", 1: "cpsat"}.get(seed % 10, "sim")]
    if design.asks_global:
        options.append("--global")
    answer, report = _check(path, *options, "--counterexample", saved)
    difference = _difference(design, expected, answer, report)
    if answer == "refuted" and not difference:
        difference = _saved_difference(saved)
    return Trial(seed, design, text, options, expected, answer, difference)


def _check(*arguments):
    """The verdict by the exit status, and the JSON report."""
    out, err = io.StringIO(), io.StringIO()
    with redirect_stdout(out), redirect_stderr(err):
        status = main(["check", *map(str, arguments), "--json", "--jobs", "1"])
    if status not in VERDICTS:
        return f"exit status {status}", {"errors": err.getvalue()}
    return VERDICTS[status], json.loads(out.getvalue())


def _difference(design, expected, answer, report):
    if answer != expected.verdict:
        return f"{answer}, but it is {expected.verdict}. {report.get('errors', '')}"
    if answer == "bad input":
        codes = {error["code"] for error in report["errors"]}
        return "" if codes & expected.error_codes else f"the wrong errors: {report['errors']}"
    if report["verdict"] != answer:
        return f"the exit status says {answer}, and the report {report['verdict']}"
    if report.get("step") not in (expected.steps or {None}):
        return f"the step is {report.get('step')}, but it is among {sorted(expected.steps)}"
    # The name of an environment may go on, after a comma, to say how its open sites are filled.
    names = [each["environment"] for each in report["bricks"] if each["verdict"] == "refuted"]
    refuted = {name.split(",")[0] for name in names} & {each.name for each in design.environments}
    if refuted != expected.refuted_environments:
        return f"it refutes {sorted(refuted)}, not {sorted(expected.refuted_environments)}"
    return ""


def _saved_difference(saved):
    """Check the counterexample by the command that its own comment gives."""
    if not saved.exists():
        return "no counterexample is saved"
    options = ["--global"] if "--global" in saved.read_text(encoding="utf-8") else []
    answer, report = _check(saved, "--backend", "sim", *options)
    if answer != "refuted":
        return f"the saved counterexample is {answer}. {report.get('errors', '')}"
    return ""
