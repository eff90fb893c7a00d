"""Start a design from a working example."""

import argparse
from pathlib import Path

from oridsl.cli import common


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("folder", nargs="?", default=Path(), type=Path, metavar="DIR", help="default: this one")
    add("--example", metavar="NAME", help="default: glider")
    add("--list", action="store_true", help="name the examples, and write nothing")


def run(arguments: argparse.Namespace) -> int:
    from oridsl.examples import EXAMPLES, copy_example

    if arguments.list:
        document: dict[str, object] = {"examples": list(EXAMPLES)}
        lines = [f"{name:14} {example.about}" for name, example in EXAMPLES.items()]
    else:
        example = "glider" if arguments.example is None else arguments.example
        files = copy_example(example, arguments.folder)
        name = str(arguments.folder)
        if arguments.example is None and name in EXAMPLES and name != example:
            common.tell(f"{name} is taken as the folder; for that example, add --example {name}")
        document = {"files": [str(file) for file in files]}
        lines = [*(f"wrote {file}" for file in files), f"next: oridsl check {files[0]}"]
    if arguments.json:
        common.show_json(document)
    else:
        common.show("\n".join(lines))
    return 0
