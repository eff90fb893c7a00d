"""The bead types of a design, and the lists and rules that name them."""

import re
from itertools import product

from oridsl import limits
from oridsl.errors import suggestion
from oridsl.language.diagnostics import Diagnostics
from oridsl.language.syntax import Node
from oridsl.model.system import Pair, pair

_NUMBERED = re.compile(r"(.*?)([0-9]{1,18})", re.DOTALL)


def spelled(node: Node, owner: str = "") -> list[str]:
    """The names in a word or a range. Inside `owner`, a bare number is one of its own beads."""
    if node.kind != "word_range":
        return [f"{owner}.{node.text}" if owner and node.kind == "integer" else node.text]
    first, last = node.children
    low, high = _NUMBERED.fullmatch(spelled(first, owner)[0]), _NUMBERED.fullmatch(last.text)
    if not (low and high and high[1] in ("", low[1])):
        raise node.error("range", "the ends of a range must differ only in a final number")
    start, end = int(low[2]), int(high[2])
    if abs(end - start) >= limits.BEAD_TYPES:
        raise node.error("limit", f"more than the limit of {limits.BEAD_TYPES:,} bead types")
    padded = {len(each) for each in (low[2], high[2]) if each[0] == "0" and len(each) > 1}
    digits, by = max(padded, default=0), 1 if start <= end else -1
    if len(padded) > 1 or str(start).zfill(digits) != low[2]:
        raise node.error("range", "the ends of a range must have their zeros padded alike")
    return [low[1] + str(number).zfill(digits) for number in range(start, end + by, by)]


class BeadTypes:
    """Declared types, each with its declaration, and the beads of each submodule."""

    def __init__(self) -> None:
        self.declared: dict[str, Node] = {}
        self.groups: dict[str, tuple[str, ...]] = {}
        self._pairs_spelled = 0

    def declare(self, names: list[str], node: Node) -> None:
        for name in names:
            if not name or not name.isprintable() or " " in name:
                raise node.error("type-name", "a bead type's name is printable and has no spaces")
            self.declared.setdefault(name, node)
        if len(self.declared) > limits.BEAD_TYPES:
            raise node.error("limit", f"more than the limit of {limits.BEAD_TYPES:,} bead types")

    def resolve(self, node: Node, owner: str = "") -> list[str]:
        """The types that a word, a range or a submodule's name stands for."""
        if node.kind == "name" and node.text in self.groups:
            return list(self.groups[node.text])
        names = spelled(node, owner)
        for name in names:
            if name not in self.declared:
                hint = suggestion(name, self.declared) or "declare it with `types`"
                raise node.error("unknown-name", f"there is no bead type {name}", hint)
        return names

    def pairs(self, block: Node, owner: str, diagnostics: Diagnostics) -> dict[Pair, Node]:
        """The pairs in a `rules` or `forbid` block, each with the line that gives it."""
        found: dict[Pair, Node] = {}
        for rule in block.children:
            sides: list[set[str]] = [set(), set()]
            for side, listed in zip(sides, rule.children, strict=True):
                for node in listed.children:
                    with diagnostics.catching():
                        side.update(self.resolve(node, owner))
            self._pairs_spelled += len(sides[0]) * len(sides[1])
            if self._pairs_spelled > limits.RULES:
                raise rule.error("limit", f"more than the limit of {limits.RULES:,} rules")
            found.update((pair(a, b), rule) for a, b in product(*sides))
        return found
