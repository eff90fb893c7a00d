"""Finite automata, run by folding the paper's architecture."""

from oridsl.automata.automaton import Automaton, Codes, Transition
from oridsl.automata.loading import load_automaton
from oridsl.automata.machine import compile_automaton, design_parameters, run_automaton
from oridsl.automata.runs import Run, Runs, Variables

__all__ = [
    "Automaton",
    "Codes",
    "Run",
    "Runs",
    "Transition",
    "Variables",
    "compile_automaton",
    "design_parameters",
    "load_automaton",
    "run_automaton",
]
