"""Seeded random automata with words, and their runs as automata-lib computes them."""

import random
from fractions import Fraction

from automata.fa.nfa import NFA

from oridsl.automata import Automaton, Transition, run_automaton

MOST_TRANSITIONS = 8


def random_case(seed):
    """An automaton of up to 8 transitions, those on $ included, and a word of up to 4 letters.

    Every third one has a state with three or more transitions on the word's first letter.
    """
    chance = random.Random(seed)
    fans_out = seed % 3 == 0
    states = tuple(f"s{i}" for i in range(chance.randint(3 if fans_out else 1, 4)))
    alphabet = tuple("abc"[: chance.randint(1, 3)])
    accepting = tuple(chance.sample(states, min(len(states), chance.choice((0, 1, 1, 1, 2, 2)))))
    initial, first = chance.choice(states), chance.choice(alphabet)
    fan = chance.sample(states, chance.randint(3, len(states))) if fans_out else []
    chosen = [Transition(initial, first, target) for target in fan]
    every = [Transition(o, a, t) for o in states for a in alphabet for t in states]
    others = [each for each in every if each not in chosen]
    room = MOST_TRANSITIONS - len(accepting) - len(chosen)
    chosen += chance.sample(others, min(len(others), chance.randint(room // 2, room)))
    chance.shuffle(chosen)

    word, state = [], initial
    for _ in range(chance.randint(int(fans_out), 4)):
        leaving = [each for each in chosen if each.origin == state]
        if fans_out and not word:
            letter, state = first, chance.choice(fan)
        elif leaving and chance.random() < 0.85:
            _, letter, state = chance.choice(leaving)
        else:
            letter = chance.choice(alphabet)
        word.append(letter)
    return Automaton(states, alphabet, initial, accepting, tuple(chosen)), tuple(word)


def _library_nfa(automaton, initial):
    table = {state: {} for state in automaton.states}
    for origin, letter, target in automaton.transitions:
        table[origin].setdefault(letter, set()).add(target)
    return NFA(
        states=set(automaton.states),
        input_symbols=set(automaton.alphabet),
        transitions=table,
        initial_state=initial,
        final_states=set(automaton.accepting),
    )


def library_accepts(automaton, word):
    return _library_nfa(automaton, automaton.initial).accepts_input("".join(word))


def library_runs(automaton, word):
    """{(states, status): probability}. Of k valid transitions, in the order in which they are
    listed, the last has probability 1/2, the one before it 1/4, and the first that of the second.
    """
    runs = {}

    def extend(states, rest, probability):
        nfa = _library_nfa(automaton, states[-1])
        if not rest:
            if nfa.accepts_input(""):
                runs[(*states, automaton.accepting_sink), "complete"] = probability
            else:
                runs[states, "trapped"] = probability
            return
        steps = nfa.read_input_stepwise(rest[0])
        next(steps)
        targets = sorted(
            next(steps), key=lambda t: automaton.transitions.index((states[-1], rest[0], t))
        )
        if not targets:
            runs[states, "trapped"] = probability
        for index, target in enumerate(targets):
            extend((*states, target), rest[1:], probability / 2 ** (len(targets) - max(index, 1)))

    extend((automaton.initial,), word, Fraction(1))
    return runs


def folded_runs(result):
    runs = {(run.states, run.status): run.probability for run in result.runs}
    assert len(runs) == len(result.runs)
    return runs


def assert_random_automata_run_right(count, design=None):
    """The first `count` random cases, folded on a design, have the runs of automata-lib."""
    verdicts, widest = set(), 0
    for seed in range(count):
        automaton, word = random_case(seed)
        result = run_automaton(automaton, word, design=design)
        expected = library_runs(automaton, word)
        assert folded_runs(result) == expected, seed
        assert result.accepted is library_accepts(automaton, word), seed
        complete = [odds for (_, status), odds in expected.items() if status == "complete"]
        assert result.totals == (len(expected), len(complete), sum(complete)), seed
        verdicts.add(result.verdict)
        valid = [v.x.count("Y") for run in result.runs for v in run.trace if v.module == 2]
        widest = max(widest, *valid)
    assert verdicts == {"accepted", "rejected"}
    assert widest >= 3
