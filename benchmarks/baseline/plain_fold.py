"""Time plain_fold.c on a flat system of unbounded arity: plain_fold.py SYSTEM.json [STEPS]."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path


def run(system: dict, steps: int) -> tuple[int, int, float]:
    """Return the beads stabilised, the bonds they formed and the seconds spent folding."""
    word, seed = system["transcript"], system["seed"]["beads"]
    if system.get("periodic"):
        word = [word[i % len(word)] for i in range(steps + system["delay"])]
    names = {*word, *(bead[0] for bead in seed), *(t for pair in system["rules"] for t in pair)}
    code = {name: i for i, name in enumerate(sorted(names), 1)}
    numbers = [system["delay"], min(steps, len(word)), len(code) + 1, len(system["rules"])]
    numbers += [code[t] for pair in system["rules"] for t in pair]
    numbers += [len(seed), *(n for t, x, y in seed for n in (code[t], x, y))]
    numbers += [len(word), *(code[t] for t in word)]
    with tempfile.TemporaryDirectory() as folder:
        program = f"{folder}/plain_fold"
        subprocess.run(["cc", "-O3", "-o", program, Path(__file__).with_suffix(".c")], check=True)
        text = " ".join(map(str, numbers))
        out = subprocess.run([program], input=text, capture_output=True, text=True, check=True)
    beads, bonds, seconds = out.stdout.split()
    return int(beads), int(bonds), float(seconds)


if __name__ == "__main__":
    system = json.loads(Path(sys.argv[1]).read_text())
    default = system.get("steps", len(system["transcript"]))
    beads, bonds, seconds = run(system, int(sys.argv[2]) if len(sys.argv) > 2 else default)
    print(f"{beads} beads, {bonds} bonds in {seconds:.3f} s: {beads / seconds:,.0f} beads/s")
