"""Facts 3 (Known) and 4 (Folds well): folds a piece again, by equation (1) with any arity."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

from oridsl.verifying.document import Document
from oridsl.verifying.tables import Rejected, need

Site = tuple[int, int]
OFFSETS = {"E": (1, 0), "SE": (0, 1), "SW": (-1, 1), "W": (-1, 0), "NW": (0, -1), "NE": (1, -1)}


class StatedBead(NamedTuple):
    type: str
    position: int | None
    spent: int


UNKNOWN = StatedBead("", None, -1)
"""A forgotten bead, or a site that the state does not describe."""

Look = Callable[[Site], StatedBead | None]
"""What lies at an offset from the head."""

Bonding = tuple[Site, tuple[Site, ...]]
"""A move: where the new bead goes, and the sites that it bonds to."""


class Growth(NamedTuple):
    """An outcome so far: the `heads` from the origin on, and the beads that are new or changed."""

    heads: tuple[Site, ...]
    changes: dict[Site, StatedBead]


def around(site: Site) -> list[Site]:
    return [(site[0] + dx, site[1] + dy) for dx, dy in OFFSETS.values()]


class Refolder:
    """The pieces of a certificate's system. It counts the distinct steps, and their margins."""

    def __init__(self, document: Document) -> None:
        system = document["system"]
        self.delay, self.arity, self.word = system["delay"], system["arity"], system["transcript"]
        need(self.word, "the transcript is empty")
        need(self.arity is None or self.arity >= 0, "the arity is negative")
        self.partners: dict[str, set[str]] = defaultdict(set)
        for a, b in system["rules"]:
            self.partners[a].add(b)
            self.partners[b].add(a)
        need(not (document["flat"] and document["instances"]), "a flat system has no submodules")
        self.submodules: dict[int, Document] = {}
        end, listed = 0, document["submodules"]
        for position, number in document["instances"]:
            need(0 <= number < len(listed), f"there is no submodule {number}")
            length = listed[number]["length"]
            fits = end <= position < position + length <= len(self.word)
            need(fits, f"the submodule at position {position} has no room there")
            self.submodules[position], end = listed[number], position + length
        span = range(-self.delay - 1, self.delay + 2)
        self._disc = [(x, y) for x in span for y in span if x + y in span]
        self.best: dict[object, list[Bonding]] = {}
        self.margins: set[int] = set()

    def length(self, position: int) -> int:
        return self.submodules[position]["length"] if position in self.submodules else 1

    def outcomes(
        self, position: int, starts: str | None, look: Look
    ) -> list[tuple[Growth, str | None]]:
        """Each outcome that does not halt, with the height at which it ends."""
        growth = Growth(((0, 0),), {})
        if position not in self.submodules:
            moves = self._best_moves(position, look, growth)
            need(moves, f"the bead at position {position} is trapped")
            need(len(moves) == 1, f"the bead at position {position} ties")
            return [(self._grown(growth, position, moves[0], look), None)]
        submodule = self.submodules[position]
        for option in submodule["options"]:
            if option and all(_fits(brick, starts, look) for brick in option):
                found = [self._follow(position, brick, option, look) for brick in option]
                if None not in found:
                    pairs = zip(found, option, strict=True)
                    return [(each, b["ends"]) for each, b in pairs if each and not b["halts"]]
        raise Rejected(f"{submodule['name']} at position {position} folds into no declared brick")

    def _follow(
        self, position: int, brick: Document, option: list[Document], look: Look
    ) -> Growth | None:
        """The brick, if at each of its beads the best moves are just those of its option."""
        path, growth = brick["path"], Growth(((0, 0),), {})
        length = self.length(position)
        whole = len(path) <= length if brick["halts"] else len(path) == length
        need(whole, f"the brick {brick['name']} has not the length of its submodule")
        for index, direction in enumerate(path):
            moves = self._best_moves(position + index, look, growth)
            alike = (each["path"] for each in option if each["path"][:index] == path[:index])
            wanted = {OFFSETS[way] for other in alike for way in other[index : index + 1]}
            if sorted(site for site, _ in moves) != sorted(wanted):
                return None
            [move] = [each for each in moves if each[0] == OFFSETS[direction]]
            growth = self._grown(growth, position + index, move, look)
        if brick["halts"] and self._best_moves(position + len(path), look, growth):
            return None
        return growth

    def _grown(self, growth: Growth, position: int, move: Bonding, look: Look) -> Growth:
        (x, y), ((dx, dy), bonded) = growth.heads[-1], move
        spent = 0 if self.arity is None else len(bonded)
        growth.changes[x + dx, y + dy] = StatedBead(self.word[position], position, spent)
        for site in [(x + bx, y + by) for bx, by in bonded] if spent else ():
            partner = growth.changes.get(site) or look(site)
            assert partner is not None
            growth.changes[site] = partner._replace(spent=partner.spent + 1)
        return Growth((*growth.heads, (x + dx, y + dy)), growth.changes)

    def _best_moves(self, position: int, look: Look, growth: Growth) -> list[Bonding]:
        """The moves of highest score, by offsets from the head."""
        x, y = growth.heads[-1]
        sites = [(x + dx, y + dy) for dx, dy in self._disc]
        beads = [growth.changes.get(site) or look(site) for site in sites]
        nascent = [self.word[(position + k) % len(self.word)] for k in range(self.delay)]
        key = (*nascent, *[bead and (bead.type, bead.spent) for bead in beads])
        if key not in self.best:
            grid = {site: bead for site, bead in zip(self._disc, beads, strict=True) if bead}
            scored = list(self._scores(grid, (0, 0), nascent))
            ranks = sorted({score for _, score in scored}, reverse=True)
            self.margins.update(ranks[0] - rival for rival in ranks[1:2])
            self.best[key] = [move for move, score in scored if score == ranks[0]]
        return self.best[key]

    def _scores(
        self, grid: dict[Site, StatedBead], head: Site, nascent: Sequence[str]
    ) -> Iterator[tuple[Bonding, int]]:
        """Each move of the first nascent bead, with the most bonds that it and the rest form."""
        for site in _known(grid, [head, *around(head)]):
            if site in grid:
                continue
            for bonded in self._bond_sets(grid, head, site, nascent[0]):
                further = 0
                if nascent[1:]:
                    grown = grid | {site: StatedBead(nascent[0], None, len(bonded))}
                    for other in bonded:
                        grown[other] = grid[other]._replace(spent=grid[other].spent + 1)
                    scores = (score for _, score in self._scores(grown, site, nascent[1:]))
                    further = max(scores, default=0)
                yield (site, bonded), len(bonded) + further

    def _bond_sets(
        self, grid: dict[Site, StatedBead], head: Site, site: Site, bead_type: str
    ) -> list[tuple[Site, ...]]:
        """The sets of bonds that a new bead may form. It never bonds with the bead before it."""
        liked = self.partners[bead_type]
        near = [each for each in _known(grid, around(site)) if each in grid and each != head]
        possible = [each for each in near if grid[each].type in liked]
        if self.arity is None:  # A bond that is left out could only lower the score.
            return [tuple(possible)]
        possible = [each for each in possible if grid[each].spent < self.arity]
        sizes = range(min(self.arity, len(possible)) + 1)
        return [bonded for size in sizes for bonded in combinations(possible, size)]


def _known(grid: dict[Site, StatedBead], sites: list[Site]) -> list[Site]:
    """Fact 3 (Known), for sites that a look-ahead is about to take or touch."""
    need(UNKNOWN not in map(grid.get, sites), "a look-ahead reaches a site that is not known")
    return sites


def _fits(brick: Document, starts: str | None, look: Look) -> bool:
    """Whether a brick is declared for this height, and for the value that known beads show."""
    if starts is not None and brick["starts"] not in (None, starts):
        return False
    if brick["reads"] is None:
        return True
    sensed = [look((x, y)) for x, y in brick["senses"]]
    face = [bead.type for bead in sensed if bead and bead != UNKNOWN]
    return len(face) == len(sensed) and face in brick["faces"]
