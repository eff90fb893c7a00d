"""The work that is measured. Each case yields rows of the table."""

import json
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Literal, NamedTuple

from benchmarks.measuring import SHARED, Bench, Measure, WrongResult
from tests.published_counter import counter_design

COUNTER = SHARED / "published" / "counter-101.json"
RATE = "× the baseline's rate"


class Row(NamedTuple):
    work: str
    measured: str
    figure: float
    unit: str
    side: Literal["at least", "at most", "under"]
    target: float

    @property
    def met(self) -> bool:
        if self.figure == self.target:
            return self.side != "under"
        return (self.figure > self.target) == (self.side == "at least")


def unit_run(bench: Bench) -> Measure:
    """The baseline on 1,000,000 counter beads. Each case measures it anew, beside its own work."""
    return bench.baseline(COUNTER, 1_000_000, beads=1_000_000, bonds=1_076_143)


def _rate(work: str, beads: int, ours: Measure, base: Measure, target: float) -> Row:
    rate, base_rate = beads / ours.seconds, base.answer["beads"] / base.seconds
    measured = f"{ours.seconds:.3g} s; {_per_second(rate)} against {_per_second(base_rate)}"
    return Row(work, measured, rate / base_rate, RATE, "at least", target)


def _per_second(rate: float) -> str:
    return f"{rate / 1e6:.1f} M beads/s" if rate >= 1e6 else f"{rate:,.0f} beads/s"


def counter(bench: Bench) -> Iterator[Row]:
    beads, name = 20_000_000, "counter, 20,000,000 beads"
    right = {"status": "complete", "beads": beads, "bonds": 21_520_322}
    base, alone = unit_run(bench), bench.folding(COUNTER, "stop", beads, **right)
    yield _rate(f"{name}, folding alone", beads, alone, base, 5)
    whole = bench.process("fold", COUNTER, "--steps", beads, "--summary", **right)
    yield _rate(f"{name}, whole process", beads, whole, base, 3)
    peak = f"{whole.peak / 1e6:.0f} MB"
    yield Row(f"{name}, peak memory", peak, whole.peak / beads, "bytes a bead", "under", 40)

    bonds = Bench(1).baseline(COUNTER, beads // 10).answer["bonds"]
    tenth = bench.folding(COUNTER, "stop", beads // 10, beads=beads // 10, bonds=bonds)
    name = "counter, 10 times 2,000,000 beads"
    times = f"{tenth.seconds:.3g} s to {alone.seconds:.3g} s"
    yield Row(f"{name}, time", times, alone.seconds / tenth.seconds, "×", "at most", 12)
    peaks = f"{tenth.peak / 1e6:.0f} MB to {alone.peak / 1e6:.0f} MB"
    yield Row(f"{name}, memory", peaks, alone.peak / tenth.peak, "×", "at most", 12)


def dragon(bench: Bench) -> Iterator[Row]:
    file = SHARED / "published" / "dragon-3bit.json"
    right = json.loads(file.with_suffix(".expected.json").read_text())
    beads = len(right["path"].split())
    ours = bench.folding(file, "stop", status=right["status"], beads=beads, bonds=right["bonds"])
    yield _rate("`dragon-3bit` (arity 3), folding alone", beads, ours, unit_run(bench), 1)


def delay10(bench: Bench) -> Iterator[Row]:
    for density, bonds in ("sparse", 73), ("medium", 85), ("dense", 302):
        file = SHARED / "bench" / f"delay10-{density}.json"
        base = bench.baseline(file, beads=200, bonds=bonds)
        ours = bench.folding(file, "first", status="complete", beads=200, bonds=bonds)
        yield _rate(f"`{file.stem}`, folding alone", 200, ours, base, 5)


def nfa(bench: Bench) -> Iterator[Row]:
    """Five states and five letters, with a choice of two at each step. Every run accepts."""
    states, letters, word = "pqrst", "abcde", "abcdeedcba"
    transitions = [
        [origin, letter, states[(2 * i + j + hop) % 5]]
        for i, origin in enumerate(states)
        for j, letter in enumerate(letters)
        for hop in (0, 2)
    ]
    automaton = {"states": [*states], "alphabet": [*letters], "initial": "p"}
    automaton |= {"accepting": [*states], "transitions": transitions}
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "fifty.yaml")
        file.write_text(json.dumps(automaton))
        ours = bench.process("nfa", file, word, "--random-seed", 1, accepted=True)
    [run] = ours.answer["runs"]
    steps = [*map(list, zip(run["states"], word, run["states"][1:], strict=False))]
    if len(steps) != len(word) or any(step not in transitions for step in steps):
        raise WrongResult(f"{run['states']} is no run on {word}")
    work = f"`oridsl nfa`, 50 transitions, 10 letters, one run of {run['beads']:,} beads"
    yield _rate(f"{work}, whole process", run["beads"], ours, unit_run(bench), 1)


def _proof(bench: Bench, name: str, target: int, file: str | Path, *options: str) -> Row:
    base, ours = unit_run(bench), bench.process("check", file, *options, verdict="proved")
    if options and ours.answer["closure"]["verdict"] != "proved":
        raise WrongResult(f"the closure is {ours.answer['closure']['verdict']}")
    work = f"{name}, both back ends, whole process"
    measured = f"{ours.seconds:.3g} s against {base.seconds:.3g} s"
    return Row(work, measured, ours.seconds / base.seconds, "baseline runs", "at most", target)


def check(bench: Bench) -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        design = counter_design(SHARED, Path(folder))
        yield _proof(bench, "`oridsl check`, the published counter's 18 bricks", 100, design)
    nfa = "designs/nfa.ori"
    yield _proof(bench, f"`oridsl check {nfa}`", 30, nfa)
    yield _proof(bench, f"`oridsl check {nfa} --closure`", 100, nfa, "--closure")


CASES = {case.__name__: case for case in (counter, dragon, delay10, nfa, check)}
