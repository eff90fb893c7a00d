"""The work on other people's systems, which is measured where their files are found.

Its ratios are to the baseline on the published counter.
"""

import json
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.figures import Row, long_fold, proof, rate, unit_run
from benchmarks.measuring import SHARED, Bench
from tests.published_counter import counter_design

PUBLISHED = SHARED / "published"
COUNTER = PUBLISHED / "counter-101.json"


def published_counter(bench: Bench) -> Iterator[Row]:
    yield from long_fold(bench, "published counter", COUNTER, bonds=21_520_322)


def published_dragon(bench: Bench) -> Iterator[Row]:
    file = PUBLISHED / "dragon-3bit.json"
    right = json.loads(file.with_suffix(".expected.json").read_text())
    beads = len(right["path"].split())
    ours = bench.folding(file, "stop", status=right["status"], beads=beads, bonds=right["bonds"])
    work = f"published dragon, arity 3, {beads:,} beads, folding alone"
    yield rate(work, beads, ours, unit_run(bench, COUNTER))


def published_proofs(bench: Bench) -> Iterator[Row]:
    base = unit_run(bench, COUNTER)
    for start in ("0", "101"):
        work = f"`check --closure`, published counter from {start}"
        yield proof(bench, base, work, PUBLISHED / f"counter-{start}.json", "--closure")
    with tempfile.TemporaryDirectory() as folder:
        design = counter_design(SHARED, Path(folder))
        yield proof(bench, base, "`check`, published counter's 18 bricks", design)
        yield proof(bench, base, "`check --closure`, the same", design, "--closure")


CASES = {case.__name__: case for case in (published_counter, published_dragon, published_proofs)}
