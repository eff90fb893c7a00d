"""Measure oridsl beside the plain C baseline, and print a Markdown table.

The exit status is 1 if a result is wrong, and 2 if nothing can be measured on this system.
"""

import argparse
import compileall
import os
import platform
import re
import shutil
import sys
from importlib.metadata import version
from pathlib import Path

from benchmarks import cases, published
from benchmarks.figures import Row
from benchmarks.measuring import ROOT, Bench, WrongResult
from oridsl.cli.common import integer

CASES = cases.CASES | published.CASES


def _why_not() -> str:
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
    return f"| {row.work} | {row.measured} | {figure} |"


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
        print(f"nothing can be measured: {reason}", file=sys.stderr)
        return 2
    compileall.compile_dir(ROOT / "oridsl", quiet=1)  # An install does this too.
    for dynamics in ("oblivious", "inertial"):  # This compiles the kernel on its first use.
        Bench(1).process("fold", "shipped:glider.ori", "--engine", "kernel", "--dynamics", dynamics)
    method = f"{arguments.clock.capitalize()} time, median of {arguments.repeats}"
    print(f"{_machine()}.\n{method}, at a load average of {os.getloadavg()[0]:.1f}.\n")
    print("| Work | Measured | Figure |\n|---|---|---|", flush=True)
    status = 0
    for name in arguments.only:
        if name in published.CASES and not published.COUNTER.is_file():
            print(f"{name} is left out: there is no {published.COUNTER}", file=sys.stderr)
            continue
        try:
            for row in CASES[name](Bench(arguments.repeats, arguments.clock)):
                print(_line(row), flush=True)
        except WrongResult as error:
            print(f"wrong result in {name}: {error}", file=sys.stderr)
            status = 1
    return status


if __name__ == "__main__":
    sys.exit(main())
