"""Loading a shared library so that it shares no variable with another, or with an older build.

GCC marks C++'s inline variables and templates' static members as unique. Linux binds such a symbol
once for the whole process, and never unloads its library, so a second build would get the first
one's constants. Such a library is loaded from a temporary copy in which those symbols are weak, as
`-fno-gnu-unique` would have made them.
"""

import _ctypes
import contextlib
import ctypes
import functools
import hashlib
import os
import re
import shutil
import struct
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from models.errors import PluginError, caution

# From the ELF specification, for 64 bits and little-endian order:
_MAGIC = b"\x7fELF\x02\x01"
_SECTION = struct.Struct("<4xI16xQQI20x")  # its type, offset, size and linked section
_DYNAMIC, _SYMBOLS = 6, 11  # types of section
_NEEDED, _RPATH, _RUNPATH = 1, 15, 29  # tags in the dynamic section
_WEAK, _UNIQUE = 2, 10  # a symbol's binding: the high half of the fifth of its 24 bytes

_close = getattr(_ctypes, "dlclose", None) or _ctypes.FreeLibrary  # type: ignore[attr-defined]
_brought_in: dict[str, bytes] = {}  # the digest of each dependency that a library loaded, by name


class SharedObject:
    """A shared library's file, as it is now."""

    def __init__(self, path: Path) -> None:
        self._path, self._data = path, bytearray(path.read_bytes())
        self._has_unique = False
        self._dependencies: list[str] = []
        self._folders: list[str] = []  # where it looks for those; $ORIGIN is its own folder
        self._is_elf = self._data.startswith(_MAGIC)
        if self._is_elf:
            try:
                self._read_sections()
            except (ValueError, IndexError, OverflowError, struct.error):
                # Loading a file that is cut short would end the process with SIGBUS.
                raise PluginError(f"{path.name} is cut short or damaged; build it again") from None

    def refuse_clashes(self) -> None:
        """Raise PluginError if it would be given another build of a library that it depends on."""
        for name, digest in self._own_dependencies().items():
            if _is_loaded(name) and _brought_in.get(name, digest) != digest:
                raise PluginError(
                    f"{self._path.name} needs its own {name}, and this process has another that "
                    "cannot be unloaded; link it statically, or use run_walk or run_sweep"
                )

    @contextlib.contextmanager
    def loaded(self, owner: str) -> Iterator[ctypes.CDLL]:
        """Keep it loaded. If the system will not unload it, only this `owner` gets it again."""
        new = {name: own for name, own in self._own_dependencies().items() if not _is_loaded(name)}
        with contextlib.ExitStack() as stack:
            library, private = None, self._has_unique or (self._is_elf and _is_loaded(self._path))
            if private:
                with contextlib.suppress(OSError):
                    library = ctypes.CDLL(str(stack.enter_context(self._copied(owner))))
            if not library:
                library = ctypes.CDLL(str(self._path))
                if private:
                    caution(
                        f"no copy of {self._path.name} can be loaded from {tempfile.gettempdir()}, "
                        "so its static variables are shared within this process; set TMPDIR"
                    )
            stack.callback(_close, library._handle)
            _brought_in.update(new)
            for name in self._dependencies:
                # An installed one, such as OpenMP's, may have threads that outlive the run.
                if self._has_unique or not name.endswith(".so"):
                    _keep_loaded(name)
            yield library

    def _read_sections(self) -> None:
        """Find its dependencies, and make its unique symbols weak."""
        data = self._data
        start, count = struct.unpack_from("<40xQ12xH", data)
        sections = [_SECTION.unpack_from(data, start + n * _SECTION.size) for n in range(count)]
        for kind, offset, size, link in sections:
            if kind == _SYMBOLS:
                info = np.frombuffer(data, np.uint8, size, offset)[4::24]
                unique = info >> 4 == _UNIQUE
                info[unique] = info[unique] & 15 | _WEAK << 4
                self._has_unique = bool(unique.any())
            elif kind == _DYNAMIC:
                for tag, place in struct.iter_unpack("<qQ", data[offset : offset + size]):
                    if tag in (_NEEDED, _RPATH, _RUNPATH):
                        place += sections[link][1]
                        text = os.fsdecode(bytes(data[place : data.index(0, place)]))
                        names = self._dependencies if tag == _NEEDED else self._folders
                        names += text.split(":")

    def _own_dependencies(self) -> dict[str, bytes]:
        """The digest of each dependency that it finds in a folder of its own choice."""
        origin = re.compile(r"\$ORIGIN|\$\{ORIGIN\}")
        folders = [origin.sub(lambda _: str(self._path.parent), one) for one in self._folders]
        files = {Path(one, name): name for one in folders[::-1] for name in self._dependencies}
        return {name: _digest(f, f.stat().st_mtime_ns) for f, name in files.items() if f.is_file()}

    @contextlib.contextmanager
    def _copied(self, owner: str) -> Iterator[Path]:
        """A copy among links to the original's neighbours, so that relative paths still work."""
        name = hashlib.sha256(owner.encode() + self._data).hexdigest()[:32]
        (top := Path(tempfile.gettempdir(), f"exowalk-{os.getpid()}-{name}")).mkdir(mode=0o700)
        try:
            copy = top / self._path.relative_to(self._path.anchor)
            copy.parent.mkdir(parents=True, exist_ok=True)
            copy.write_bytes(self._data)
            levels = 1 + max((folder.count("..") for folder in self._folders), default=0)
            for real, mirror in zip(self._path.parents[:levels], copy.parents, strict=False):
                for entry in set(os.listdir(real)) - set(os.listdir(mirror)):
                    (mirror / entry).symlink_to(real / entry)
            yield copy
        finally:
            shutil.rmtree(top)


def _is_loaded(name: str | Path) -> bool:
    try:
        _close(ctypes.CDLL(str(name), os.RTLD_NOLOAD)._handle)
    except OSError:
        return False
    return True


@functools.cache
def _keep_loaded(name: str) -> None:
    with contextlib.suppress(OSError):
        ctypes.CDLL(name, os.RTLD_NOLOAD)  # a reference that is never given back


@functools.cache
def _digest(file: Path, _modified: int) -> bytes:
    with file.open("rb") as opened:
        return hashlib.file_digest(opened, "sha256").digest()
