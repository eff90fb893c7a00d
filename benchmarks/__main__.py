"""Measure oridsl beside the plain C baseline, and print a Markdown table.

The exit status is 1 if a result is wrong. A missed target is shown in the table.
"""

import argparse
import os
import platform
import re
import shutil
import sys
from importlib.metadata import version
from pathlib import Path

from benchmarks.cases import CASES, COUNTER, Row
from benchmarks.measuring import BASELINE, Bench, WrongResult
from oridsl.cli.common import integer


def _why_not() -> str:
    if not (BASELINE.is_file() and COUNTER.is_file()):
        return "the baseline and the published systems are read from ../shared, which is absent"
    if os.name != "posix":
        return "peak memory is measured with wait4, which this system lacks"
    return "" if shutil.which("cc") else "the baseline needs a C compiler, cc"


def _machine() -> str:
    info = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    return (
        f"{model[1] if model else platform.machine()}, {os.cpu_count()} logical cores, "
        f"{platform.system()}, Python {platform.python_version()}, Numba {version('numba')}, "
        f"OR-Tools {version('ortools')}"
    )


def _line(row: Row) -> str:
    figure = f"{row.figure:.1f} {row.unit}".replace(" ×", "×")
    cells = row.work, row.measured, figure, f"{row.side} {row.target}", "yes" if row.met else "no"
    return f"| {' | '.join(cells)} |"


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("--only", nargs="+", choices=CASES, default=CASES, help="default: all")
    parser.add_argument("--repeats", type=integer(1, 99), default=3, metavar="N")
    parser.add_argument(
        "--clock",
        choices=("wall", "processor"),
        default="wall",
        help="processor time, summed over processes, suffers less on a busy machine",
    )
    arguments = parser.parse_args()
    if reason := _why_not():
        print(f"skipped: {reason}")
        return 0
    Bench(1).folding(COUNTER, "stop", 100_000)  # compiles the kernel, if this is its first use
    method = f"{arguments.clock.capitalize()} time, median of {arguments.repeats}"
    print(f"{_machine()}.\n{method}, at a load average of {os.getloadavg()[0]:.1f}.\n")
    print("| Work | Measured | Figure | Target | Met |\n|---|---|---|---|---|", flush=True)
    status = 0
    for name in arguments.only:
        try:
            for row in CASES[name](Bench(arguments.repeats, arguments.clock)):
                print(_line(row), flush=True)
        except WrongResult as error:
            print(f"wrong result in {name}: {error}", file=sys.stderr)
            status = 1
    return status


if __name__ == "__main__":
    sys.exit(main())
