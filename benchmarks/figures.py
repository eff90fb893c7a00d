"""The rows of the table, and the baseline's figures that they are ratios to."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from benchmarks.measuring import Bench, Measure, WrongResult

UNIT_BEADS = 1_000_000


class Row(NamedTuple):
    work: str
    measured: str
    figure: float
    unit: str


@contextmanager
def shipped_counter(bench: Bench) -> Iterator[Path]:
    """The shipped counter, 16 bits wide, as a flat system."""
    with tempfile.TemporaryDirectory() as folder:
        yield bench.compiled("shipped:counter.ori", Path(folder, "counter.json"), "-D", "width=16")


def unit_run(bench: Bench, file: Path | None = None) -> Measure:
    """The baseline on 1,000,000 beads, by default of the shipped counter.

    Each case measures it anew, beside its own work.
    """
    if file is not None:
        return bench.baseline(file, UNIT_BEADS, beads=UNIT_BEADS)
    with shipped_counter(bench) as counter:
        return unit_run(bench, counter)


def rate(work: str, beads: int, ours: Measure, base: Measure) -> Row:
    own, baseline = beads / ours.seconds, base.answer["beads"] / base.seconds
    measured = f"{ours.seconds:.3g} s; {_per_second(own)} against {_per_second(baseline)}"
    return Row(work, measured, own / baseline, "× the baseline's rate")


def _per_second(beads: float) -> str:
    return f"{beads / 1e6:.1f} M beads/s" if beads >= 1e6 else f"{beads:,.0f} beads/s"


def growth(work: str, small: Measure, large: Measure) -> Iterator[Row]:
    times = f"{small.seconds:.3g} s to {large.seconds:.3g} s"
    yield Row(f"{work}, time", times, large.seconds / small.seconds, "×")
    peaks = f"{small.peak / 1e6:.0f} MB to {large.peak / 1e6:.0f} MB"
    yield Row(f"{work}, memory", peaks, large.peak / small.peak, "×")


def proof(bench: Bench, base: Measure, work: str, file: str | Path, *options: str) -> Row:
    """The time of `oridsl check` with both back ends, as a whole process."""
    ours = bench.process("check", file, *options, verdict="proved")
    if "--closure" in options and ours.answer["closure"]["verdict"] != "proved":
        raise WrongResult(f"the closure is {ours.answer['closure']['verdict']}")
    measured = f"{ours.seconds:.3g} s against {base.seconds:.3g} s"
    return Row(work, measured, ours.seconds / base.seconds, "baseline runs")


def long_fold(bench: Bench, name: str, file: Path, **right: object) -> Iterator[Row]:
    """20,000,000 beads. The baseline's grid is too small for them, so it judges the first few."""
    beads, base = 20 * UNIT_BEADS, unit_run(bench, file)
    Bench(1).folding(file, "stop", UNIT_BEADS, bonds=base.answer["bonds"])
    right |= {"status": "complete", "beads": beads}
    alone = bench.folding(file, "stop", beads, **right)
    yield rate(f"{name}, 20,000,000 beads, folding alone", beads, alone, base)
    right["bonds"] = alone.answer["bonds"]
    whole = bench.process("fold", file, "--steps", beads, "--summary", **right)
    yield rate(f"{name}, 20,000,000 beads, whole process", beads, whole, base)
    peak = f"{whole.peak / 1e6:.0f} MB"
    yield Row(f"{name}, 20,000,000 beads, peak memory", peak, whole.peak / beads, "bytes a bead")
    tenth = bench.folding(file, "stop", beads // 10, beads=beads // 10)
    yield from growth(f"{name}, 10 times 2,000,000 beads", tenth, alone)
