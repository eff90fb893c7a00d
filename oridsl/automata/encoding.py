"""The automaton that the architecture runs: the paper's A$, with a code for everything."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import count

from oridsl import limits
from oridsl.automata.automaton import Automaton, Codes, Transition, Word
from oridsl.automata.elimination import Route, single_steps
from oridsl.errors import bad_input
from oridsl.formats.text import quoted
from oridsl.language.values import Value


@dataclass(frozen=True)
class Encoding:
    """`transitions` are f1 to fn. `states` and `letters` give each name's bit string.

    `routes` tells each of f1 to fn in the author's transitions, and `added_states` are those that
    lie inside strings. Unless `whole`, only the transitions on one word's letters are here.
    """

    transitions: tuple[Transition, ...]
    states: Mapping[str, str]
    letters: Mapping[str, str]
    initial: str
    end_marker: str
    accepting_sink: str
    routes: Mapping[Transition, Route]
    added_states: frozenset[str]
    whole: bool

    def parameters(self, word: Word) -> dict[str, Value]:
        """The parameters of the shipped `nfa.ori`."""
        return {
            "origins": tuple(self.states[each.origin] for each in self.transitions),
            "letters": tuple(self.letters[each.letter] for each in self.transitions),
            "targets": tuple(self.states[each.target] for each in self.transitions),
            "initial": self.states[self.initial],
            "word": tuple(self.letters[letter] for letter in (*word, self.end_marker)),
        }

    def to_json(self) -> dict[str, object]:
        return {
            "states": dict(self.states),
            "letters": dict(self.letters),
            "transitions": [list(each) for each in self.transitions],
        }


def encode(automaton: Automaton, word: Word | None = None) -> Encoding:
    """Add the end marker and the accepting sink, keep single letters only, and assign codes.

    With n transitions at most n + 1 states can be reached, so n bits name them all. An automaton
    that is too large keeps only the transitions that read no letter outside `word`.
    """
    codes, marker, sink = automaton.codes, automaton.end_marker, automaton.accepting_sink
    marked = automaton.marked_transitions
    routes = single_steps(automaton, marked)
    whole = routes is not None
    if routes is None and word is not None:
        present = {*word, marker}
        useful = [each for each in marked if present.issuperset(automaton.letters_read(each))]
        routes = single_steps(automaton, useful)
    if routes is None:
        message = f"more transitions can be reached than the limit, {limits.TRANSITIONS}"
        hint = f"they are counted once ε and strings are removed, with those on {marker}"
        raise bad_input("limit", message, hint=hint)
    rank = {each: index for index, each in enumerate(codes.transitions)}
    kept = sorted(routes, key=lambda each: rank.get(each, len(rank)))

    reached = dict.fromkeys([automaton.initial, *(each.target for each in kept)])
    own = dict.fromkeys([*automaton.states, sink])
    added = [state for state in reached if state not in own]
    states = [*(state for state in own if state in reached), *added]
    state_rule = f"one for each transition that can be reached, those on {marker} included"
    letters = [*automaton.alphabet, marker]
    letter_bits = max(1, (len(letters) - 1).bit_length(), *map(len, codes.letters.values()))
    letter_rule = f"all are of one length, enough for the {len(letters)} letters with {marker}"
    return Encoding(
        tuple(kept),
        _assign(codes, "states", states, len(kept), state_rule),
        _assign(codes, "letters", letters, letter_bits, letter_rule),
        automaton.initial,
        marker,
        sink,
        routes,
        frozenset(added),
        whole,
    )


def _assign(codes: Codes, kind: str, names: list[str], bits: int, rule: str) -> dict[str, str]:
    """The fixed codes, and for the other names the smallest that are left."""
    fixed = codes.states if kind == "states" else codes.letters
    owners: dict[str, str] = {}
    for name in (name for name in names if name in fixed):
        code, place = fixed[name], codes.places.get((kind, name))
        if len(code) != bits or code.strip("01"):
            message = f"the code of {quoted(name)} must be {bits} bits, not {quoted(code)}"
            raise bad_input("bad-code", message, place, rule)
        if owners.setdefault(code, name) != name:
            message = f"{quoted(name)} has the same code as {quoted(owners[code])}"
            raise bad_input("bad-code", message, place)
    every = (format(number, f"0{bits}b")[:bits] for number in count())
    free = (code for code in every if code not in owners)
    return {name: fixed[name] if name in fixed else next(free) for name in names}
