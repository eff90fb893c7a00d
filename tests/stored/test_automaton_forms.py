from pathlib import Path

import oridsl


def test_an_automaton_with_a_table_and_epsilon_and_a_string_still_runs():
    automaton = oridsl.load_automaton(Path(__file__).parent / "2" / "forms.yaml")
    result = oridsl.run_automaton(automaton, "abab")
    complete = [run.states for run in result.runs if run.status == "complete"]
    assert complete == [("p", "p", "r", "s", "qAcc")]
