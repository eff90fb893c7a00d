"""Removes ε-transitions and strings, since the architecture reads one letter in each period."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence

from oridsl import limits
from oridsl.automata.automaton import Automaton, Transition, Word, unused_name

Route = tuple[Transition, ...]
"""Transitions as their author wrote them, taken one after another."""


def single_steps(
    automaton: Automaton, transitions: Sequence[Transition]
) -> dict[Transition, Route] | None:
    """Transitions on one letter that do the work of these, each with the route that it ends.

    A state takes over the transitions of those that it reaches on ε. A string passes through
    added states, such as `p·a` after the a of `ab` from p. What cannot be reached is left out,
    and the order stays the author's. The result is None if it would exceed the limit.
    """
    spelling = _Spelling(automaton, transitions)
    found: dict[Transition, tuple[int, Route]] = {}
    states = [automaton.initial]
    for state in states:  # The list grows as states are reached.
        for position, step, route in spelling.steps_from(state):
            found.setdefault(step, (position, route))
            if len(found) > limits.TRANSITIONS:
                return None
            if step.target not in states and not spelling.is_added(step.target):
                states.append(step.target)
    return {step: found[step][1] for step in sorted(found, key=lambda step: found[step][0])}


class _Spelling:
    def __init__(self, automaton: Automaton, transitions: Sequence[Transition]) -> None:
        self._automaton = automaton
        self._own = {*automaton.states, automaton.accepting_sink}
        self._added: dict[tuple[str, Word], str] = {}
        self._leaving: dict[str, list[tuple[int, Transition, Word]]] = defaultdict(list)
        for position, transition in enumerate(transitions):
            letters = automaton.letters_read(transition)
            self._leaving[transition.origin].append((position, transition, letters))

    def is_added(self, state: str) -> bool:
        return state in self._added.values()

    def steps_from(self, state: str) -> Iterator[tuple[int, Transition, Route]]:
        """The steps of each transition that a state can take after any number on ε.

        The search is breadth first, so a state is reached by a shortest route on ε.
        """
        arrivals: dict[str, Transition | None] = {state: None}
        reached = [state]
        taken: set[tuple[Word, str]] = set()
        for origin in reached:
            for position, transition, letters in self._leaving[origin]:
                if not letters and transition.target not in arrivals:
                    arrivals[transition.target] = transition
                    reached.append(transition.target)
                elif letters and (letters, transition.target) not in taken:
                    taken.add((letters, transition.target))
                    approach = _route_to(origin, arrivals)
                    for step, route in self._spelt(state, approach, transition, letters):
                        yield position, step, route

    def _spelt(
        self, state: str, route: Route, transition: Transition, letters: Word
    ) -> Iterator[tuple[Transition, Route]]:
        """One step for each letter. The first ends the route on ε, the last the transition."""
        *first, last = letters
        for count, letter in enumerate(first, 1):
            inside = self._inside(transition.origin, tuple(first[:count]))
            yield Transition(state, letter, inside), route
            state, route = inside, ()
        yield Transition(state, last, transition.target), (*route, transition)

    def _inside(self, origin: str, letters: Word) -> str:
        """The added state after these letters. Strings from one state share their beginnings."""
        if (origin, letters) not in self._added:
            taken = self._own.union(self._added.values())
            self._added[origin, letters] = unused_name("·".join((origin, *letters)), taken)
        return self._added[origin, letters]


def _route_to(state: str, arrivals: dict[str, Transition | None]) -> Route:
    backward = []
    while arrival := arrivals[state]:
        backward.append(arrival)
        state = arrival.origin
    return tuple(reversed(backward))
