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
    arguments = parser.parse_args()
    if reason := _why_not():
        print(f"skipped: {reason}")
        return 0
    Bench(1).folding(COUNTER, "stop", 100_000)  # compiles the kernel, if this is its first use
    print(f"{_machine()}. Median of {arguments.repeats}.\n")
    print("| Work | Measured | Figure | Target | Met |\n|---|---|---|---|---|", flush=True)
    status = 0
    for name in arguments.only:
        try:
            for row in CASES[name](Bench(arguments.repeats)):
                print(_line(row), flush=True)
        except WrongResult as error:
            print(f"wrong result in {name}: {error}", file=sys.stderr)
            status = 1
    return status


if __name__ == "__main__":
    sys.exit(main())
