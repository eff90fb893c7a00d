"""Runs the product and the baseline, each in a process of its own, and checks what they answer."""

import json
import os
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal

ROOT = Path(__file__).resolve().parent.parent
SHARED = ROOT.parent / "shared"
BASELINE = ROOT / "benchmarks" / "baseline" / "plain_fold.py"


class WrongResult(Exception):
    pass


@dataclass(frozen=True)
class Measure:
    seconds: float
    peak: int  # bytes
    answer: dict[str, Any]


@dataclass(frozen=True)
class Bench:
    """Each method runs `repeats` times, and returns the run of median time."""

    repeats: int
    clock: Literal["wall", "processor"] = "wall"

    def process(self, *arguments: object, **expected: object) -> Measure:
        """An oridsl command, from its start to its exit."""
        return self._median(lambda: self._python("-m", "oridsl", *arguments, "--json"), expected)

    def folding(self, file: Path, ties: str, *steps: int, **expected: object) -> Measure:
        """One call of `fold`. Its peak leaves out what the process held before."""

        def run() -> Measure:
            whole = self._python("-m", "benchmarks.alone", file, ties, *steps)
            peak = whole.peak - whole.answer["resident"]
            return replace(whole, seconds=whole.answer[self.clock], peak=peak)

        return self._median(run, expected)

    def baseline(self, file: Path, *steps: int, **expected: object) -> Measure:
        """The time that the baseline says it spent folding."""

        def run() -> Measure:
            whole = self._python(BASELINE, file, *steps, read=_read_baseline)
            return replace(whole, seconds=whole.answer["seconds"])

        return self._median(run, expected)

    def compiled(self, design: str, file: Path, *options: object) -> Path:
        """A design as a flat system, which is what the baseline reads."""
        self._python("-m", "oridsl", "compile", design, "-o", file, *options, "--json")
        return file

    def _median(self, run: Callable[[], Measure], expected: dict[str, object]) -> Measure:
        measures = []
        for _ in range(self.repeats):
            measures.append(run())
            found = {key: measures[-1].answer.get(key) for key in expected}
            if found != expected:
                raise WrongResult(f"expected {expected}, found {found}")
        return sorted(measures, key=lambda measure: measure.seconds)[len(measures) // 2]

    def _python(
        self, *arguments: object, read: Callable[[str], dict[str, Any]] = json.loads
    ) -> Measure:
        command = [sys.executable, *map(str, arguments)]
        with tempfile.TemporaryFile("w+") as out, tempfile.TemporaryFile("w+") as errors:
            start = time.perf_counter()
            process = subprocess.Popen(command, cwd=ROOT, stdout=out, stderr=errors)
            _, status, usage = os.wait4(process.pid, 0)
            wall = time.perf_counter() - start
            process.returncode = os.waitstatus_to_exitcode(status)
            out.seek(0)
            errors.seek(0)
            if process.returncode:
                said = errors.read().strip()[-500:]
                raise WrongResult(f"{' '.join(command)} exited with {process.returncode}: {said}")
            peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
            seconds = wall if self.clock == "wall" else usage.ru_utime + usage.ru_stime
            return Measure(seconds, peak, read(out.read()))


def _read_baseline(text: str) -> dict[str, Any]:
    beads, bonds, seconds = re.findall(r"[\d.]+", text)[:3]
    return {"beads": int(beads), "bonds": int(bonds), "seconds": float(seconds)}
