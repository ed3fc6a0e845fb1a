"""Registering `WalkEnv` with Gymnasium, without importing Gymnasium for those who never use it."""

import sys
from importlib.machinery import ModuleSpec, PathFinder
from types import ModuleType
from typing import Any

_ID = "exowalk/Walk-v0"


def register_with_gymnasium() -> None:
    """Register now if Gymnasium has been imported, and otherwise as soon as it is."""
    if gymnasium := sys.modules.get("gymnasium"):
        _register(gymnasium)
    else:
        sys.meta_path.insert(0, _Finder)


def _register(gymnasium: Any) -> None:
    if _ID not in gymnasium.registry:
        gymnasium.register(_ID, "exowalk:WalkEnv")


class _Finder:
    """Finds Gymnasium as Python would, and adds the registration to the end of its import."""

    @classmethod
    def find_spec(cls, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        spec = PathFinder.find_spec(name) if name == "gymnasium" else None
        if spec and spec.origin and spec.loader:
            execute = spec.loader.exec_module

            def execute_and_register(module: ModuleType) -> None:
                execute(module)
                _register(module)

            spec.loader.exec_module = execute_and_register  # type: ignore[method-assign]
        return spec
