"""A report as JUnit XML.

What is refuted is a failure. What is undecided is an error and never a skip, so that a CI server
shows green only for a proof.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple
from xml.etree import ElementTree

from oridsl.checking.explain import explain
from oridsl.checking.report import Report
from oridsl.proving.verdicts import Result, Verdict

_ELEMENTS: dict[Verdict, str] = {"refuted": "failure", "undecided": "error"}


class _JUnitCase(NamedTuple):
    name: str
    verdict: Verdict
    message: str = ""
    details: str = ""


def _case(result: Result) -> _JUnitCase:
    asked = result.obligation
    name = asked.name + (f" in {asked.environment_name}" if asked.environment_name else "")
    details = [str(asked.place or ""), explain(result)]
    return _JUnitCase(name, result.verdict, result.reason, "\n".join(filter(None, details)))


def _suites(report: Report) -> Iterator[tuple[str, list[_JUnitCase]]]:
    yield "bricks", [_case(result) for result in report.all_results]
    coverage = [_JUnitCase(gap, "undecided", gap) for gap in report.gaps]
    if not (report.all_results or coverage):
        coverage = [_JUnitCase("the fold", "proved")]
    yield "coverage", coverage
    if closure := report.closure:
        case = _JUnitCase("the brick automaton is closed", closure.verdict, closure.reason)
        if closure.refutation:
            fault = _case(closure.refutation)
            details = [fault.name, f"reached by: {' '.join(closure.chain)}", fault.details]
            case = case._replace(message=fault.message, details="\n".join(details))
        yield "closure", [case]
    if tested := report.expectation:
        verdict: Verdict = "refuted" if tested.mismatches else "proved"
        yield "expect", [_JUnitCase("the rows show what is expected", verdict, str(tested))]
    yield "global", [_case(result) for result in report.lowest]


def _named_apart(cases: list[_JUnitCase]) -> list[_JUnitCase]:
    """A CI server merges cases of one name, so a name that repeats gets a number."""
    named: dict[str, _JUnitCase] = {}
    for case in cases:
        name, number = _text(case.name), 1
        while name in named:
            number += 1
            name = f"{_text(case.name)} ({number})"
        named[name] = case._replace(name=name)
    return list(named.values())


def _text(text: str) -> str:
    """XML cannot hold control characters, even escaped."""
    return "".join(c if c.isprintable() or c == "\n" else "\ufffd" for c in text)


def _counts(cases: Sequence[_JUnitCase]) -> dict[str, str]:
    verdicts = [case.verdict for case in cases]
    faults = {f"{tag}s": str(verdicts.count(verdict)) for verdict, tag in _ELEMENTS.items()}
    return {"tests": str(len(cases)), **faults}


def junit(report: Report) -> str:
    suites = {name: _named_apart(cases) for name, cases in _suites(report) if cases}
    every = [case for cases in suites.values() for case in cases]
    root = ElementTree.Element("testsuites", _counts(every), name="oridsl check")
    for name, cases in suites.items():
        suite = ElementTree.SubElement(root, "testsuite", _counts(cases), name=name)
        for case in cases:
            test = ElementTree.SubElement(suite, "testcase", classname=name, name=case.name)
            if tag := _ELEMENTS.get(case.verdict):
                message = _text(case.message)
                fault = ElementTree.SubElement(test, tag, type=case.verdict, message=message)
                fault.text = _text(case.details)
    ElementTree.indent(root)
    document = ElementTree.tostring(root, encoding="unicode")
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{document}\n'
