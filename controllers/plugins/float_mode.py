"""The processor's floating-point mode: its rounding, its traps, and whether it flushes to zero.

A library that was built with `-ffast-math` changes the mode as it is loaded, for the whole thread.
"""

import contextlib
import ctypes
import sys
from collections.abc import Iterator

_LIBC = ctypes.CDLL("ucrtbase" if sys.platform == "win32" else None)
GET_MODE, SET_MODE = (
    ctypes.cast(_LIBC[name], ctypes.c_void_p).value or 0 for name in ("fegetenv", "fesetenv")
)


@contextlib.contextmanager
def float_mode_kept(inner: int = 0) -> Iterator[None]:
    """Undo the block's changes to the mode, after saving them at the address `inner`, if given."""
    outer = ctypes.create_string_buffer(64)  # holds any system's `fenv_t`
    _LIBC.fegetenv(outer)
    try:
        yield
    finally:
        if inner:
            _LIBC.fegetenv(ctypes.c_void_p(inner))
        _LIBC.fesetenv(outer)
