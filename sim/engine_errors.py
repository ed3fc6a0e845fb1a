"""Surviving a fatal error inside MuJoCo, which would otherwise end the user's interpreter.

MuJoCo's error handler must not return. Its Python bindings leave it with `longjmp`, but only around
their own calls, and the loop calls `mj_step` by its address. So the loop does the same: it marks a
place with `setjmp`, and our handler jumps back there. On Windows nothing is caught.
"""

import ctypes
import functools
import os
import sys
import threading
from collections.abc import Callable
from typing import Annotated, Any

from llvmlite import binding, ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from controllers.plugins.addresses import mujoco_function
from replanner.compiler.jit import address_of
from replanner.compiler.records import Bytes, Record, blank

_CAN_JUMP = sys.platform != "win32"
_thread = threading.local()  # `trap`, while this thread is in the loop


class JumpBuffer(Record):
    memory: Annotated[Bytes, (1024,)]  # more than any platform's `jmp_buf`


class _Text(Record):
    first: Annotated[Bytes, (1,)]  # of a C string


class ErrorTrap:
    """Calls a kernel that begins with `has_jumped_back`, and keeps the error that made it jump."""

    def __init__(self) -> None:
        self.message, self._buffer = "", blank(JumpBuffer)

    def call(self, kernel: Callable[..., int], *arguments: Any) -> int:
        _install_handler()
        outer, _thread.trap = getattr(_thread, "trap", None), self
        try:
            return kernel(self._buffer, *arguments)
        finally:
            _thread.trap = outer


def _has_jumped_back(_context: Any, buffer: Any) -> Any:
    """C's `setjmp`: False at first, and True when MuJoCo's error comes back to this place."""

    def generate(_target: Any, builder: Any, _signature: Any, given: Any) -> Any:
        if not _CAN_JUMP:
            return cgutils.false_bit
        setjmp = _declare(builder, "_setjmp", ir.IntType(32), given[0].type)
        setjmp.attributes.add("returns_twice")
        return cgutils.is_true(builder, builder.call(setjmp, given))

    return types.boolean(buffer), generate


def _jump_back(_context: Any, message: Any) -> Any:
    """Hand the message to Python, which returns as usual, and only then jump."""

    def generate(_target: Any, builder: Any, _signature: Any, given: Any) -> Any:
        pointer, one = given[0].type, cgutils.int32_t(1)
        buffer = builder.call(_declare(builder, "exowalk_keep_error", pointer, pointer), given)
        builder.call(_declare(builder, "_longjmp", ir.VoidType(), pointer, one.type), [buffer, one])

    return types.void(message), generate


def _declare(builder: Any, name: str, result: Any, *arguments: Any) -> Any:
    return cgutils.get_or_insert_function(builder.module, ir.FunctionType(result, arguments), name)


has_jumped_back: Any = intrinsic(_has_jumped_back)
jump_back: Any = intrinsic(_jump_back)


def _handle_error(message: _Text) -> None:
    jump_back(message)


@ctypes.CFUNCTYPE(ctypes.c_void_p, ctypes.c_char_p)
def _keep_error(message: bytes) -> int:
    text = " ".join(message.decode(errors="replace").split())
    if not (trap := getattr(_thread, "trap", None)):  # not ours: end as MuJoCo itself would
        print(f"ERROR: {text}", file=sys.stderr, flush=True)
        os._exit(1)
    trap.message = text
    return int(trap._buffer.memory.ctypes.data)


@functools.cache
def _install_handler() -> None:
    if _CAN_JUMP:
        binding.add_symbol("exowalk_keep_error", ctypes.cast(_keep_error, ctypes.c_void_p).value)
        handler = ctypes.c_void_p.from_address(mujoco_function("mju_user_error"))
        handler.value = address_of(_handle_error, _Text.dtype)
