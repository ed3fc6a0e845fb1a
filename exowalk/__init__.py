"""Every public name of exowalk's packages, in one place. Each is imported on first use."""

from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from controllers import *  # noqa: F403
    from experiments import *  # noqa: F403
    from models import *  # noqa: F403
    from replanner import *  # noqa: F403
    from sim import *  # noqa: F403

# Quickest to import first: a name is sought in each in turn.
_PACKAGES = ("experiments", "replanner", "models", "controllers", "sim")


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
    """A script's own folder comes first on the path, and our packages have common names."""
    spec = find_spec(name)
    ours = Path(__file__).resolve().parents[1] / name
    if spec and spec.origin and Path(spec.origin).resolve().parent != ours:
        raise ImportError(
            f"{spec.origin} hides exowalk's package {name!r}; rename it, or use `python -P`"
        )
    return import_module(name)
