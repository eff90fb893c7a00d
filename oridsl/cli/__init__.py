"""The command line: argument handling and printing only."""

import argparse
import atexit
import gc
import importlib
import sys
import traceback
from collections.abc import Sequence

from oridsl.cli import common
from oridsl.deadline import Undecided
from oridsl.errors import InputError, InternalError

COMMANDS = ("check", "fold", "compile", "synth", "minimise", "nfa", "draw", "verify", "init", "lsp")
_BAD_INPUT, _UNDECIDED, _INTERNAL, _INTERRUPTED = 2, 3, 70, 130


def _parser() -> argparse.ArgumentParser:
    from oridsl import __version__

    parser = argparse.ArgumentParser(
        prog="oridsl",
        description="Design, fold and prove oritatami systems.",
        epilog="Exit status: 0 proved, accepted or done; 1 refuted, rejected or no solution; "
        "2 bad input; 3 undecided.",
    )
    parser.add_argument("--version", action="version", version=f"oridsl {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name in COMMANDS:
        module = importlib.import_module(f"oridsl.cli.{name}")
        command = commands.add_parser(name, help=module.__doc__, description=module.__doc__)
        module.add_arguments(command)
        command.add_argument("--json", action="store_true", help="print one JSON document")
        command.set_defaults(run=module.run)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    # Most objects live until the end, so collecting as often as Python would is wasted work.
    gc.set_threshold(1_000_000)
    common.prepare_streams()
    arguments = _parser().parse_args(argv)
    atexit.register(gc.freeze)  # A last collection at exit can take longer than the work did.
    try:
        status: int = arguments.run(arguments)
        sys.stdout.flush()
    except InputError as error:
        common.tell(error)
        if arguments.json:
            found = [
                {"code": each.code, "message": each.message, "place": str(each.place or "")}
                for each in error.diagnostics
            ]
            common.show_json({"errors": found})
        return _BAD_INPUT
    except InternalError as error:
        common.tell(f"internal error: {error}")
        return _INTERNAL
    except (Undecided, MemoryError) as limit:
        reason = str(limit) if isinstance(limit, Undecided) else "out of memory"
        common.tell(f"undecided: {reason}")
        if arguments.json:
            common.show_json({"verdict": "undecided", "reason": reason})
        return _UNDECIDED
    except KeyboardInterrupt:
        common.tell("interrupted")
        return _INTERRUPTED
    except OSError as error:  # files report their own errors, so this is standard output
        common.drop(sys.stdout)
        common.tell(f"error[unwritable]: {error}")
        return _BAD_INPUT
    except Exception as error:  # left alone, it would exit with 1, which means refuted
        if isinstance(error.__context__, KeyboardInterrupt):  # it broke an import
            return _INTERRUPTED
        traceback.print_exc()
        return _INTERNAL
    return status
