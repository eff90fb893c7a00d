"""How compiled code is made, for the kernel and any package above it, and its bit operations."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

import numba
from numba.extending import intrinsic
from numpy.typing import NDArray

from oridsl.folding.kernel.jit_cache import SealedCache

Array = NDArray[Any]
Function = TypeVar("Function", bound=Callable[..., Any])

# Python owns every array, so compiled code allocates nothing and need not count references.
_OPTIONS: dict[str, Any] = {"_nrt": False, "nogil": True, "no_cfunc_wrapper": True}


def inner(function: Function) -> Function:
    """Compile a function that only compiled code calls."""
    options: dict[str, Any] = {"no_cpython_wrapper": True, "forceinline": True, **_OPTIONS}
    return cast(Function, numba.njit(**options)(function))


def entry(function: Function) -> Function:
    """Compile a function that Python calls, and keep the machine code on disk."""
    compiled: Any = numba.njit(**_OPTIONS)(function)
    with suppress(RuntimeError):  # There is no writable folder for the cache.
        compiled._cache = SealedCache(function)
    return cast(Function, compiled)


def _instruction(emit: Callable[[Any, Any], Any]) -> Callable[[int], int]:
    def typer(context: Any, number: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return emit(builder, arguments[0])

        return numba.int64(numba.int64), generate

    return cast(Callable[[int], int], intrinsic(typer))


bit_count = _instruction(lambda builder, bits: builder.ctpop(bits))
top_bit = _instruction(
    lambda builder, bits: builder.sub(
        bits.type(63), builder.ctlz(bits, numba.core.cgutils.true_bit)
    )
)
signed = cast(Callable[[int], int], numba.int64)
unsigned = cast(Callable[[int], int], numba.uint64)
"""Marks an index as not negative, which spares the test for counting from the end."""
