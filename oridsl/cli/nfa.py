"""Run a finite automaton on a word by folding real beads."""

from __future__ import annotations

import argparse
import random
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from oridsl import limits
from oridsl.cli import common

if TYPE_CHECKING:
    from oridsl.automata import Run, Runs

_EXIT_STATUS = {"accepted": 0, "rejected": 1, "undecided": 3}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("automaton", metavar="AUTOMATON", help="a .yaml or JFLAP .jff file")
    parser.add_argument(
        "word", metavar="WORD", help='abba, or letters separated by spaces or commas, or ""'
    )
    parser.add_argument("--emit", metavar="OUT.json", type=Path, help="also write the flat system")
    parser.add_argument("--sample", action="store_true", help="fold one run, chosen at random")
    parser.add_argument(
        "--random-seed",
        metavar="N",
        type=common.integer(0, 2**63 - 1),
        help="repeat a sampled run (implies --sample)",
    )
    parser.add_argument("--trace", action="store_true", help="show the variables after each module")
    parser.add_argument(
        "--max-branches",
        metavar="N",
        type=common.integer(1, 1_000_000),
        default=limits.BRANCHES,
        help="stop after so many runs (default: %(default)s)",
    )


def run(arguments: argparse.Namespace) -> int:
    from oridsl.automata import compile_automaton, load_automaton
    from oridsl.formats import save_system

    machine = compile_automaton(load_automaton(arguments.automaton), arguments.word)
    if arguments.emit:
        system = machine.compiled.system
        save_system(system, arguments.emit, "json", common.tell)
    seed = arguments.random_seed
    if seed is None and arguments.sample:
        seed = random.randrange(10**9)
        common.tell(f"sampling with --random-seed {seed}")
    with common.ProgressLine() as progress:
        result = machine.run(sample_seed=seed, cap=arguments.max_branches, progress=progress)
    if arguments.json:
        common.show_json(result.to_json(arguments.trace))
    else:
        common.show("\n".join(_report(result, arguments.trace)))
    return _EXIT_STATUS[result.verdict]


def _report(result: Runs, trace: bool) -> Iterator[str]:
    encoding = result.encoding
    letters = (*result.word, encoding.end_marker)
    if trace:
        for k, (origin, letter, target) in enumerate(encoding.transitions, 1):
            codes = encoding.states[origin], encoding.letters[letter], encoding.states[target]
            yield f"f{k} = ({origin}, {letter}, {target}) = ({', '.join(codes)})"
    for number, each in enumerate(result.runs, 1):
        steps = zip(letters, each.states[1:], strict=False)
        walk = each.states[0] + "".join(f" -{letter}-> {state}" for letter, state in steps)
        end = each.status if each.status == "complete" else f"trapped on {_next(each, letters)}"
        yield f"run {number}: {walk}  ({end}, probability {each.probability})"
        if trace:
            yield from _trace(each, letters)
    yield f"{result.verdict}: {result.reason}"


def _next(run: Run, letters: tuple[str, ...]) -> str:
    return letters[len(run.states) - 1]


def _trace(run: Run, letters: tuple[str, ...]) -> Iterator[str]:
    for period, module, x, z in run.trace:
        if module == 1:
            yield f"  period {period}: {run.states[period - 1]} reads {letters[period - 1]}"
        yield f"    after Module {module}: x = {x}  z = {z}"
