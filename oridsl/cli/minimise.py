"""Write a design or a flat system that folds alike with fewer bead types and rules."""

import argparse
from pathlib import Path

from oridsl.cli import common


def add_arguments(parser: argparse.ArgumentParser) -> None:
    common.add_input(parser)
    add = parser.add_argument
    add("-o", "--output", type=Path, required=True, metavar="OUT", help="written only if proved")
    add("--types", type=common.integer(1, 10**6), metavar="N", help="stop at so many bead types")
    add("--time-limit", type=common.seconds, metavar="SECONDS", help="search and prove so long")
    add(
        "--effort",
        type=common.integer(1, 10**6),
        default=1,
        metavar="N",
        help="search N times as long before giving up (default: 1)",
    )
    add(
        "--searches",
        type=common.integer(1, 1024),
        default=2,
        metavar="N",
        help="searches that run side by side (default: 2)",
    )
    add("--random-seed", type=common.integer(0, 2**63), default=0, metavar="N", help="default: 0")
    add(
        "--no-closure",
        dest="closure",
        action="store_false",
        help="keep only the fold from this seed, and not every size or length",
    )
    common.add_workers(parser)


def run(arguments: argparse.Namespace) -> int:
    from oridsl.minimising.driver import minimise

    subject = common.load_input(arguments)
    names = ("types", "time_limit", "effort", "searches", "random_seed", "closure")
    options = {name: getattr(arguments, name) for name in (*names, "jobs", "scheduler")}
    with common.ProgressLine() as progress:
        outcome = minimise(
            subject, arguments.output, progress=progress, warn=common.tell, **options
        )
    if arguments.json:
        common.show_json(outcome.to_json())
    else:
        common.show(str(outcome))
    return common.EXIT_STATUS[outcome.goal_verdict]
