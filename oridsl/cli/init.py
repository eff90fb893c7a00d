"""Start a design from a working example."""

import argparse
from pathlib import Path
from typing import NamedTuple

from oridsl.cli import common
from oridsl.runtime.errors import Place, bad_input, suggestion
from oridsl.runtime.files import read_text, resource, write_text


class Example(NamedTuple):
    """`files` are patterns under `designs/`; the first is the design to check."""

    about: str
    files: tuple[str, ...]


EXAMPLES = {
    "glider": Example(
        "the paper's glider, and an environment that refutes it",
        ("glider.ori", "glider_under_glider.ori"),
    ),
    "parallelogram": Example("a spacer with slanted columns", ("parallelogram.ori",)),
    "reader": Example("a submodule that reads a bit from above", ("reader.ori",)),
    "counter": Example(
        "the tutorial's binary counter, open and solved", ("counter.ori", "counter.open.ori")
    ),
    "rule110": Example(
        "a cellular automaton whose tape is in the seed", ("rule110.ori", "rule110.open.ori")
    ),
    "thirds": Example(
        "long division, whose rows carry three heights", ("thirds.ori", "thirds.open.ori")
    ),
    "pascal": Example("Pascal's triangle modulo 3", ("pascal.ori", "pascal.open.ori")),
    "cellular": Example(
        "any cellular automaton, built from the library of parts",
        ("cellular.ori", "cellular.min.ori", "parts.ori", "parts.open.ori", "parts/*.ori"),
    ),
    "endless": Example(
        "a counter whose rows grow without end",
        ("endless_counter.ori", "endless_counter.open.ori", "endless_counter.min.ori"),
    ),
    "tag": Example(
        "any cyclic tag system, under one rule set", ("tag.ori", "tag.open.ori", "tag.min.ori")
    ),
    "nfa": Example(
        "the automaton architecture, with automata",
        ("nfa.ori", "nfa.min.ori", "nfa/*.ori", "automata/*"),
    ),
}


def copy_example(name: str, folder: Path) -> list[Path]:
    """Copy an example's files into a folder. If one would replace a user's, none is written."""
    if name not in EXAMPLES:
        hint = suggestion(name, EXAMPLES) or f"there are: {', '.join(EXAMPLES)}"
        raise bad_input("unknown-name", f"there is no example {name}", hint=hint)
    designs = resource("designs")
    sources = [file for pattern in EXAMPLES[name].files for file in sorted(designs.glob(pattern))]
    texts = {folder / file.relative_to(designs): read_text(file) for file in sources}
    try:
        for target, text in texts.items():
            if target.exists() and read_text(target) != text:
                hint = "choose another folder"
                raise bad_input("exists", "this file exists already", Place(str(target)), hint)
        for target, text in texts.items():
            target.parent.mkdir(parents=True, exist_ok=True)
            write_text(target, text)
    except OSError as error:
        raise bad_input(
            "unwritable", f"cannot write here: {error.strerror}", Place(str(folder))
        ) from None
    return list(texts)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("folder", nargs="?", default=Path(), type=Path, metavar="DIR", help="default: this one")
    add("--example", metavar="NAME", help="default: glider")
    add("--list", action="store_true", help="name the examples, and write nothing")


def run(arguments: argparse.Namespace) -> int:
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
