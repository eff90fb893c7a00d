"""Has Numba compile a function to an object file that runs without Numba."""

# Numba's interface for extensions is only partly annotated.
# mypy: disable-error-code="no-untyped-call, call-arg, call-overload, attr-defined"

from collections.abc import Callable, Iterator, Sequence
from itertools import count
from typing import Any

import numba
from llvmlite import binding as llvm  # type: ignore[import-untyped]
from numba.core import cgutils, types
from numba.extending import intrinsic, lower_builtin, register_jitable, type_callable

from oridsl.folding.kernel.jit_arguments import ArrayKind, Kind, TupleKind
from oridsl.folding.kernel.jit_loader import SYMBOL, target_machine

# Python owns every array, so compiled code allocates nothing and need not count references.
_OPTIONS: dict[str, Any] = {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}

# For each of the bit operations in `jit`: the type of its result, and its LLVM instructions.
_INSTRUCTIONS: dict[str, tuple[Any, Callable[[Any, Any], Any]]] = {
    "bit_count": (types.int64, lambda builder, bits: builder.ctpop(bits)),
    "top_bit": (
        types.int64,
        lambda builder, bits: builder.sub(bits.type(63), builder.ctlz(bits, cgutils.true_bit)),
    ),
    "signed": (types.int64, lambda builder, number: number),
    "unsigned": (types.uint64, lambda builder, number: number),
}

_registered: set[Callable[..., Any]] = set()


def compile_entry(
    function: Callable[..., Any],
    kinds: tuple[Kind, ...],
    inner_functions: Sequence[Callable[..., Any]],
    instructions: Sequence[Callable[[int], int]],
) -> tuple[bytes, bool]:
    """The object file, and whether it stands alone: if not, it needs Numba in its process."""
    for each in set(inner_functions) - _registered:
        register_jitable(forceinline=True, **_OPTIONS)(each)
    for each in set(instructions) - _registered:
        _register_instruction(each)
    _registered.update(inner_functions, instructions)

    body = numba.njit(forceinline=True, **_OPTIONS)(function)
    arguments_in = _reader(types.Tuple([_numba_type(kind) for kind in kinds]))
    signature = (types.CPointer(types.int64),)
    caller: Any = numba.njit(**_OPTIONS)(lambda words: _as_word(body(*arguments_in(words))))
    caller.compile(signature)

    module = llvm.parse_assembly(caller.inspect_llvm(signature))
    module.get_function(caller.overloads[signature].fndesc.mangled_name).name = SYMBOL
    needed = [each.name for each in module.functions if each.is_declaration]
    needed += [each.name for each in module.global_variables if each.is_declaration]
    has_addresses = caller.overloads[signature].library.has_dynamic_globals
    stands_alone = not has_addresses and all(name.startswith("llvm.") for name in needed)
    return target_machine().emit_object(module), stands_alone


def _register_instruction(function: Callable[[int], int]) -> None:
    result, emit = _INSTRUCTIONS[function.__name__]
    type_callable(function)(lambda context: lambda number: result)

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return emit(builder, context.cast(builder, values[0], signature.args[0], result))

    lower_builtin(function, types.Any)(generate)


def _numba_type(kind: Kind) -> Any:
    if isinstance(kind, ArrayKind):
        layout = "C" if kind.is_contiguous else "A"
        return types.Array(numba.from_dtype(kind.dtype), kind.dimensions, layout)
    if isinstance(kind, TupleKind):
        fields = [_numba_type(field) for field in kind.fields]
        return types.BaseTuple.from_types(fields, kind.named_tuple)
    return types.boolean if kind is bool else types.int64


def _reader(arguments: Any) -> Any:
    """A compiled function from the address of the words to the tuple of `arguments`."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        words = (builder.load(cgutils.gep(builder, values[0], index)) for index in count())
        return _read(context, builder, arguments, words)

    return intrinsic(lambda context, words: (arguments(words), generate))


def _read(context: Any, builder: Any, wanted: Any, words: Iterator[Any]) -> Any:
    """Emit the instructions that make one value from the next words."""
    if isinstance(wanted, types.BaseTuple):
        fields = [_read(context, builder, field, words) for field in wanted]
        return context.make_tuple(builder, wanted, fields)
    if not isinstance(wanted, types.Array):
        return context.cast(builder, next(words), types.int64, wanted)
    array = context.make_array(wanted)(context, builder)
    data = builder.inttoptr(next(words), array.data.type)
    shape = [next(words) for _ in range(wanted.ndim)]
    strides = [next(words) for _ in range(wanted.ndim)]
    item_size = context.get_abi_sizeof(context.get_data_type(wanted.dtype))
    context.populate_array(
        array, data=data, shape=shape, strides=strides, itemsize=item_size, meminfo=None
    )
    return array._getvalue()


def _type_as_word(context: Any, result: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        if result == types.none:
            return context.get_constant(types.int64, 0)
        return context.cast(builder, values[0], result, types.int64)

    return types.int64(result), generate


_as_word = intrinsic(_type_as_word)
