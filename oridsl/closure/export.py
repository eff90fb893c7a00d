"""The brick automaton as JSON and as DOT."""

from oridsl.closure.result import Closure
from oridsl.model.lattice import format_path
from oridsl.proving.verdicts import Result

_COLOURS = {"proved": "black", "refuted": "red", "undecided": "orange"}


def environment_json(result: Result) -> dict[str, object]:
    """The beads lie around the growing end, which is at the origin, in a row that travels east.

    A single bead has no brick, so its type and its move are given.
    """
    asked = result.obligation
    listed: dict[str, object] = {
        "name": asked.environment_name,
        "submodule": asked.submodule,
        "beads": [[bead_type, *site] for bead_type, site in asked.environment.beads],
        "successor": [options[0] for options in asked.environment.successor],
        "bricks": [each.name for each in asked.wanted],
    }
    if any(asked.environment.spent):
        listed["spent"] = list(asked.environment.spent)
    if not asked.submodule:
        listed |= {"bead": asked.types[0], "move": format_path(asked.wanted[0].path)}
    return listed


def automaton_json(closure: Closure) -> dict[str, object]:
    return {
        "format": "oritatami-brick-automaton/1",
        "verdict": closure.verdict,
        "environments": [
            environment_json(each) | {"verdict": each.verdict, "margin": each.margin}
            for each in closure.results
        ],
        "initial": list(closure.initial),
        "transitions": [list(each) for each in closure.transitions],
    }


def automaton_dot(closure: Closure) -> str:
    lines = ["digraph bricks {", "  node [shape=box];", "  seed [shape=point];"]
    for number, result in enumerate(closure.results):
        asked = result.obligation
        label = _quoted(f"{asked.submodule or asked.types[0]}\n{asked.environment_name}")
        lines.append(f"  e{number} [label={label}, color={_COLOURS[result.verdict]}];")
    lines += [f"  seed -> e{number};" for number in closure.initial]
    lines += [f"  e{a} -> e{b} [label={_quoted(brick)}];" for a, brick, b in closure.transitions]
    return "\n".join([*lines, "}", ""])


def _quoted(text: str) -> str:
    escapes = {"\\": "\\\\", '"': '\\"', "\n": "\\n", "&": "&amp;"}
    return '"' + text.translate(str.maketrans(escapes)) + '"'
