"""Marks the functions that are compiled, for the kernel and any package above it.

Numba takes longer to import than most folds take to run. So it is imported only to compile, in
`jit_compiler`. The machine code is kept on disk, and later runs load it with LLVM alone.
"""

import sys
from collections.abc import Callable
from functools import update_wrapper
from typing import Any, TypeVar, cast

from numpy.typing import NDArray

from oridsl.folding.kernel.jit_arguments import Kind, flatten
from oridsl.folding.kernel.jit_cache import code_file
from oridsl.folding.kernel.jit_loader import MachineCode
from oridsl.progress import announce

Array = NDArray[Any]
Function = TypeVar("Function", bound=Callable[..., Any])

_inner_functions: list[Callable[..., Any]] = []


def inner(function: Function) -> Function:
    """Let compiled code call this function."""
    _inner_functions.append(function)
    return function


def entry(function: Function) -> Function:
    """Compile a function that Python calls, and keep the machine code on disk.

    It takes arrays, whole numbers, truth values and named tuples of these. It allocates nothing,
    and what it returns comes back as a whole number.
    """
    return cast(Function, _Entry(function))


def partly_applied(compiled: Callable[..., Any], *first: Any) -> Callable[..., int]:
    """An entry with its first arguments given, which spares describing them at every call.

    It must be made anew once one of their arrays has been resized.
    """
    assert isinstance(compiled, _Entry)
    return compiled.partly_applied(first)


def has_compiled() -> bool:
    """Whether this process had to compile anything, as the first one after an install does."""
    return f"{__package__}.jit_compiler" in sys.modules


class _Entry:
    def __init__(self, function: Callable[..., Any]) -> None:
        update_wrapper(self, function)
        self._function = function
        self._variants: dict[tuple[Kind, ...], MachineCode] = {}

    def __call__(self, *arguments: Any) -> int:
        kinds, words = flatten(arguments)
        return self._variant(kinds).call(words)

    def partly_applied(self, first: tuple[Any, ...]) -> Callable[..., int]:
        first_kinds, first_words = flatten(first)
        variants: dict[tuple[Kind, ...], MachineCode] = {}

        def call(*rest: Any, _kept_alive: object = first) -> int:
            kinds, words = flatten(rest)
            if kinds not in variants:
                variants[kinds] = self._variant(first_kinds + kinds)
            return variants[kinds].call(first_words + words)

        return call

    def _variant(self, kinds: tuple[Kind, ...]) -> MachineCode:
        if kinds not in self._variants:
            file = code_file(self._function, kinds)
            code = file.read()
            if code is None:
                if not has_compiled():
                    announce.get()("compiling to machine code, which only the first use has to do")
                from oridsl.folding.kernel.jit_compiler import compile_entry

                instructions = bit_count, top_bit, signed, unsigned
                code, stands_alone = compile_entry(
                    self._function, kinds, _inner_functions, instructions
                )
                if stands_alone:
                    file.write(code)
            self._variants[kinds] = MachineCode(code)
        return self._variants[kinds]


def bit_count(bits: int) -> int:
    return (int(bits) % 2**64).bit_count()


def top_bit(bits: int) -> int:
    """The place of the highest bit that is set. There must be one."""
    return (int(bits) % 2**64).bit_length() - 1


def signed(number: int) -> int:
    return int(number)


def unsigned(number: int) -> int:
    """Marks an index as not negative, which spares the test for counting from the end."""
    return int(number)
