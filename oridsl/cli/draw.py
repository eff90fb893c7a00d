"""Draw a fold, bricks, a counterexample or the brick automaton."""

from __future__ import annotations

import argparse
from pathlib import Path
from typing import get_args

from oridsl import limits
from oridsl.cli import common
from oridsl.drawing import AtTies, Kind, Names, draw
from oridsl.errors import bad_input


def add_arguments(parser: argparse.ArgumentParser) -> None:
    common.add_input(parser)
    common.add_dynamics(parser)
    add = parser.add_argument
    endings = ".svg, .png, .pdf, .tex, .tikz, or .html for a page to explore"
    add("-o", "--output", type=Path, required=True, metavar="OUT", help=f"ends in {endings}")
    add("--kind", choices=get_args(Kind), help="default: the fold, or with no seed the bricks")
    add("--brick", metavar="NAME", help="draw this brick in one of its environments")
    add("--environment", metavar="NAME", help="which one, as `oridsl check --json` names it")
    add("--names", choices=get_args(Names), default="labels", help="what is written on the beads")
    add("--title", metavar="TEXT", help="the heading of the picture")
    add = parser.add_argument_group("folds").add_argument
    add("--steps", type=common.integer(0, limits.STEPS), metavar="N", help="default: as FILE says")
    add("--ties", choices=get_args(AtTies), help="default: all, which follows every branch")
    add("--random-seed", type=common.integer(0, 2**64), metavar="N", help="for --ties random")
    add("--branch", type=common.integer(1, limits.BRANCHES), metavar="N", help="only this branch")


def run(arguments: argparse.Namespace) -> int:
    from oridsl.model.system import System

    if arguments.random_seed is not None and arguments.ties != "random":
        raise bad_input("usage", "--random-seed needs --ties random")
    subject = common.load_input(arguments)
    nameless = isinstance(subject, System) and arguments.kind in (None, "fold")
    name = Path(arguments.file).name if nameless else None
    with common.ProgressLine() as progress:
        drawn = draw(
            subject,
            arguments.output,
            arguments.kind,
            brick=arguments.brick,
            environment=arguments.environment,
            steps=arguments.steps,
            ties=arguments.ties,
            random_seed=arguments.random_seed or 0,
            branch=arguments.branch,
            title=arguments.title or name,
            progress=progress,
            names=arguments.names,
        )
    if arguments.json:
        common.show_json({"output": str(arguments.output), "drawn": drawn})
    else:
        common.show(f"wrote {arguments.output}: {drawn}")
    return 0
