"""Every public name of exowalk's packages, in one place. Each is imported on first use."""

from importlib import import_module
from pathlib import Path
from runpy import run_path
from typing import TYPE_CHECKING, Any

from exowalk._registration import register_with_gymnasium

if TYPE_CHECKING:
    from controllers import *  # noqa: F403
    from experiments import *  # noqa: F403
    from models import *  # noqa: F403
    from replanner import *  # noqa: F403
    from sim import *  # noqa: F403

# Quickest to import first: a name is sought in each in turn.
_PACKAGES = ("experiments", "replanner", "models", "controllers", "sim")
# Loaded by its path, since `experiments` may itself be the package that is hidden.
_shadowing = run_path(str(Path(__file__).resolve().parents[1] / "experiments/shadowing.py"))

register_with_gymnasium()


def __getattr__(name: str) -> Any:
    if name == "__all__":
        return [public for package in _PACKAGES for public in _package(package).__all__]
    if name == "__version__" or not name.startswith("_"):
        for package in map(_package, _PACKAGES):
            if name in package.__all__ or name in getattr(package, "OPTIONAL", ()):
                return getattr(package, name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__getattr__("__all__"))


def _package(name: str) -> Any:
    _shadowing["refuse_shadowed"](name)
    return import_module(name)
