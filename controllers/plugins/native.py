"""Calling a C function by its address from compiled code.

numba cannot cache code that names a ctypes function, since the address changes from one process to
the next. An address that arrives as data has no such trouble.
"""

import ctypes
import functools
from pathlib import Path
from typing import Any

import mujoco
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from controllers.records import Record
from replanner.jit import inlined


def _call_address(_context: Any, address: Any, first: Any, second: Any) -> Any:
    """Call `void function(void*, void*)`. All three arguments are integers."""

    def generate(_target: Any, builder: Any, _signature: Any, arguments: Any) -> None:
        word = arguments[0].type
        function = ir.FunctionType(ir.VoidType(), [word, word])
        builder.call(builder.inttoptr(arguments[0], function.as_pointer()), arguments[1:])

    return types.void(types.intp, types.intp, types.intp), generate


call_address: Any = intrinsic(_call_address)


@inlined
def call_hook(hooks: Record, address: int) -> None:
    if not hooks.failed:
        hooks.answered = False
        call_address(address, 0, 0)
        hooks.failed = not hooks.answered


@functools.cache
def mujoco_function(name: str) -> int:
    """Its address, in the library that the Python bindings have loaded."""
    folder = Path(mujoco.__file__).parent
    patterns = ("libmujoco.so*", "libmujoco.*dylib", "mujoco.dll")
    library = next(path for pattern in patterns for path in folder.glob(pattern))
    return ctypes.cast(ctypes.CDLL(str(library))[name], ctypes.c_void_p).value or 0
