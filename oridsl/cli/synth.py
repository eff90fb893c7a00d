"""Find the rules and shapes that a design leaves open, or rules that fold a given path."""

import argparse
from pathlib import Path

from oridsl.cli import common
from oridsl.errors import Place, bad_input


def add_arguments(parser: argparse.ArgumentParser) -> None:
    common.add_input(parser)
    add = parser.add_argument
    add("-o", "--output", type=Path, required=True, metavar="OUT", help="written only if proved")
    add("--target", metavar="FOLD.json", help="replace the rules, to fold along this file's path")
    add("--random-seed", type=common.integer(0, 2**63), default=0, metavar="N", help="default: 0")
    add("--time-limit", type=common.seconds, metavar="SECONDS", help="then answer undecided")
    common.add_workers(parser)


def run(arguments: argparse.Namespace) -> int:
    from oridsl import formats
    from oridsl.language.design import Design
    from oridsl.loading import as_system, save
    from oridsl.synthesis.designs import synthesise
    from oridsl.synthesis.target import synthesise_rules

    subject, output = common.load_input(arguments), arguments.output
    names = ("random_seed", "time_limit", "jobs", "scheduler")
    options = {name: getattr(arguments, name) for name in names}
    with common.ProgressLine() as progress:
        if arguments.target:
            target = formats.read_target(arguments.target)
            outcome, system = synthesise_rules(
                as_system(subject), target, progress=progress, **options
            )
            if system:
                format = formats.format_of(output) or "json"
                save(system, output, format, common.tell)
        elif isinstance(subject, Design):
            outcome = synthesise(subject, output, progress=progress, **options)
        else:
            message = "a flat system leaves nothing open; give it a --target"
            raise bad_input("usage", message, Place(arguments.file))
    if arguments.json:
        common.show_json(outcome.to_json())
    else:
        common.show(str(outcome))
    return common.EXIT_STATUS[outcome.verdict]
