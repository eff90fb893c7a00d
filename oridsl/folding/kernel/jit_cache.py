"""Machine code on disk, used only if it is whole and was made from the very same code.

Numba's own cache looks at one source file, although the machine code also holds every function
and constant that it reaches in others. It also trusts whatever it finds in its files.
"""

import hashlib
import pickle
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numba
import numpy as np
from numba.core.caching import FunctionCache
from numba.core.serialize import dumps

from oridsl.errors import InputError
from oridsl.files import atomic_output

_SEAL_BYTES = hashlib.sha256().digest_size
_LIBRARIES = ("numba", "numpy", *sys.stdlib_module_names)
_HOW_COMPILED = (
    Path(__file__).with_name("jit.py").read_text(encoding="utf-8"),
    numba.__version__,
    np.__version__,
    sys.version,
)


class SealedCache(FunctionCache):
    """Numba's cache for one function, with our files in place of its own."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)  # type: ignore[no-untyped-call]
        self._cache_file: Any = _SealedFiles(Path(self.cache_path), function)

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        """Numba would first import all that it needs for compiling, which loading does not need.

        That includes its memory runtime, which our functions are compiled without.
        """
        return self._load_overload(sig, target_context)  # type: ignore[no-untyped-call]


class _SealedFiles:
    """One file for each signature and processor. It opens with a digest of source and content."""

    def __init__(self, folder: Path, function: Callable[..., Any]) -> None:
        self._folder = folder
        self._function = function

    def load(self, key: Any) -> Any:
        try:
            stored = self._path(key).read_bytes()
        except OSError:
            return None
        seal, content = stored[:_SEAL_BYTES], stored[_SEAL_BYTES:]
        return pickle.loads(content) if seal == self._seal(key, content) else None

    def save(self, key: Any, compiled: Any) -> None:
        content = dumps(compiled)  # type: ignore[no-untyped-call]
        with suppress(InputError), atomic_output(self._path(key)) as file:  # The disk may be full.
            file.write(self._seal(key, content) + content)

    def _path(self, key: Any) -> Path:
        signature, processor = key[:2]
        variant = repr((signature, processor, sys.implementation.cache_tag))
        digest = hashlib.sha256(variant.encode()).hexdigest()[:16]
        return self._folder / f"{self._function.__module__}.{self._function.__name__}.{digest}.nbc"

    def _seal(self, key: Any, content: bytes) -> bytes:
        held = [*_HOW_COMPILED, *_field_names(key[0]), *_describe(self._function, (), set())]
        return hashlib.sha256(repr(held).encode() + content).digest()


def _field_names(argument_types: Any) -> Iterator[str]:
    """The machine code knows the fields of a named tuple by their places."""
    for each in argument_types:
        if isinstance(each, numba.types.BaseTuple):
            yield repr(getattr(each, "fields", ()))
            yield from _field_names(each)


def _describe(value: Any, names: tuple[str, ...], seen: set[object]) -> Iterator[str]:
    """All that compiled code can take from a value, if it asks for no attributes but `names`."""
    if numba.extending.is_jitted(value):
        yield repr(sorted(value.targetoptions.items()))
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
