"""How the per-tick code is compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.extending import register_jitable

from replanner.cache import DiskCache

Function = TypeVar("Function", bound=Callable[..., Any])

# Without numba's runtime nothing can allocate, and no reference is counted.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Compile an entry point that Python calls, and keep the result on disk."""
    dispatcher = numba.njit(nogil=True, **_OPTIONS)(function)
    if not numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
        dispatcher._cache = DiskCache(function)
    return cast(Function, dispatcher)


def compiled(function: Function) -> Function:
    """Let kernels call a function. Called from Python, it stays plain Python."""
    return cast(Function, register_jitable(**_OPTIONS)(function))


def inlined(function: Function) -> Function:
    """As `compiled`, for a function so small that the call would cost more than the body."""
    return cast(Function, register_jitable(forceinline=True, **_OPTIONS)(function))
