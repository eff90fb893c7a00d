"""Turns the steps of an obligation into contests between their look-aheads."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations, permutations

from oridsl.deadline import Deadline
from oridsl.folding.reference import Conformation, foldable
from oridsl.minimising.contests import ONE, Contests, PairSum
from oridsl.model.lattice import Path, Site, neighbours, within_reach
from oridsl.model.obligation import Obligation
from oridsl.model.system import Move
from oridsl.proving.replay import TimedConformation, transcript_of

MOST_ELONGATIONS = 30_000
MOST_SUMS = 3_000
MOST_TERMS = 30
"""A step with more partial look-aheads, distinct sums or terms in a sum is not taken apart."""


class _TooLarge(Exception):
    """A step has passed one of the limits above."""


class StepReader:
    """Adds the contests under which steps go as they do under the original rules.

    If `keeps_bonds`, the arity can keep a bond from forming, so a move is a site with its bonds.
    """

    def __init__(self, contests: Contests, keeps_bonds: bool, deadline: Deadline) -> None:
        self._contests, self._keeps_bonds, self._deadline = contests, keeps_bonds, deadline

    def read(self, obligation: Obligation, only_after: Path | None = None) -> None:
        """Add each step of a proved obligation with nothing open, or only the one after a path."""
        environment = obligation.environment
        word = transcript_of(obligation, environment)
        conformation = TimedConformation(
            obligation.dynamics, environment.beads, environment.spent, self._deadline
        )
        pending: list[tuple[Move, ...]] = [()]
        while pending:
            done = pending.pop()
            if done:
                while len(conformation.moves) >= len(done):
                    conformation.retract()
                conformation.elongate(word[len(done) - 1], done[-1])
            prefix = bytes(move.direction for move in done)
            paths = [each.path for each in obligation.wanted if each.path.startswith(prefix)]
            directions = sorted({path[len(done)] for path in paths if path != prefix})
            if not directions:
                continue
            nascent = word[len(done) : len(done) + obligation.dynamics.delay]
            if self._keeps_bonds:
                moves = foldable(conformation, nascent)
            else:
                moves = [Move(direction, 0) for direction in directions]
            if only_after in (None, prefix):
                self._add_step(conformation, nascent, moves)
            pending += [(*done, move) for move in moves]

    def _add_step(
        self, conformation: Conformation, nascent: Sequence[str], moves: list[Move]
    ) -> None:
        arity = conformation.dynamics.arity if self._keeps_bonds else None
        try:
            sums = _LookAheads(self._contests, conformation, nascent, arity).by_move(moves)
        except _TooLarge:
            self._keep_every_pair(conformation, nascent)
            return
        wanted = [sums.pop(move) for move in moves]
        self._contests.add(wanted[0], set().union(*sums.values()), lead=1)
        for one, other in permutations(wanted, 2):
            self._contests.add(one, other, lead=0)

    def _keep_every_pair(self, conformation: Conformation, nascent: Sequence[str]) -> None:
        """The step goes as before if all the labels that can meet in it attract as before."""
        self._contests.why_inexact = "some steps have too many look-aheads to list"
        taken = conformation.types
        for index, label in enumerate(nascent):
            reach = within_reach(conformation.sites[-1:], taken, index + 1)
            others = {taken[site] for site in reach if site in taken}
            for other in sorted(others.union(nascent[index + 2 :])):
                self._contests.keep(label, other)


class _LookAheads:
    """Lays every look-ahead of one step as if all labels attracted, and notes which pairs meet."""

    def __init__(
        self,
        contests: Contests,
        conformation: Conformation,
        nascent: Sequence[str],
        arity: int | None,
    ) -> None:
        self._number, self._nascent, self._arity = contests.number, nascent, arity
        self._head = conformation.sites[-1]
        reach = within_reach([self._head], conformation.types, len(nascent))
        self._labels = {
            site: conformation.types[site] for site in reach & conformation.types.keys()
        }
        self._spent = {site: conformation.spent[site] for site in self._labels}
        self._elongations = 0

    def by_move(self, wanted: Sequence[Move]) -> dict[Move, set[PairSum]]:
        """The sums of the look-aheads that begin with each move.

        Under a bounded arity, a move exists only if all its bonds have rules. So each bond of the
        first bead counts 1 with a rule and −1 without: a move that does not exist then scores
        less than the same move without that bond, and can neither win nor tie. To keep the terms
        positive, every sum is raised by the same amount.
        """
        found: dict[Move, set[PairSum]] = {}
        wanted_directions = {move.direction for move in wanted}
        for direction, site in enumerate(neighbours(self._head)):
            if site in self._labels:
                continue
            if self._arity is None:
                bonded = self._partners(self._head, site)
                found[Move(direction, 0)] = set(self._sums(site, bonded, 0, []))
                continue
            is_wanted = direction in wanted_directions
            for bonded in self._bond_sets(self._head, site, largest_only=False):
                terms = [ONE] * min(self._arity, 5)
                if is_wanted:  # Elsewhere it does not matter which bonds a rival has.
                    terms[: len(bonded)] = self._pairs(0, bonded)
                mask = sum(1 << neighbours(site).index(other) for other in bonded)
                found[Move(direction, mask)] = set(self._sums(site, bonded, 0, terms))
        every = set().union(*found.values())
        if len(every) > MOST_SUMS or max(map(len, every)) > MOST_TERMS:
            raise _TooLarge
        return found

    def _sums(
        self, site: Site, bonded: Sequence[Site], depth: int, terms: list[int]
    ) -> Iterator[PairSum]:
        """Every way on, once the nascent bead at `depth` has taken a site with these bonds."""
        self._elongations += 1
        if self._elongations > MOST_ELONGATIONS:
            raise _TooLarge
        terms = terms + self._pairs(depth, bonded)
        is_last = depth + 1 == len(self._nascent)
        if is_last or not (free := [s for s in neighbours(site) if s not in self._labels]):
            yield tuple(sorted(terms))
            return
        self._labels[site], self._spent[site] = self._nascent[depth], len(bonded)
        for other in bonded:
            self._spent[other] += 1
        for near in free:
            for bonds in self._bond_sets(site, near, depth + 2 == len(self._nascent)):
                yield from self._sums(near, bonds, depth + 1, terms)
        for other in bonded:
            self._spent[other] -= 1
        del self._labels[site]

    def _pairs(self, depth: int, bonded: Iterable[Site]) -> list[int]:
        return [self._number(self._nascent[depth], self._labels[other]) for other in bonded]

    def _partners(self, last: Site, site: Site) -> tuple[Site, ...]:
        return tuple([near for near in neighbours(site) if near in self._labels and near != last])

    def _bond_sets(self, last: Site, site: Site, largest_only: bool) -> list[tuple[Site, ...]]:
        """The sets of beads with which a new bead can bond, as far as the arity goes."""
        partners = self._partners(last, site)
        if self._arity is None:
            return [partners]
        unspent = [other for other in partners if self._spent[other] < self._arity]
        most = min(self._arity, len(unspent))
        sizes = [most] if largest_only else range(most + 1)
        return [chosen for size in sizes for chosen in combinations(unspent, size)]
