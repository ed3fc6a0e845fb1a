"""How the per-tick code is compiled, and where the compiled code is kept.

numba's own cache notices an edit to a function's file but not to the files that it calls into, so
an engineer who changed a stabilizer stage would go on measuring the old one. Here the cache folder
is named after the contents of every source file that the code could call or take a constant from.
"""

import contextlib
import functools
import hashlib
import os
import shutil
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.extending import register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])

_LAYERS = ("replanner", "models", "controllers", "sim")  # each may call into those before it
_UNUSED_FOR = 14 * 86400  # s, after which a cache folder is deleted
# Without numba's runtime nothing can allocate, and no reference is counted.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Compile an entry point that Python calls, and keep the result on disk."""
    folder = _cache_folder(function.__module__.partition(".")[0])
    config: Any = numba.config  # its settings are made at import, so type checkers see none
    usual, config.CACHE_DIR = config.CACHE_DIR, str(folder)
    try:
        return cast(Function, numba.njit(cache=True, nogil=True, **_OPTIONS)(function))
    finally:
        config.CACHE_DIR = usual


def compiled(function: Function) -> Function:
    """Let kernels call a function. Called from Python, it stays plain Python."""
    return cast(Function, register_jitable(**_OPTIONS)(function))


def inlined(function: Function) -> Function:
    """As `compiled`, for a function so small that the call would cost more than the body."""
    return cast(Function, register_jitable(forceinline=True, **_OPTIONS)(function))


@functools.cache
def _cache_folder(package: str) -> Path:
    top = Path(__file__).resolve().parent.parent
    digest = hashlib.sha256(Path(__file__).read_bytes())
    for layer in _LAYERS[: _LAYERS.index(package) + 1]:
        for path in sorted((top / layer).rglob("*.py")):
            if not path.name.startswith("."):  # editors' locks
                digest.update(path.read_bytes())
    folder = _cache_root() / f"{package}-{digest.hexdigest()[:16]}"
    with contextlib.suppress(OSError):  # tidying up is never worth failing for
        folder.mkdir(exist_ok=True)
        folder.touch()
        for other in folder.parent.glob(f"{package}-*"):
            if time.time() - other.stat().st_mtime > _UNUSED_FOR:
                shutil.rmtree(other)
    return folder


@functools.cache
def _cache_root() -> Path:
    """The user's cache folder; failing that, one that lasts as long as this process's children."""
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    root = Path(os.environ.get("NUMBA_CACHE_DIR") or home) / "exowalk"
    try:
        root.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=root).close()
    except OSError:
        os.environ["NUMBA_CACHE_DIR"] = tempfile.mkdtemp(prefix="exowalk-")
        root = Path(os.environ["NUMBA_CACHE_DIR"]) / "exowalk"
        root.mkdir()
    return root
