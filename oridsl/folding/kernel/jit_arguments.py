"""The arguments of a compiled function, as one row of 64-bit words.

A number takes one word. An array takes its address, then its shape, then its strides. A named
tuple takes the words of its fields in order. `jit_compiler` reads them back.
"""

from array import array
from typing import Any, NamedTuple, TypeAlias

import numpy as np


class ArrayKind(NamedTuple):
    dtype: np.dtype[Any]
    dimensions: int
    is_contiguous: bool


class TupleKind(NamedTuple):
    named_tuple: type
    names: tuple[str, ...]
    fields: "tuple[Kind, ...]"


Kind: TypeAlias = ArrayKind | TupleKind | type[bool] | type[int]
"""All that the machine code takes for granted about an argument."""


def flatten(arguments: tuple[Any, ...]) -> tuple[tuple[Kind, ...], "array[int]"]:
    words = array("q")
    return tuple([_append(words, each) for each in arguments]), words


def _append(words: "array[int]", value: Any) -> Kind:
    if isinstance(value, np.ndarray):
        words.extend((value.ctypes.data, *value.shape, *value.strides))
        return ArrayKind(value.dtype, value.ndim, value.flags.c_contiguous)
    if isinstance(value, bool | np.bool_):
        words.append(bool(value))
        return bool
    if isinstance(value, int | np.integer):
        words.append(int(value))
        return int
    if isinstance(value, tuple) and hasattr(value, "_fields"):
        return TupleKind(type(value), value._fields, tuple(_append(words, each) for each in value))
    raise TypeError(f"compiled code cannot take a {type(value).__name__}")
