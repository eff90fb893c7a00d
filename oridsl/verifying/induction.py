"""Derives the states of docs/closure.md from the seed, and finds each in the certificate."""

from __future__ import annotations

from collections import defaultdict, deque
from typing import NamedTuple

from oridsl import limits
from oridsl.errors import bad_input
from oridsl.verifying.document import Document
from oridsl.verifying.surroundings import View, surroundings
from oridsl.verifying.tables import Tables, need

Laid = tuple[int, str]
"""A position and the brick at it."""

Arrival = tuple[int, str] | None
"""The environment and the brick that led to a state, or None for the seed."""


class _State(NamedTuple):
    position: int
    behind: tuple[Laid, ...]
    above: tuple[Laid, ...]
    offset: int


def check_closed(tables: Tables, document: Document) -> None:
    """The environments and transitions must be just those that the seed can lead to."""
    edges = _Induction(tables, document["environments"]).edges()
    need(edges, "no row can be laid beneath the seed")
    unmet = set(range(len(document["environments"]))) - {target for _, target in edges}
    need(not unmet, f"nothing leads to environment {min(unmet, default=0)}")
    listed: set[tuple[Arrival, int]] = {(None, target) for target in document["initial"]}
    listed |= {((source, brick), target) for source, brick, target in document["transitions"]}
    for arrival, target in sorted(edges ^ listed, key=str):
        source = "environment {} by {}".format(*arrival) if arrival else "the seed"
        transition = f"the transition from {source} to environment {target}"
        need((arrival, target) in listed, f"{transition} is missing")
        need((arrival, target) in edges, f"{transition} cannot happen")
    once = len(listed) == len(document["initial"]) + len(document["transitions"])
    need(once, "a transition is given twice")


class _Induction:
    """One pass. A state whose row above is too short waits for pairs, known or yet to come."""

    def __init__(self, tables: Tables, environments: list[Document]) -> None:
        self.tables, self.environments = tables, environments
        self.numbers = {
            (e["submodule"], e["starts"], frozenset(map(tuple, e["beads"])), *e["successor"]): n
            for n, e in enumerate(environments)
        }
        self.found: dict[tuple[View, tuple[str, ...]], list[int]] = {}
        self.before: dict[Laid, dict[Laid, None]] = defaultdict(dict)
        self.waiting: dict[Laid, list[tuple[Arrival, _State]]] = defaultdict(list)
        self.pending: deque[tuple[Arrival, _State]] = deque()
        self.shown: dict[_State, list[int]] = {}

    def edges(self) -> set[tuple[Arrival, int]]:
        positions, start = self.tables.positions, self.tables.start
        for index, position in enumerate(positions):
            for following in position["follow"]:
                if (brick := positions[following]["brick"]) is not None:
                    self._pair((index, position["brick"]), (following, brick))
        turner = start, positions[start]["brick"]
        for first in positions[start]["follow"]:
            self.pending += [(None, _State(first, (turner,), (b,), 0)) for b in self.before[turner]]
        edges: set[tuple[Arrival, int]] = set()
        seen: set[tuple[Arrival, _State]] = set()
        while self.pending:
            arrival, state = item = self.pending.popleft()
            if item in seen:
                continue
            seen.add(item)
            if len(seen) + len(self.pending) > limits.CERTIFIED_STATES:
                raise bad_input("limit", f"more states than the limit, {limits.CERTIFIED_STATES:,}")
            last, wanted = state.above[-1], self.tables.at(state.position)["width"]
            covered = state.offset + self._columns(state.above)
            if not self.tables.bricks[last[1]].turner and covered <= wanted + self.tables.delay:
                self.waiting[last].append(item)
                self.pending += [(arrival, _longer(state, each)) for each in self.before[last]]
                continue
            if state not in self.shown:
                self.shown[state] = self._fold(state, covered)
            edges.update((arrival, number) for number in self.shown[state])
        return edges

    def _pair(self, earlier: Laid, later: Laid) -> None:
        if earlier not in self.before[later]:
            self.before[later][earlier] = None
            self.pending += [(way, _longer(state, earlier)) for way, state in self.waiting[later]]

    def _columns(self, row: tuple[Laid, ...]) -> int:
        bricks = (self.tables.bricks[name] for _, name in row)
        return sum(brick.width for brick in bricks if not brick.turner)

    def _fold(self, state: _State, covered: int) -> list[int]:
        """The environments of a state. What folds in them is queued."""
        tables, here = self.tables, self.tables.at(state.position)
        end = covered if tables.bricks[state.above[-1][1]].turner else None

        def fits(submodule: Document, column: int) -> bool:
            if submodule["turner"]:
                return end == column
            return end is None or column + submodule["width"] <= end

        if not fits(here, 0):
            return []
        position, numbers = tables.positions[state.position], []
        if position["final"] and (here["turner"] or end == here["width"]):
            numbers += self._find(state, ())
        for following in position["follow"]:
            if here["turner"] or fits(tables.at(following), here["width"]):
                successor = tuple(tables.at(following)["types"][: tables.delay - 1])
                for number in self._find(state, successor):
                    numbers.append(number)
                    for fold in self.environments[number]["folds"]:
                        self._lay(state, number, fold["brick"], following)
        return numbers

    def _find(self, state: _State, successor: tuple[str, ...]) -> list[int]:
        behind, above = (tuple(name for _, name in row) for row in (state.behind, state.above))
        name, westward = (
            self.tables.at(state.position)["name"],
            self.tables.westward[state.position],
        )
        view = View(name, westward, behind, above, state.offset)
        if (view, successor) not in self.found:
            starts, numbers = self.tables.bricks[behind[-1]].ends, []
            for beads in surroundings(self.tables, view):
                key = name, starts, beads, *successor
                where = f"after {behind[-1]}, under {', '.join(above)}"
                need(key in self.numbers, f"the environment of {name} {where} is missing")
                numbers.append(self.numbers[key])
                self._check_bricks(numbers[-1], len(beads))
            self.found[view, successor] = numbers
        return self.found[view, successor]

    def _check_bricks(self, number: int, beads: int) -> None:
        environment = self.environments[number]
        need(len(environment["beads"]) == beads, f"environment {number} gives a bead twice")
        name, starts = environment["submodule"], environment["starts"]
        for fold in environment["folds"]:
            brick = self.tables.bricks.get(fold["brick"])
            own = brick and (brick.submodule, brick.starts) == (name, starts)
            need(own, f"{fold['brick']} is no brick of {name} that starts at the {starts}")

    def _lay(self, state: _State, number: int, name: str, following: int) -> None:
        brick, laid = self.tables.bricks[name], (state.position, name)
        if brick.ends is None:
            return
        self._pair(state.behind[-1], laid)
        behind, above, offset = (*state.behind, laid), state.above, state.offset - brick.width
        if brick.turner:
            behind, above, offset = (laid,), state.behind[-1:], 0
        while self._columns(behind[1:]) > self.tables.delay:
            behind = behind[1:]
        while above[1:] and (edge := offset + self._columns(above[:1])) <= -2:
            above, offset = above[1:], edge
        self.pending.append(((number, name), _State(following, behind, above, offset)))


def _longer(state: _State, earlier: Laid) -> _State:
    return state._replace(above=(*state.above, earlier))
