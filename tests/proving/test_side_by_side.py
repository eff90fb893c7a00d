"""Checks of middle size, in which a worker runs CP-SAT while this process runs the simulator."""

import pytest

import oridsl
from oridsl.deadline import Deadline
from oridsl.errors import InternalError
from oridsl.parallel import LocalExecutor, open_executor
from oridsl.proving import cpsat, prove, simulator
from oridsl.proving.goals import Proof
from tests.proving.samples import obligation_of

EAST, RULES = {(2, 0): "x"}, [("a", "x")]
GOES_EAST, GOES_WEST = (obligation_of("a", [way], EAST, RULES) for way in "EW")


@pytest.fixture(scope="module")
def executor():
    with open_executor(2) as opened:
        yield opened


@pytest.fixture
def any_work_is_worth_it(monkeypatch):
    monkeypatch.setattr(prove, "_STEPS_WORTH_A_PROCESS", 1)


def test_the_results_are_those_of_one_process(executor, any_work_is_worth_it, monkeypatch):
    obligations, calls = [GOES_EAST, GOES_WEST, GOES_EAST], []
    expected = prove.prove_all(obligations, "both")
    monkeypatch.setattr(cpsat, "decide", lambda *_: pytest.fail("CP-SAT ran in this process"))
    found = prove.prove_all(
        obligations, "both", executor=executor, meanwhile=lambda: calls.append("meanwhile")
    )
    assert found == expected
    assert [result.verdict for result in found] == ["proved", "refuted", "proved"]
    assert calls == ["meanwhile"]


def test_the_worker_catches_a_simulator_that_lies(executor, any_work_is_worth_it, monkeypatch):
    monkeypatch.setattr(simulator, "decide", lambda *_: Proof(1))
    with pytest.raises(InternalError, match="CP-SAT refutes it"):
        prove.prove_all([GOES_EAST, GOES_WEST], "both", executor=executor)


def test_no_time_is_undecided(executor, any_work_is_worth_it):
    [result] = prove.prove_all([GOES_EAST], "both", executor=executor, deadline=Deadline(0))
    assert (result.verdict, result.reason) == ("undecided", "the time limit of 0 s was reached")


def test_a_small_check_starts_no_process(monkeypatch):
    monkeypatch.setattr(LocalExecutor, "_grow", lambda *_: pytest.fail("a process was started"))
    assert oridsl.check(oridsl.load("shipped:counter.ori"), jobs=2).verdict == "proved"
