"""Says so if a fold that a check finds tied goes on under the other dynamics."""

from oridsl.checking.report import Report
from oridsl.folding.second_opinion import other_dynamics_hint
from oridsl.loading import as_system


def dynamics_hint(report: Report) -> str:
    """A sentence that names the other dynamics, or ""."""
    examples = [each.counterexample for each in report.results if each.counterexample]
    if report.step is None or not any(each.fault == "tie" for each in examples):
        return ""
    return other_dynamics_hint(as_system(report.subject), report.step)
