"""Finding a user's class by its name: `file.py:Class` or `module:Class`."""

import hashlib
import importlib
import inspect
import os
import sys
from pathlib import Path
from types import ModuleType


def source_file(name: str) -> Path | None:
    """The file that a plug-in is written in; None for a built-in name."""
    where = name.rpartition(":")[0]
    if not where:
        return None
    if where.endswith(".py"):
        path = Path(where).expanduser()
        if not path.is_file():
            raise ValueError(f"plug-in {name!r}: there is no file {where}")
        return path.resolve()
    return Path(_load_module(name).__file__ or "")


def load_class(name: str, method: str) -> type:
    """Raises ValueError unless `name` is a class with that method."""
    module, class_name = _load_module(name), name.rpartition(":")[2]
    found = getattr(module, class_name, None)
    if not isinstance(found, type):
        fitting = [key for key, value in vars(module).items() if hasattr(value, method)]
        raise ValueError(
            f"plug-in {name!r}: no class {class_name!r}; those with a {method}() method:"
            f" {', '.join(fitting) or 'none'}"
        )
    if not callable(getattr(found, method, None)):
        raise ValueError(f"plug-in {name!r}: the class has no {method}() method")
    try:
        inspect.signature(found).bind()
    except TypeError as error:
        raise ValueError(f"plug-in {name!r}: it is made with no arguments, but {error}") from None
    return found


def _load_module(name: str) -> ModuleType:
    where = name.rpartition(":")[0]
    path = source_file(name) if where.endswith(".py") else None
    # Last on the path, so that a user's own sim.py or models/ never hides ours.
    folder = str(path.parent) if path else os.getcwd()
    if folder not in sys.path:
        sys.path.append(folder)
    try:
        return _run_file(path) if path else importlib.import_module(where)
    except (Exception, SystemExit) as error:
        raise ValueError(f"plug-in {name!r}: {type(error).__name__}: {error}") from error


def _run_file(path: Path) -> ModuleType:
    """Named after its contents, so that an edited file is never served from memory."""
    source = path.read_bytes()
    key = f"exowalk_plugin_{hashlib.sha256(bytes(path) + source).hexdigest()[:16]}"
    if key not in sys.modules:
        module = sys.modules[key] = ModuleType(key)
        module.__file__ = str(path)
        try:
            exec(compile(source, str(path), "exec"), vars(module))
        except BaseException:
            del sys.modules[key]
            raise
    return sys.modules[key]
