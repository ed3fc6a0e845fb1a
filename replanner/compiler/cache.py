"""Compiled code on the disk. The cache only saves time: no fault in it can change a run.

numba's own cache notices an edit to a function's file but not to the files that it calls into, so
an engineer who changed a stabilizer stage would go on measuring the old one. It also raises on a
full disk or a damaged entry. Here an entry is named after the bytecode of every function that the
code calls and every constant that it takes, and carries its own checksum.
"""

import atexit
import contextlib
import functools
import getpass
import hashlib
import os
import pickle
import shutil
import stat
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.serialize import dumps

from replanner.compiler.code_hash import code_hash

_COMPILED = ("replanner", "models", "controllers", "sim")  # the packages that have such code
_MAX_UNUSED_TIME = 14 * 86400  # s, after which an entry is deleted
_CHECKSUM = hashlib.sha256().digest_size  # bytes at the start of an entry


class DiskCache(NullCache):
    """One kernel's entries, behind the interface that numba's dispatcher uses."""

    def __init__(self, function: Callable[..., Any], options: dict[str, Any]) -> None:
        self._function, self._options = function, options

    def load_overload(self, signature: Any, context: Any) -> Any:
        # numba's own method first loads its whole compiler, which takes longer than a run.
        with contextlib.suppress(Exception):  # missing or damaged: it is compiled again
            entry = (path := self._path(signature, context)).read_bytes()
            with contextlib.suppress(OSError):
                path.touch()
            if hashlib.sha256(entry[_CHECKSUM:]).digest() == entry[:_CHECKSUM]:
                return CompileResult._rebuild(context, *pickle.loads(entry[_CHECKSUM:]))
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if compiled.library.has_dynamic_globals:  # it holds addresses of this process
            return
        code = dumps(compiled._reduce())
        with contextlib.suppress(OSError):
            path = self._path(signature, compiled.target_context)
            path.parent.mkdir(parents=True, exist_ok=True)
            with tempfile.TemporaryDirectory(dir=path.parent) as folder:
                (partial := Path(folder, "entry")).write_bytes(hashlib.sha256(code).digest() + code)
                partial.replace(path)
            _delete_unused(path.parent)

    def _path(self, signature: Any, context: Any) -> Path:
        if (folder := _cache_root()) is None:
            raise FileNotFoundError("no folder can be written")
        code = code_hash(self._function, lambda module: module.partition(".")[0] in _COMPILED)
        machine = (context.codegen().magic_tuple(), numba.__version__, sys.version)
        digest = hashlib.sha256(str((code, self._options, signature, machine)).encode())
        return folder / f"{self._function.__name__}-{digest.hexdigest()[:24]}.nbc"


def _delete_unused(folder: Path) -> None:
    for path in folder.glob("*.nbc"):
        if time.time() - path.stat().st_mtime > _MAX_UNUSED_TIME:
            path.unlink()


@functools.cache
def _cache_root() -> Path | None:
    """The user's cache folder, or else one among the temporary files."""
    for make in (_home_folder, _private_folder, _session_folder):
        with contextlib.suppress(OSError, KeyError):  # KeyError: a user with no name
            root = make() / "exowalk"
            root.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=root).close()
            return root
    return None


def _home_folder() -> Path:
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    return Path(os.environ.get("NUMBA_CACHE_DIR") or home)


def _private_folder() -> Path:
    """A temporary folder that outlasts a command. Its code gets run, so only its user may write."""
    user = os.getuid() if hasattr(os, "getuid") else getpass.getuser()
    folder = Path(tempfile.gettempdir(), f"exowalk-cache-{user}")
    folder.mkdir(mode=0o700, exist_ok=True)
    found = folder.lstat()
    private = stat.S_ISDIR(found.st_mode) and found.st_uid == user and not found.st_mode & 0o077
    if hasattr(os, "getuid") and not private:
        raise PermissionError(f"{folder} is not this user's alone")
    return folder


def _session_folder() -> Path:
    """A folder that this process shares with its workers, and deletes when it exits."""
    folder = os.environ["NUMBA_CACHE_DIR"] = tempfile.mkdtemp(prefix="exowalk-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return Path(folder)
