"""How a plug-in is named: `file.py:Class`, `module:Class`, or the path of a shared library."""

import re
from pathlib import Path
from typing import Annotated, Any

from pydantic import BeforeValidator

from models.errors import PluginError


def is_native(name: str) -> bool:
    """Whether the name is that of a shared library."""
    return bool(re.search(r"\.(so(\.\d+)*|dylib|dll)$", name))


def named_file(name: str) -> Path | None:
    """The file that a name holds; None for `module:Class` and for built-in names."""
    file = name if is_native(name) else name.rpartition(":")[0]
    return Path(file) if is_native(name) or file.endswith(".py") else None


def name_of(given: Any) -> Any:
    """A class or a path as its name, and anything else as it is."""
    if not isinstance(given, type):
        return given.as_posix() if isinstance(given, Path) else given
    if given.__qualname__ != given.__name__:
        raise PluginError(f"{given.__qualname__} must be defined at the top level of its file")
    return f"{given.__module__}:{given.__name__}"


Name = Annotated[str, BeforeValidator(name_of)]
