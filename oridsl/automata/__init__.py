"""Finite automata, run by folding the paper's architecture."""

from oridsl.automata.automaton import Automaton, Codes, Transition
from oridsl.automata.loading import load_automaton
from oridsl.automata.machine import compile_automaton, design_parameters, run_automaton
from oridsl.automata.runs import Period, Run, Runs, Totals, Variables

__all__ = [
    "Automaton",
    "Codes",
    "Period",
    "Run",
    "Runs",
    "Totals",
    "Transition",
    "Variables",
    "compile_automaton",
    "design_parameters",
    "load_automaton",
    "run_automaton",
]
