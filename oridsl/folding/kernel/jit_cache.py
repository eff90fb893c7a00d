"""Machine code on disk, used only if it is whole and was made from the very same code.

The machine code of a function also holds every function and constant that it reaches, in whatever
file, so its seal covers all of those.
"""

import hashlib
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

from oridsl.folding.kernel.jit_arguments import Kind
from oridsl.folding.kernel.jit_loader import processor
from oridsl.sealed import SealedFile

_LIBRARIES = ("numpy", *sys.stdlib_module_names)
_HOW_COMPILED = (
    *(file.read_bytes() for file in sorted(Path(__file__).parent.glob("jit*.py"))),
    np.__version__,
    sys.version,
)


def code_file(function: Callable[..., Any], kinds: tuple[Kind, ...]) -> SealedFile:
    """The file for one function, kinds of arguments and processor."""
    source = Path(function.__code__.co_filename).absolute()
    variant = repr((str(source), kinds, processor(), sys.implementation.cache_tag))
    digest = hashlib.sha256(variant.encode()).hexdigest()[:16]
    name = f"{function.__module__}.{function.__name__}.{digest}.nbc"
    made_from = [*_HOW_COMPILED, variant, *_describe(function, (), set())]
    return SealedFile([folder / name for folder in _folders(source)], made_from)


def _folders(source: Path) -> Iterator[Path]:
    """Where the user says; or else beside the source, and then in the user's cache folder."""
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(chosen) / "oridsl"
        return
    yield source.parent / "__pycache__"
    with suppress(RuntimeError):  # The user may have no home folder.
        caches = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA")
        yield Path(caches or Path.home() / ".cache") / "oridsl"


def _describe(value: Any, names: tuple[str, ...], seen: set[object]) -> Iterator[str]:
    """All that compiled code can take from a value, if it asks for no attributes but `names`."""
    value = getattr(value, "__wrapped__", value)  # A decorated function is known by its own code.
    if isinstance(value, np.ndarray):
        yield repr((value.dtype, value.shape, value.tobytes()))
    elif isinstance(value, tuple):
        yield repr((len(value), getattr(value, "_fields", ())))
        for part in value:
            yield from _describe(part, names, seen)
    elif isinstance(value, CodeType):
        yield repr((value.co_code, value.co_names, value.co_varnames))
        yield from _describe(value.co_consts, names, seen)
    elif not isinstance(value, FunctionType | ModuleType | type):
        yield repr(value)
    elif _is_from_a_library(value) or (value, names) in seen:
        yield value.__name__
    else:
        seen.add((value, names))
        yield from _describe_definition(value, names, seen)


def _describe_definition(
    value: FunctionType | ModuleType | type, names: tuple[str, ...], seen: set[object]
) -> Iterator[str]:
    if isinstance(value, FunctionType):
        names = tuple(_names(value.__code__))
        enclosed = tuple(cell.cell_contents for cell in value.__closure__ or ())
        yield from _describe((value.__code__, value.__defaults__, enclosed), names, seen)
        members = value.__globals__
    else:
        yield repr(getattr(value, "_fields", ()))
        members = dict(getattr(value, "__members__", vars(value)))
    for name in names:
        if name in members:
            yield from _describe(members[name], names, seen)


def _names(code: CodeType) -> Iterator[str]:
    """The globals and attributes that a function names, in its nested functions too."""
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)


def _is_from_a_library(value: FunctionType | ModuleType | type) -> bool:
    module = value.__name__ if isinstance(value, ModuleType) else value.__module__
    return module.partition(".")[0] in _LIBRARIES
