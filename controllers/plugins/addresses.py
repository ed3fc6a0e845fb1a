"""Calling a C function by its address from compiled code.

numba cannot cache code that names a ctypes function, since the address changes from one process to
the next. An address that arrives as data has no such trouble.
"""

import ctypes
import functools
import inspect
import sys
from typing import Any

import mujoco
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from controllers.state import HookAddresses
from replanner.compiler.jit import inlined


def _call_address(_context: Any, address: Any, arguments: Any) -> Any:
    """Call a C function with a tuple of pointers (integers or records), and return its `int`."""

    def generate(_target: Any, builder: Any, _signature: Any, values: Any) -> Any:
        pointers = cgutils.unpack_tuple(builder, values[1], len(arguments))
        function = ir.FunctionType(ir.IntType(32), [pointer.type for pointer in pointers])
        return builder.call(builder.inttoptr(values[0], function.as_pointer()), pointers)

    return types.int32(types.intp, arguments), generate


call_address: Any = intrinsic(_call_address)


@inlined
def call_hook(hooks: HookAddresses, address: int) -> None:
    """Call back into Python. If `hooks.failed` is then set, the outputs are not valid."""
    hooks.failed = True  # until the callback has run to its end
    call_address(address, ())


@functools.cache
def mujoco_function(name: str) -> int:
    """The address of one of MuJoCo's symbols, in the library that its bindings have loaded."""
    # Windows finds a loaded library by its name. Elsewhere, a search in one of the bindings'
    # modules goes on into the library that it is linked to, wherever that lies.
    library = "mujoco.dll" if sys.platform == "win32" else inspect.getfile(mujoco.MjModel)
    return ctypes.cast(ctypes.CDLL(library)[name], ctypes.c_void_p).value or 0
