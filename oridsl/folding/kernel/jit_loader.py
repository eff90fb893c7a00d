"""Loads an object file into this process, and calls the one function that it offers."""

import ctypes
from array import array
from functools import cache
from typing import Any

from llvmlite import binding as llvm  # type: ignore[import-untyped]

from oridsl.errors import InternalError

SYMBOL = "oridsl_entry"

# By Numba's calling convention, a function gets places for its result and for an exception, and
# returns 0 unless it raised one.
_FUNCTION = ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_void_p, ctypes.c_void_p, ctypes.c_void_p)


@cache
def processor() -> tuple[str, str, str]:
    """The platform, the model and the features that machine code is made for."""
    try:
        features = llvm.get_host_cpu_features().flatten()
    except RuntimeError:  # LLVM cannot tell them on every platform.
        features = ""
    return llvm.get_process_triple(), llvm.get_host_cpu_name(), features


def target_machine() -> Any:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    platform, model, features = processor()
    return llvm.Target.from_triple(platform).create_target_machine(
        model, features, opt=3, codemodel="jitdefault", jit=True
    )


class MachineCode:
    """The code stays in memory for as long as this object does. It runs without the GIL."""

    def __init__(self, object_file: bytes) -> None:
        self._object_file = object_file  # LLVM reads it in place.
        self._engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), target_machine())
        self._engine.add_object_file(llvm.ObjectFileRef.from_data(object_file))
        self._engine.finalize_object()
        if not (address := self._engine.get_function_address(SYMBOL)):
            raise InternalError("the compiled code could not be loaded")
        self._function = _FUNCTION(address)

    def call(self, words: "array[int]") -> int:
        answer = array("q", (0, 0))
        result = answer.buffer_info()[0]
        if self._function(result, result + answer.itemsize, words.buffer_info()[0]):
            raise InternalError("the compiled code raised an exception")
        return answer[0]
