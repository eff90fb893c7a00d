"""The runs of an automaton as folds, with each period's state and letter beside it."""

from __future__ import annotations

from oridsl import limits
from oridsl.automata import Automaton, Period, Run, Runs, compile_automaton
from oridsl.drawing import branches
from oridsl.drawing.painting import Caption
from oridsl.drawing.request import Request
from oridsl.errors import bad_input

_LONGEST_TITLE = 60


def folded(automaton: Automaton, ending: str, asked: Request) -> Runs:
    """As many runs as the picture can show, or one at random."""
    if asked.word is None:
        raise bad_input("usage", "an automaton is drawn as it runs on a word: give the word")
    asked.refuse("an automaton, whose word decides how far it folds", "steps")
    if asked.ties not in (None, "all", "random"):
        raise bad_input("usage", "the ties of an automaton are all followed, or taken at random")
    if not 1 <= (1 if asked.branch is None else asked.branch) <= limits.BRANCHES:
        raise bad_input("bad-value", f"branches are counted from 1 to {limits.BRANCHES:,}")
    machine = compile_automaton(automaton, asked.word, design=asked.design, warn=asked.warn)
    system = machine.compiled.system
    room = branches.room(system, system.length(None), ending, asked.crop)
    seed = asked.random_seed if asked.ties == "random" else None
    return machine.run(sample_seed=seed, cap=asked.branch or room, progress=asked.progress)


def title(runs: Runs) -> str:
    spaced = any(len(letter) != 1 for letter in runs.word)
    letters = (" " if spaced else "").join(runs.word)
    if len(letters) > _LONGEST_TITLE:
        letters = f"{letters[:_LONGEST_TITLE]}…"
    word = f"The word {letters}" if letters else "The empty word"
    return word if runs.accepted is None else f"{word} is {runs.verdict}"


def captions(run: Run) -> list[Caption]:
    seed = len(run.system.seed.beads)
    return [
        Caption(seed + each.start, seed + each.start + len(each.path), _texts(each))
        for each in run.periods
        if each.path
    ]


def _texts(period: Period) -> tuple[str, ...]:
    reads = f"{period.state} reads {period.letter}"
    end = "is trapped" if period.target is None else f"goes to {period.target}"
    return f"{reads} and {end}", reads, f"{period.state}, {period.letter}"
