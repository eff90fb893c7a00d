"""What a choice of bead types must satisfy, as comparisons between sums of pairs of labels."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from functools import reduce
from typing import NamedTuple

from oridsl.language.design import Typing
from oridsl.model.system import Pair, Rules, pair

ONE = -1
"""Stands in a sum for the number 1."""

PairSum = tuple[int, ...]
"""The numbers of some pairs of labels, sorted. Each pair counts 1 if its labels attract."""


class Contest(NamedTuple):
    """The highest of the `winners` must exceed each of the `losers` by at least `lead`."""

    winners: tuple[PairSum, ...]
    losers: tuple[PairSum, ...]
    lead: int


class Assignment(NamedTuple):
    """A type for each label and the rules between types, all by number.

    The types run from 0 with no gap, and a rule has its lower type first.
    """

    type_of: tuple[int, ...]
    rules: frozenset[tuple[int, int]]

    @classmethod
    def of(cls, type_of: Iterable[int], rules: Iterable[tuple[int, int]]) -> Assignment:
        """Number the types in the order in which the labels first take them."""
        number: dict[int, int] = {}
        numbered = tuple(number.setdefault(each, len(number)) for each in type_of)
        kept = ((number[a], number[b]) for a, b in rules if a in number and b in number)
        return cls(numbered, frozenset((min(rule), max(rule)) for rule in kept))

    @property
    def types(self) -> int:
        return max(self.type_of) + 1

    @property
    def size(self) -> tuple[int, int]:
        """What is minimised: first the types, and then the rules."""
        return self.types, len(self.rules)

    def attracts(self, first_label: int, second_label: int) -> bool:
        a, b = self.type_of[first_label], self.type_of[second_label]
        return (min(a, b), max(a, b)) in self.rules


class Contests:
    """The contests of one subject, and the pairs of labels that they mention.

    If some contest asks for more than the folds need, `why_inexact` says why.
    """

    def __init__(self, labels: Sequence[str], original: Typing) -> None:
        self.labels = labels
        self.pairs: list[tuple[int, int]] = []
        self.all: dict[Contest, None] = {}
        self.why_inexact = ""
        self._label_number = {label: number for number, label in enumerate(labels)}
        self._pair_number: dict[Pair, int] = {}
        first_with = {original.type_of[label]: self._label_number[label] for label in labels}
        self.original = Assignment.of(
            (first_with[original.type_of[label]] for label in labels),
            (
                (first_with[a], first_with[b])
                for a, b in original.rules
                if a in first_with and b in first_with
            ),
        )

    def number(self, a: str, b: str) -> int:
        """The number of a pair of labels."""
        key = pair(a, b)
        if key not in self._pair_number:
            self._pair_number[key] = len(self.pairs)
            self.pairs.append((self._label_number[key[0]], self._label_number[key[1]]))
        return self._pair_number[key]

    def add(self, winners: Iterable[PairSum], losers: Iterable[PairSum], lead: int) -> None:
        """Add a contest, less the sums that cannot be highest and the terms that all sums share."""
        sides = [_maximal(winners), _maximal(losers)]
        if not sides[1]:
            return
        shared = reduce(set.intersection, (set(terms) for side in sides for terms in side))
        if shared:
            common = reduce(Counter.__and__, (Counter(terms) for side in sides for terms in side))
            sides = [
                tuple(tuple(sorted((Counter(terms) - common).elements())) for terms in side)
                for side in sides
            ]
        self.all[Contest(sides[0], sides[1], lead)] = None

    def keep(self, a: str, b: str) -> None:
        """Require that two labels attract if they did in the original, and else do not."""
        alone = (self.number(a, b),)
        if self.original.attracts(*self.pairs[alone[0]]):
            self.all[Contest((alone,), ((),), 1)] = None
        else:
            self.all[Contest(((),), (alone,), 0)] = None

    def in_standard_order(self) -> tuple[list[tuple[int, int]], list[Contest]]:
        """The pairs that are in use and the contests over them, whatever order they came in.

        So a random seed gives the same result if the checker lists its environments otherwise.
        """
        used = {term for each in self.all for terms in each.winners + each.losers for term in terms}
        old_numbers = sorted(used - {ONE}, key=self.pairs.__getitem__)
        new = {old: number for number, old in enumerate(old_numbers)} | {ONE: ONE}

        def renumbered(side: Iterable[PairSum]) -> tuple[PairSum, ...]:
            return tuple(sorted(tuple(sorted(new[term] for term in terms)) for terms in side))

        contests = (Contest(renumbered(won), renumbered(lost), by) for won, lost, by in self.all)
        return [self.pairs[old] for old in old_numbers], sorted(contests)

    def typing(self, assignment: Assignment) -> Typing:
        """The assignment by name. The types are called 1, 2, 3 and so on."""
        names = [str(number + 1) for number in range(assignment.types)]
        type_of = zip(self.labels, assignment.type_of, strict=True)
        return Typing(
            {label: names[number] for label, number in type_of},
            Rules.of((names[a], names[b]) for a, b in assignment.rules),
        )


def occurrences(terms: PairSum) -> list[tuple[int, int]]:
    """Each term with how often it has stood in the sum before, so that repeats stay distinct."""
    return [(term, position - terms.index(term)) for position, term in enumerate(terms)]


def _maximal(sums: Iterable[PairSum]) -> tuple[PairSum, ...]:
    """The sums that are no part of another."""
    kept: dict[PairSum, set[tuple[int, int]]] = {}
    for terms in sorted(set(sums), key=len, reverse=True):
        members = set(occurrences(terms))
        if not any(map(members.issubset, kept.values())):
            kept[terms] = members
    return tuple(sorted(kept))
