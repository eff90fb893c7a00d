"""The pairs of bead types that synthesis may make into rules."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable
from itertools import product

from oridsl.closure.rows.scenes import Occupant
from oridsl.language.design import Design, Submodule
from oridsl.model.lattice import Site
from oridsl.model.system import Pair, pair
from oridsl.synthesis.cases import Requirement, known_beads

LINE_ABOVE = -1
"""The bottom line of the row above, in a brick's own frame."""


class Candidates:
    """A pair needs a bead of a submodule with `rules ?`, and must not be forbidden.

    The search is smaller, and its result easier to read, if it is `confined`. In a design with
    an interface a submodule then bonds only with itself, with the submodules before and after
    it, with loose beads beside it, and with what it reads. Those that are `leaning` may also
    bond with the whole bottom line of the row above. That is a strategy and no part of the design,
    so its failure refutes nothing.
    """

    def __init__(
        self,
        design: Design,
        cases: Iterable[Requirement],
        confined: bool,
        leaning: Collection[str] = (),
    ) -> None:
        self.design, self.known, self.leaning = design, known_beads(design), leaning
        # Submodules may share a type. It then belongs to one that is open, if any is.
        submodules = sorted(design.submodules.values(), key=lambda s: (s.open_rules, s.is_open))
        self.owner = {each: submodule.name for submodule in submodules for each in submodule.types}
        self._open = {each for sub in submodules if sub.open_rules for each in sub.types}
        self.confined = confined and any(submodule.senses for submodule in submodules)
        self.chained: set[Pair] = set()
        """The submodules, or loose types, that follow each other in the transcript."""
        self._met: set[tuple[str, str]] = set()
        for case in cases:
            self._note(case)

    def _note(self, case: Requirement) -> None:
        subject = case.subject(self.design)
        beside = {*case.successor, *subject.types}
        for site, occupant in case.occupants:
            types = self.types_at(occupant)
            if site == case.head:
                beside.update(types)
            loose_and_beside = types[0] not in self.owner and site[1] >= 0
            if site in subject.senses or loose_and_beside or self.leans_on(subject, site, occupant):
                self._met.update((subject.name, each) for each in types)
        self.chained.update(pair(subject.name, self.owner.get(each, each)) for each in beside)

    def leans_on(self, subject: Submodule, site: Site, occupant: Occupant) -> bool:
        """A spacer's rules are settled early, so it leans only on what is settled before it."""
        if subject.name not in self.leaning or site[1] != LINE_ABOVE:
            return False
        return subject.kind != "spacer" or self._open.isdisjoint(self.types_at(occupant))

    def types_at(self, occupant: Occupant) -> tuple[str, ...]:
        """The occupant's type or, while its brick is open, every type that it may have."""
        if occupant.site is None:
            return (occupant.name,)
        if occupant in self.known:
            return (self.known[occupant],)
        return self.design.submodules[self.design.bricks[occupant.name].submodule].types

    def ends_of(self, occupant: Occupant) -> tuple[str, str]:
        """The first and the last type of the brick that an occupant belongs to."""
        types = self.design.submodules[self.design.bricks[occupant.name].submodule].types
        return types[0], types[-1]

    def allow(self, a: str, b: str) -> bool:
        if not (a in self._open or b in self._open) or pair(a, b) in self.design.forbidden:
            return False
        if not self.confined:
            return True
        first, second = self.owner.get(a, a), self.owner.get(b, b)
        chained = pair(first, second) in self.chained
        return chained or (first, b) in self._met or (second, a) in self._met

    def among(self, nascent: Iterable[str], others: Iterable[str]) -> set[Pair]:
        return {pair(a, b) for a, b in product(nascent, others) if self.allow(a, b)}

    def by_holder(self, rules: Iterable[Pair]) -> dict[str, list[Pair]]:
        """The rules of each submodule with `rules ?`, its own bead first. A reader is preferred."""
        turned = [(b, a) if a not in self._open or self._reads(b, a) else (a, b) for a, b in rules]
        grouped: dict[str, list[Pair]] = defaultdict(list)
        for rule in sorted(turned):
            grouped[self.owner[rule[0]]].append(rule)
        return grouped

    def _reads(self, reader: str, shown: str) -> bool:
        return reader in self._open and (self.owner[reader], shown) in self._met
