"""The file in a plug-in's name."""

from collections.abc import Callable
from pathlib import Path


def named_file(name: str) -> Path | None:
    """The file of `file.py:Class`; None for `module:Class` and for built-in names."""
    file = name.rpartition(":")[0]
    return Path(file) if file.endswith(".py") else None


def with_file(name: str, move: Callable[[Path], Path]) -> str:
    """`file.py:Class` with its file moved; any other name as it is."""
    file = named_file(name)
    return f"{move(file).as_posix()}:{name.rpartition(':')[2]}" if file else name
