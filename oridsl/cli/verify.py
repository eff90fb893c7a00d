"""Check a certificate again, with a small checker that shares no code with the prover."""

from __future__ import annotations

import argparse
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING

from oridsl.cli import common
from oridsl.errors import bad_input

if TYPE_CHECKING:
    from oridsl.verifying import Verification

_TRUSTED = {
    None: "No design was compared with it: --design FILE does that.",
    "hashes": "Your design has these hashes. That the certificate states its rules, bricks and "
    "layout rightly is taken on trust: --recompile compares them.",
    "recompiled": "Your design has these hashes, and yields the same rules, bricks and layout.",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("folder", type=Path, metavar="DIR", help="what `oridsl check --certificate DIR` wrote")
    add("--design", metavar="FILE", help="also confirm by its hash that it is for this design")
    add(
        "--recompile",
        action="store_true",
        help="then have the compiler confirm that it states the design's rules, bricks and layout",
    )


def run(arguments: argparse.Namespace) -> int:
    from oridsl.verifying import Verification, verify_document
    from oridsl.verifying.document import read

    if arguments.recompile and arguments.design is None:
        raise bad_input("usage", "--recompile needs --design FILE")
    document = read(arguments.folder)
    result = verify_document(document, arguments.design)
    compared = None if arguments.design is None else "hashes"
    if result.valid and arguments.recompile:
        from oridsl.closure.rows.certificate import misstatement
        from oridsl.language.loader import load_design

        compared = "recompiled"
        if reason := misstatement(document, load_design(arguments.design)):
            result = Verification(False, result.sources, reason)
    if arguments.json:
        verdict = "valid" if result.valid else "rejected"
        common.show_json({"verdict": verdict, **asdict(result), "compared": compared})
    else:
        common.show("\n".join(map(_printable, _lines(result, compared))))
    return 0 if result.valid else 1


def _lines(result: Verification, compared: str | None) -> list[str]:
    if not result.valid:
        return [f"rejected: {result.reason}"]
    return [
        f"valid: {result.environments:,} environments and {result.transitions:,} transitions "
        f"are closed; {result.steps:,} steps folded again"
        + f", smallest margin {result.margin}"
        * (result.margin is not None),
        "It is for the design with these SHA-256 hashes:",
        *(f"  {digest}  {name}" for name, digest in result.sources),
        _TRUSTED[compared],
    ]


def _printable(line: str) -> str:
    """Names come from the certificate, and must not steer the terminal."""
    return "".join(each if each.isprintable() else ascii(each)[1:-1] for each in line)
