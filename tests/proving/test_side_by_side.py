"""Checks of middle size, in which a worker runs CP-SAT while this process runs the simulator."""

import os

import pytest

import oridsl
from oridsl.deadline import NO_LIMIT, Deadline
from oridsl.errors import InternalError
from oridsl.parallel import LocalExecutor, open_executor
from oridsl.progress import silent
from oridsl.proving import cpsat, prove, side_worker, simulator, workload
from oridsl.proving.goals import Proof
from tests.proving.samples import obligation_of

EAST, RULES = {(2, 0): "x"}, [("a", "x")]
GOES_EAST, GOES_WEST = (obligation_of("a", [way], EAST, RULES) for way in "EW")


@pytest.fixture(scope="module")
def executor():
    with open_executor(2) as opened:
        opened.start(os.getpid)()  # A worker that was forked later would inherit a test's patches.
        yield opened


@pytest.fixture
def any_work_is_worth_it(monkeypatch):
    monkeypatch.setattr(workload, "STEPS_WORTH_A_PROCESS", 1)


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


def test_what_is_sent_ahead_is_solved_once(executor, any_work_is_worth_it, monkeypatch):
    monkeypatch.setattr(side_worker, "_JOB_STEPS", 1)
    worker, jobs, start = side_worker.SideWorker("both", NO_LIMIT, executor), [], executor.start
    worker.prepare_for(1, GOES_EAST.dynamics)
    monkeypatch.setattr(executor, "start", lambda job: jobs.append(job.args[0]) or start(job))
    worker.send_ahead([GOES_WEST])
    assert jobs == [[GOES_WEST]]
    found = worker.prove([GOES_EAST, GOES_WEST], silent)
    assert jobs == [[GOES_WEST], [GOES_EAST]]
    assert found == prove.prove_all([GOES_EAST, GOES_WEST], "both")


def test_work_that_outgrows_the_worker_goes_to_every_core(any_work_is_worth_it, monkeypatch):
    design = oridsl.load("shipped:counter.ori")
    expected = oridsl.check(design, closure=True, jobs=1).to_json()
    monkeypatch.setattr("oridsl.checking.seed_fold._ENVIRONMENTS_OF_A_BRICK", 0.01)
    monkeypatch.setattr(side_worker, "_JOB_STEPS", 1)
    monkeypatch.setattr(workload, "STEPS_WORTH_EVERY_CORE", 50)
    sizes, grow = [], LocalExecutor._grow
    monkeypatch.setattr(LocalExecutor, "_grow", lambda own, n: sizes.append(n) or grow(own, n))
    assert oridsl.check(design, closure=True, jobs=2).to_json() == expected
    assert sizes[:2] == [1, 1]
    assert 2 in sizes


@pytest.mark.parametrize("other", ["no brick", "open"])
def test_what_was_sent_ahead_is_used_whatever_comes_after(
    executor, any_work_is_worth_it, monkeypatch, other
):
    last = obligation_of("a", [], EAST, RULES)
    if other == "open":
        last = obligation_of("a", ["E"], EAST, RULES, successor=(("b", "c"),))
    obligations, batched = [GOES_EAST, last, GOES_WEST], []
    expected = [prove.prove(each, "sim") for each in obligations]
    worker = side_worker.SideWorker("both", NO_LIMIT, executor)
    worker.prepare_for(1, GOES_EAST.dynamics)
    worker.send_ahead(obligations)
    answer_all = prove._answer_all
    monkeypatch.setattr(prove, "_answer_all", lambda *a: batched.extend(a[2]) or answer_all(*a))
    assert prove.prove_all(obligations, "both", side_worker=worker) == expected
    assert batched == [last]
