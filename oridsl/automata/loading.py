"""Opens an automaton's file and checks every name in it."""

import os
from collections.abc import Collection
from dataclasses import replace

from oridsl import limits
from oridsl.automata.automaton import EPSILONS, SEPARATORS, Automaton, Codes, Transition
from oridsl.errors import Diagnostic, InputError, Place, bad_input, suggestion
from oridsl.files import locate
from oridsl.formats.text import plain, quoted, read_data
from oridsl.formats.tree import DataNode

_EPSILON_NAMES = (*EPSILONS, "λ", "eps", "epsilon", "lambda", "~", "null")
_NO_EPSILON = "the architecture reads a letter at every step, so it has no ε-transitions"
_REMOVE_EPSILON = "remove them first: give each state the transitions of those it reaches on ε"
_REPORTED = 20


def load_automaton(path: str | os.PathLike[str]) -> Automaton:
    """Read YAML or JFLAP. `shipped:automata/NAME` is one of the automata that come with oridsl."""
    file = locate(path)
    text = read_data(file, limits.AUTOMATON_BYTES)
    if file.suffix.lower() == ".jff" or text.lstrip().startswith("<"):
        from oridsl.automata.jflap import parse_jflap

        return _automaton(parse_jflap(text, str(file)))
    from oridsl.automata.strict_yaml import parse_yaml

    return _automaton(parse_yaml(text, str(file)))


class _Names:
    """Looks names up, and gathers the faults so that one run reports them all."""

    def __init__(self, states: Collection[str], letters: Collection[str]) -> None:
        self.known = {"state": set(states), "letter": set(letters)}
        self.faults: list[Diagnostic] = []

    def add(self, code: str, message: str, place: Place, hint: str) -> None:
        self.faults.append(Diagnostic(code, message, place, hint))
        if len(self.faults) == _REPORTED:
            self.finish()

    def finish(self) -> None:
        if self.faults:
            raise InputError(*self.faults)

    def use(self, kind: str, node: DataNode) -> str:
        name, known = plain(node.text(f"one {kind}")), self.known[kind]
        if name in known:
            return name
        if kind == "letter" and name in _EPSILON_NAMES:
            self.add("epsilon", _NO_EPSILON, node.place, _REMOVE_EPSILON)
        else:
            listed = "states" if kind == "state" else "alphabet"
            hint = suggestion(name, sorted(known)) or f"add it to {listed}"
            self.add(f"unknown-{kind}", f"unknown {kind} {quoted(name)}", node.place, hint)
        return name

    def transition(self, node: DataNode) -> Transition:
        if isinstance(node.value, list) and len(node.value) == 2:
            raise node.expected("[origin, letter, target]", _NO_EPSILON)
        origin, letter, target = node.row("origin", "letter", "target")
        return Transition(
            self.use("state", origin), self.use("letter", letter), self.use("state", target)
        )


def _automaton(root: DataNode) -> Automaton:
    given = root.fields(("states", "alphabet", "initial"), ("accepting", "transitions", "codes"))
    states = _declared(given["states"], "state")
    alphabet = _alphabet(given["alphabet"])
    names = _Names(states, alphabet)
    automaton = Automaton(
        tuple(states),
        alphabet,
        names.use("state", given["initial"]),
        tuple(names.use("state", each) for each in _listed(given.get("accepting"), "states")),
        tuple(map(names.transition, _listed(given.get("transitions"), "transitions"))),
    )
    names.finish()
    if "codes" in given and given["codes"].value:
        return replace(automaton, codes=_codes(given["codes"], automaton))
    return automaton


def _listed(node: DataNode | None, what: str) -> list[DataNode]:
    """The items of a list. A key with nothing after it has none."""
    if node is None or node.value == "":
        return []
    if isinstance(node.value, str):
        raise node.expected(f"a list of {what}", "a list stands in brackets: [a, b], [a] or []")
    return list(node.items(what, limits.AUTOMATON_ITEMS))


def _declared(node: DataNode, kind: str) -> dict[str, DataNode]:
    found: dict[str, DataNode] = {}
    for item in _listed(node, f"{kind}s"):
        if kind == "letter" and item.value in EPSILONS:
            raise item.error("epsilon", _NO_EPSILON, _REMOVE_EPSILON)
        name = item.name(f"a {kind}")
        if found.setdefault(name, item) is not item:
            raise item.error("duplicate-name", f"the {kind} {quoted(name)} is listed twice")
    return found


def _alphabet(node: DataNode) -> tuple[str, ...]:
    letters = _declared(node, "letter")
    if any(len(letter) > 1 for letter in letters):
        for letter, item in letters.items():
            if SEPARATORS.search(letter):
                message = f"the letter {quoted(letter)} holds a space or a comma"
                raise item.error("bad-name", message, "these separate the letters of a word")
    return tuple(letters)


def _codes(node: DataNode, automaton: Automaton) -> Codes:
    given = node.fields((), ("states", "letters", "transitions"))
    names = _Names(
        (*automaton.states, automaton.accepting_sink), (*automaton.alphabet, automaton.end_marker)
    )
    fixed: dict[str, dict[str, str]] = {"states": {}, "letters": {}}
    places = {}
    for kind in (kind for kind in fixed if kind in given and given[kind].value):
        for key, code in given[kind].mapping(f"{kind} with their bit strings").items():
            name = names.use(
                kind[:-1], DataNode(key, lambda t, _: node.locate(t, True), code.trail)
            )
            fixed[kind][name], places[kind, name] = _bits(code, kind), code.place
    order = {}
    for item in _listed(given.get("transitions"), "transitions"):
        order[names.transition(item)] = item
    names.finish()
    existing = set(automaton.marked_transitions)
    for transition, item in order.items():
        if transition not in existing:
            raise item.error("bad-code", "the automaton has no such transition")
    return Codes(fixed["states"], fixed["letters"], tuple(order), places)


def _bits(node: DataNode, kind: str) -> str:
    bits = node.text("a bit string")
    if bits.strip("01"):
        raise node.expected("a bit string, such as 0110")
    if kind == "letters" and len(bits) > limits.LETTER_BITS:
        message = f"this code is longer than the limit, {limits.LETTER_BITS} bits"
        raise bad_input("limit", message, node.place)
    return bits
