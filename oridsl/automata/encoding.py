"""The automaton that the architecture runs: the paper's A$, with a code for everything."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import count

from oridsl import limits
from oridsl.automata.automaton import Automaton, Codes, Transition, Word
from oridsl.errors import bad_input
from oridsl.formats.text import quoted


@dataclass(frozen=True)
class Encoding:
    """`transitions` are f1 to fn. `states` and `letters` give each name's bit string."""

    transitions: tuple[Transition, ...]
    states: Mapping[str, str]
    letters: Mapping[str, str]
    initial: str
    end_marker: str
    accepting_sink: str

    def parameters(self, word: Word) -> dict[str, object]:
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


def encode(automaton: Automaton) -> Encoding:
    """Add the end marker and the accepting sink, drop what cannot be reached, and assign codes.

    With n transitions at most n + 1 states can be reached, so n bits name them all.
    """
    codes, marker, sink = automaton.codes, automaton.end_marker, automaton.accepting_sink
    marked = automaton.marked_transitions
    reached = _reachable(automaton.initial, marked)
    rank = {each: index for index, each in enumerate(codes.transitions)}
    kept = [each for each in marked if each.origin in reached]
    kept.sort(key=lambda each: rank.get(each, len(rank)))
    if len(kept) > limits.TRANSITIONS:
        message = (
            f"{len(kept):,} transitions can be reached, those on {marker} included: "
            f"the limit is {limits.TRANSITIONS}"
        )
        raise bad_input("limit", message)

    states = [state for state in (*automaton.states, sink) if state in reached]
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
    )


def _reachable(initial: str, transitions: Sequence[Transition]) -> set[str]:
    targets: dict[str, list[str]] = {}
    for origin, _, target in transitions:
        targets.setdefault(origin, []).append(target)
    reached, pending = {initial}, [initial]
    while pending:
        found = set(targets.get(pending.pop(), ())) - reached
        reached |= found
        pending += found
    return reached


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
