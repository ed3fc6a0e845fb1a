"""Finding a user's class by its name, and making one for a run."""

import copy
import importlib
import inspect
import os
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from importlib.machinery import PathFinder
from pathlib import Path
from types import ModuleType
from typing import Any

from controllers.plugins.float_mode import float_mode_kept
from controllers.plugins.imports import Imports, is_library, is_our_module
from controllers.plugins.names import named_file
from controllers.plugins.tracebacks import describe_error
from models.errors import PluginError


@dataclass(frozen=True)
class PlugIn:
    """A user's class.

    Attributes:
        name: As the user gave it, `file.py:Class` or `module:Class`.
        cls: The class.
        file: Where it is defined; None in a script or a notebook.
        imports: Its own modules; None in a script or a notebook, and if it is installed.
    """

    name: str
    cls: type
    file: Path | None
    imports: Imports | None

    def has(self, method: str) -> bool:
        return callable(getattr(self.cls, method, None))

    def takes(self, option: str) -> bool:
        try:
            inspect.signature(self.cls).bind_partial(**{option: None})
        except TypeError:
            return False
        return True

    def check(self, options: Mapping[str, Any]) -> None:
        """Raises PluginError unless the class can be made with these options."""
        signature = inspect.signature(self.cls)
        try:
            signature.bind(**options)
        except TypeError as error:
            given = f"the options {', '.join(options)}" if options else "no arguments"
            raise PluginError(
                f"plug-in {self.name!r}: it is made with {given}, but {error}; "
                f"it takes {', '.join(signature.parameters) or 'none'}, from a variant's options"
            ) from None

    def make(self, options: Mapping[str, Any]) -> Any:
        """A new instance. Its imports are left active."""
        if self.imports:
            self.imports.activate()
        # A copy, so that no run can change what the next one is given.
        given = {k: str(v) if isinstance(v, Path) else copy.deepcopy(v) for k, v in options.items()}
        return self.cls(**given)


def load_plug_in(name: str, methods: Sequence[str] = ()) -> PlugIn:
    """Raises PluginError unless `name` is a class with one of `methods`, if any are given."""
    module, imports = _load_module(name)
    class_name = name.rpartition(":")[2]
    if not isinstance(found := getattr(module, class_name, None), type):
        fitting = [k for k, v in vars(module).items() if any(hasattr(v, m) for m in methods)]
        wanted, listed = " or ".join(f"{m}()" for m in methods), ", ".join(fitting) or "none"
        advice = f"those with a {wanted} method: {listed}"
        raise PluginError(f"plug-in {name!r}: no class {class_name!r}; {advice}")
    file = None if module.__name__ == "__main__" else getattr(module, "__file__", None)
    plug_in = PlugIn(name, found, Path(file).resolve() if file else None, imports)
    if methods and not any(map(plug_in.has, methods)):
        missing = ", nor ".join(f"{method}() method" for method in methods)
        raise PluginError(f"plug-in {name!r}: the class has no {missing}")
    return plug_in


def existing_file(name: str) -> Path | None:
    """The file that a plug-in's name holds, if any. Raises PluginError if it does not exist."""
    file = named_file(name)
    if file and not file.expanduser().is_file():
        raise PluginError(f"plug-in {name!r}: there is no file {file}")
    return file and file.expanduser().resolve()


def _load_module(name: str) -> tuple[ModuleType, Imports | None]:
    where, file = name.rpartition(":")[0], existing_file(name)
    root = file.parent if file else _root_of(where)
    imports = root and Imports.of(root)
    try:
        with float_mode_kept():
            if not imports:
                return importlib.import_module(where), None
            imports.activate()
            return imports.run_file(file) if file else imports.import_module(where), imports
    except (Exception, SystemExit) as error:
        raise PluginError(f"plug-in {name!r}: {describe_error(error)}") from error
    finally:
        if imports:
            imports.deactivate()


def _root_of(module: str) -> Path | None:
    """The folder from which a user's module is imported; None if it is ours or installed."""
    if module.partition(".")[0] == "__main__":
        return None
    importlib.invalidate_caches()
    for folder in (Path(entry).resolve() for entry in (*sys.path, os.getcwd())):
        stem = folder.joinpath(*module.split("."))
        there = PathFinder.find_spec(stem.name, [str(stem.parent)])
        if there and there.origin and not is_our_module(module, folder):
            return None if is_library(folder) else folder
    return None
