"""Names that are built from a stem and numbers, such as `A[bit]`."""

import re

from oridsl import limits
from oridsl.language.evaluate import Evaluator, Scope
from oridsl.language.syntax import Node


def spelled_name(node: Node, evaluator: Evaluator, scope: Scope) -> str:
    """A name, or a stem with the numbers in its brackets written after it."""
    if node.kind == "name":
        return node.text
    stem, *indices = node.children
    numbers = (evaluator.integer(each, scope, 0, limits.INTEGER, "this number") for each in indices)
    return stem.text + "".join(map(str, numbers))


def family_members(stem: str, names: list[str]) -> list[str]:
    """The names that `stem[...]` can stand for."""
    return [name for name in names if re.fullmatch(re.escape(stem) + r"-?[0-9]+", name)]
