"""Time `oridsl synth` on seeded random tables with open sizes, and print a Markdown table.

Unless told otherwise, a table has two heights and three values. The exit status is 1 if fewer than
four in five are solved within the limit.
"""

import argparse
import json
import os
import random
import subprocess
import sys
import tempfile
from itertools import product
from pathlib import Path
from string import Template
from typing import NamedTuple

from benchmarks.measuring import ROOT, WrongResult
from oridsl.cli.common import integer

UNDECIDED = 3
HEIGHTS = {2: ("top", "bottom"), 3: ("top", "3", "bottom")}

_SPACERS = {
    2: """spacer g beads 12 {
  brick g_t starts top ends top folds (E SE SW E NE NW)^2
  brick g_b starts bottom ends bottom folds (E NE NW E SE SW)^2
  rules { 1 - 6   2 - 11   3 - 10   4 - 9   5 - 8   7 - 12   8 - 12 }
}
spacer h beads 12 {
  brick h_t starts top ends top folds (E SE SW E NE NW)^2
  rules { 1 - 6   2 - 11   3 - 10   4 - 9   5 - 8   7 - 12   8 - 12 }
}""",
    3: """column SE SW SE
spacer g beads ? {
  brick g_t starts top ends top folds ?
  brick g_3 starts 3 ends 3 folds ?
  brick g_b starts bottom ends bottom folds ?
  rules ?
}
spacer h beads ? { brick h_t starts top ends top folds ?  rules ? }""",
}
"""By the number of heights. Three get rows of four lines, and have no glider."""

_DESIGN = Template("""delay 3
interface ?
param tape = $tape
param count = 3
$spacers
submodule step beads ? {
$steps
  rules ?
}
submodule copy beads ? {
  for v in 0..$greatest { brick copy[v] starts top reads v ends top shows v folds ? }
  rules ?
}
turner right beads ? {
$turns
  rules ?
}
turner left beads ? { brick left_t starts top ends top folds ?  rules ? }
seed { turn right_t  zag with h_t { for v in reverse(tape) { copy[v] } }  turn left_t }
transcript periodic {
  zig with g { step^len(tape) } turn right
  zag with h { copy^len(tape) } turn left
} periods count
""")

Table = dict[tuple[str, int], tuple[str, int]]
"""For each start and value read, the end and the value shown."""


class Run(NamedTuple):
    solved: bool
    processor: float


def random_table(seed: int, heights: int = 2, values: int = 3) -> Table:
    """A row starts at the top, so a table is drawn again if it never leads to some height."""
    chance, lines = random.Random(seed), HEIGHTS[heights]
    while True:
        table = {
            case: (chance.choice(lines), chance.choice(range(values)))
            for case in product(lines, range(values))
        }
        reached = {"top"}
        for _ in lines:
            reached |= {ends for (starts, _), (ends, _) in table.items() if starts in reached}
        if len(reached) == heights:
            return table


def tape_of(table: Table) -> list[int]:
    """The first row, which holds every value."""
    values = 1 + max(reads for _, reads in table)
    return [each % values for each in (0, 1, 2, 2, 1, 1, 0, 0, 2, 0, *range(3, values))]


def design_of(table: Table) -> str:
    lines = dict.fromkeys(starts for starts, _ in table)
    steps = (
        f"  brick step_{starts}{reads} starts {starts} reads {reads} "
        f"ends {ends} shows {shows} folds ?"
        for (starts, reads), (ends, shows) in table.items()
    )
    turns = (f"  brick right_{line[0]} starts {line} ends top folds ?" for line in lines)
    return _DESIGN.substitute(
        tape=tape_of(table),
        spacers=_SPACERS[len(lines)],
        steps="\n".join(steps),
        greatest=max(reads for _, reads in table),
        turns="\n".join(turns),
    )


def _synthesise(design: str, limit: int, jobs: int) -> Run:
    """One whole command, in a new folder so that it resumes nothing."""
    with tempfile.TemporaryDirectory() as folder:
        (source := Path(folder, "table.open.ori")).write_text(design)
        command = [sys.executable, "-m", "oridsl", "synth", str(source), "--json"]
        command += ["-o", str(Path(folder, "table.ori"))]
        command += ["--jobs", str(jobs), "--time-limit", str(limit)]
        before = os.times()
        done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
        after = os.times()
    if done.returncode not in (0, UNDECIDED):
        raise WrongResult(f"{' '.join(command)} said: {done.stdout}{done.stderr[-500:]}")
    user = after.children_user - before.children_user
    system = after.children_system - before.children_system
    return Run(json.loads(done.stdout)["verdict"] == "proved", user + system)


def _count_solved(tables: dict[int, Table], limit: int, jobs: int) -> int:
    print("| Seed | Ends and values shown | Distinct | Solved | Processor time |")
    print("|---|---|---|---|---|", flush=True)
    solved = 0
    for seed, table in tables.items():
        run = _synthesise(design_of(table), limit, jobs)
        solved += run.solved
        outcomes = [f"{ends[0]}:{shows}" for ends, shows in table.values()]
        result = f"{'yes' if run.solved else 'no'} | {run.processor:.0f} s"
        print(f"| {seed} | {' '.join(outcomes)} | {len(set(outcomes))} | {result} |", flush=True)
    return solved


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.synthesis", description=__doc__)
    parser.add_argument("--seeds", nargs="+", type=integer(0, 2**31), default=list(range(20)))
    parser.add_argument("--heights", type=int, choices=list(HEIGHTS), default=2)
    parser.add_argument("--values", type=integer(2, 9), default=3)
    parser.add_argument("--time-limit", type=integer(1, 10**6), default=200, help="for each table")
    parser.add_argument("--jobs", type=integer(1, 1024), default=2)
    arguments = parser.parse_args()
    if os.name != "posix":
        print("this system does not report the processor time of children", file=sys.stderr)
        return 2
    size = arguments.heights, arguments.values
    tables = {seed: random_table(seed, *size) for seed in arguments.seeds}
    try:
        solved = _count_solved(tables, arguments.time_limit, arguments.jobs)
    except WrongResult as error:
        print(f"wrong result: {error}", file=sys.stderr)
        return 1
    print(f"\n{solved} of {len(tables)} solved within {arguments.time_limit} s each.")
    return int(5 * solved < 4 * len(tables))


if __name__ == "__main__":
    sys.exit(main())
