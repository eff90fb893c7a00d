"""Transitions on ε and on strings, from the user's text to the folded runs."""

import random
from itertools import pairwise

from automata.fa.nfa import NFA

from oridsl import load
from oridsl.automata import Automaton, load_automaton, run_automaton
from oridsl.automata.encoding import encode


def random_transitions(chance, states, strings):
    """At least one is on ε. Loops and cycles on ε are common."""
    labels = ["", "a", "a", "b", "b", *(["ab", "aa", "aba"] if strings else [])]
    drawn = ["", *chance.choices(labels, k=chance.randint(2, 5))]
    chance.shuffle(drawn)
    return [(chance.choice(states), label, chance.choice(states)) for label in drawn]


def random_word(chance, transitions):
    """Mostly what some walk from s0 reads."""
    word, state = "", "s0"
    for _ in range(chance.randint(0, 5)):
        leaving = [each for each in transitions if each[0] == state]
        if leaving and chance.random() < 0.9:
            _, label, state = chance.choice(leaving)
            word += label
        elif chance.random() < 0.3:
            word += chance.choice("ab")
    return word[:5]


def as_yaml(chance, states, accepting, transitions):
    lines = [f"states: [{', '.join(states)}]", "alphabet: [a, b]", "start: s0"]
    lines += [f"final: {', '.join(accepting)}", "transitions:"]
    for origin, label, target in transitions:
        form = chance.choice(["[{}, {}, {}]", "{{from: {}, on: {}, to: {}}}", "({}, {}, {})"])
        lines.append("- " + form.format(origin, label or chance.choice(["ε", "eps", "λ"]), target))
    return "\n".join(lines)


def as_jflap(states, accepting, transitions):
    lines = []
    for state in states:
        marks = "<initial/>" if state == "s0" else ""
        marks += "<final/>" if state in accepting else ""
        lines.append(f'<state id="{state[1:]}" name="{state}">{marks}</state>')
    for origin, label, target in transitions:
        ends = f"<from>{origin[1:]}</from><to>{target[1:]}</to>"
        lines.append(f"<transition>{ends}<read>{label}</read></transition>")
    return f"<structure><type>fa</type><automaton>{''.join(lines)}</automaton></structure>"


def library_accepts(states, accepting, transitions, word):
    """automata-lib takes ε as it is. A string becomes a chain of new states."""
    table = {state: {} for state in states}
    for number, (origin, label, target) in enumerate(transitions):
        chain = [origin, *(f"{number}.{i}" for i in range(1, len(label))), target]
        for before, letter, after in zip(chain, label or [""], chain[1:], strict=False):
            table.setdefault(before, {}).setdefault(letter, set()).add(after)
    nfa = NFA(
        states=set(table),
        input_symbols={"a", "b"},
        transitions=table,
        initial_state="s0",
        final_states=set(accepting),
    )
    return nfa.accepts_input(word)


def test_random_automata_with_epsilon_agree_with_automata_lib(sample, tmp_path, recwarn):
    design, verdicts, took_epsilon = load("shipped:nfa.ori"), set(), 0
    for seed in range(sample(20, 200)):
        chance = random.Random(seed)
        states = [f"s{i}" for i in range(chance.randint(2, 4))]
        accepting = chance.sample(states, chance.randint(1, 2))
        transitions = random_transitions(chance, states, strings=seed % 3 == 0)
        word, file = random_word(chance, transitions), tmp_path / "automaton.txt"
        drawn = states, accepting, transitions
        file.write_text(as_yaml(chance, *drawn) if seed % 2 else as_jflap(*drawn), encoding="utf-8")

        result = run_automaton(load_automaton(file), word, design=design)
        assert result.accepted is library_accepts(*drawn, word), seed
        verdicts.add(result.verdict)
        own = {*transitions, *((state, "$", "qAcc") for state in accepting)}
        for run in result.runs:
            walk = ["s0", *(each.target for each in run.transitions)]
            read = "".join(each.letter for each in run.transitions)
            assert set(run.transitions) <= own, seed
            assert [each.origin for each in run.transitions] == walk[:-1], seed
            assert f"{word}$".startswith(read), seed
            assert read.endswith("$") == (run.status == "complete"), seed
            assert run.states == ("s0", *(t.target for t in run.transitions if t.letter)), seed
            took_epsilon += any(not each.letter for each in run.transitions)
    assert verdicts == {"accepted", "rejected"}
    assert took_epsilon >= 3
    assert all("no transition reads" in str(each.message) for each in recwarn)


def test_a_state_inside_a_string_gives_way_to_the_users():
    strings = (("p", "ab", "p·a"), ("p", "aa", "p"))
    encoding = encode(Automaton(("p", "p·a"), ("a", "b"), "p", (), strings))
    assert encoding.transitions == (("p", "a", "p·a'"), ("p·a'", "b", "p·a"), ("p·a'", "a", "p"))


def test_a_string_is_never_taken_for_the_end_marker():
    assert Automaton(("p",), ("$", "'"), "p", (), (("p", "$'", "p"),)).end_marker == "$''"


def test_a_long_chain_on_epsilon_leaves_two_transitions():
    states = tuple(map(str, range(4000)))
    chain = [(state, "", after) for state, after in pairwise(states)]
    back = [(state, "a", "0") for state in states]
    encoding = encode(Automaton(states, ("a",), "0", states[-1:], (*chain, *back)))
    assert encoding.transitions == (("0", "a", "0"), ("0", "$", "qAcc"))
