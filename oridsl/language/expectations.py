"""Holds the rows of a fold to what the design's `expect` blocks say that they show."""

from collections.abc import Sequence
from typing import NamedTuple

from oridsl import limits
from oridsl.deadline import NO_LIMIT, Deadline
from oridsl.errors import InputError, Place
from oridsl.language.design import Compiled
from oridsl.language.evaluate import Evaluator, Scope, items_of
from oridsl.language.parameters import bind
from oridsl.language.rows import rows_shown
from oridsl.language.statements import statements
from oridsl.language.syntax import Node
from oridsl.model.lattice import Path
from oridsl.wording import count

NO_VALUE = -1
"""What `zigs` and `zags` hold for beads that mean no value."""
MOST_MISMATCHES = 10

_Values = tuple[int, ...]


class Mismatch(NamedTuple):
    place: Place
    message: str


class Comparison(NamedTuple):
    """How many statements about rows were tested, and the first few that failed."""

    tested: int
    mismatches: tuple[Mismatch, ...]


def compare_rows(compiled: Compiled, path: Path, deadline: Deadline = NO_LIMIT) -> Comparison:
    """Test one fold of a design, given by its path. A fault in an expression is bad input."""
    design, evaluator = compiled.design, Evaluator(deadline)
    rows: dict[str, list[_Values]] = {"zig": [], "zag": []}
    for row in rows_shown(compiled, path):
        values = tuple(NO_VALUE if value is None else value for value in row.values)
        rows["zag" if row.mirrored else "zig"].append(values)
    scope = bind(design.program, design.parameters, evaluator)
    scope |= {"zigs": tuple(rows["zig"]), "zags": tuple(rows["zag"])}
    blocks = [node.children[0] for node in design.program.expectations]
    tested, mismatches = 0, []
    try:
        for node, variables in statements(blocks, scope, evaluator):
            tested += 1
            if message := _fault(node, variables, rows[node.children[0].text], evaluator):
                mismatches.append(Mismatch(node.place, message))
            if len(mismatches) == MOST_MISMATCHES:
                break
    except InputError:
        # An expression may well fail on a row that is wrong or missing, which is the real fault.
        if not mismatches:
            raise
    return Comparison(tested, tuple(mismatches))


def _fault(node: Node, scope: Scope, rows: Sequence[_Values], evaluator: Evaluator) -> str | None:
    travel, which, what = node.children
    number = evaluator.integer(which, scope, 1, limits.INTEGER, f"the number of a {travel.text}")
    wanted = items_of(evaluator.typed(what, scope, str, tuple))
    expected = tuple(value for value in wanted if type(value) is int and value >= 0)
    if len(expected) < len(wanted):
        raise what.error("type", "a row shows a bit string, or a list of integers from 0 up")
    claim = f"{travel.text} {number:,} should show {_spelled(expected)}"
    if number > len(rows):
        return f"{claim}, but the fold completes only {count(len(rows), travel.text)}"
    if rows[number - 1] != expected:
        return f"{claim}, but its beads show {_spelled(rows[number - 1])}"
    return None


def _spelled(values: _Values) -> str:
    words = ["?" if value == NO_VALUE else str(value) for value in values]
    gap = "" if all(len(word) == 1 for word in words) else " "
    return gap.join(words) or "nothing"
