"""Time `oridsl synth` beside release 6cc7239, and print a Markdown table.

The old release is taken from git, so this needs a clone with its history. Both releases get the
same specifications and seeds, and one process each. The exit status is 1 if a run is not proved.
"""

import argparse
import io
import json
import os
import subprocess
import sys
import tarfile
import tempfile
import time
from pathlib import Path
from statistics import geometric_mean
from typing import NamedTuple

from benchmarks.measuring import ROOT, SHARED, WrongResult
from oridsl.cli.common import integer

OLD_RELEASE = "6cc7239"
DESIGNS = {
    "counter": Path("designs/counter.open.ori"),
    "rule110": SHARED / "cases" / "designs" / "rule110.open.ori",
    "architecture": Path("designs/nfa/bricks.open.ori"),
}
"""A relative path lies in the old release, since that cannot read all of today's language."""

_WARM_UP = """delay 3 types w, a
submodule s beads 15 { brick b starts top ends top folds ?  rules ? }
environment e for b { at (-1, -1) E w^8 at (-2, 2) a NE a NW a } then { w w }
"""


class Run(NamedTuple):
    processor: float
    wall: float
    rules: int


def _unpack_old_release(folder: Path) -> None:
    archive = subprocess.run(["git", "archive", OLD_RELEASE], cwd=ROOT, capture_output=True)
    if archive.returncode:
        raise WrongResult(f"git has no release {OLD_RELEASE}: {archive.stderr.decode().strip()}")
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder, filter="data")


def _synthesise(release: Path, design: Path, seed: int) -> Run:
    """One whole command, in a new folder so that it resumes nothing."""
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "oridsl", "synth", str(design), "--json", "--jobs", "1"]
        command += ["-o", str(Path(folder) / "solved.ori"), "--random-seed", str(seed)]
        environment = {**os.environ, "PYTHONPATH": str(release)}
        before, start = os.times(), time.perf_counter()
        done = subprocess.run(command, cwd=release, env=environment, capture_output=True, text=True)
        after, wall = os.times(), time.perf_counter() - start
    if done.returncode:
        raise WrongResult(f"{' '.join(command)} said: {done.stdout}{done.stderr[-500:]}")
    user = after.children_user - before.children_user
    system = after.children_system - before.children_system
    return Run(user + system, wall, json.loads(done.stdout)["rules"])


def _compare(old_release: Path, names: list[str], seeds: list[int]) -> None:
    (warm_up := old_release / "warm_up.ori").write_text(_WARM_UP)
    _synthesise(ROOT, warm_up, 0)  # This compiles the beam search, if it is its first use.
    print(
        "| Design | Seed | Processor, old | new | Ratio | Ratio by the clock | Rules, old | new |"
    )
    print("|---|---|---|---|---|---|---|---|", flush=True)
    by_processor, by_clock = [], []
    for seed in seeds:
        for name in names:
            design = old_release / DESIGNS[name]
            old, new = _synthesise(old_release, design, seed), _synthesise(ROOT, design, seed)
            by_processor.append(old.processor / new.processor)
            by_clock.append(old.wall / new.wall)
            times = f"{old.processor:.1f} s | {new.processor:.1f} s"
            ratios = f"{by_processor[-1]:.1f}× | {by_clock[-1]:.1f}×"
            print(
                f"| {name} | {seed} | {times} | {ratios} | {old.rules} | {new.rules} |", flush=True
            )
    print(
        f"\nGeometric mean: {geometric_mean(by_processor):.1f}× by processor time and "
        f"{geometric_mean(by_clock):.1f}× by the clock."
    )


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.synthesis", description=__doc__)
    parser.add_argument("--only", nargs="+", choices=DESIGNS, default=list(DESIGNS))
    parser.add_argument("--seeds", nargs="+", type=integer(0, 2**31), default=[0, 1, 2])
    arguments = parser.parse_args()
    if os.name != "posix":
        print("this system does not report the processor time of children", file=sys.stderr)
        return 2
    names = list(arguments.only)
    if "rule110" in names and not DESIGNS["rule110"].is_file():
        print("rule110 is skipped: its specification is read from ../shared, which is absent\n")
        names.remove("rule110")
    try:
        with tempfile.TemporaryDirectory() as folder:
            _unpack_old_release(Path(folder))
            if names:
                _compare(Path(folder), names, arguments.seeds)
    except WrongResult as error:
        print(f"wrong result: {error}", file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
