"""Scenarios, sweeps, statistics and figures.

The names below are imported on first use, so that `exowalk --help` and the workers stay light.
"""

from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from experiments.version import __version__

_EXPORTS = {  # public name: module, and name there
    "Config": ("config.config", "Config"),
    "load_config": ("config.config", "load_config"),
    "run_sweep": ("run.sweep", "sweep"),
    "run_scenarios": ("run.sweep", "run_scenarios"),
    "run_walk": ("run.walk", "walk"),
    "Results": ("store.storage", "Results"),
    "load_results": ("store.storage", "load_results"),
    "rates": ("store.statistics", "rates"),
    "read_trace": ("config.traces", "read_trace"),
    "write_report": ("report", "write_report"),
    "compare": ("comparison", "compare"),
    "check": ("gate", "check"),
    "update_baseline": ("gate", "update_baseline"),
    "replay": ("run.replays", "replay"),
    "Clip": ("run.replays", "Clip"),
}

__all__ = ["__version__", *_EXPORTS]


def __getattr__(name: str) -> Any:
    if name not in _EXPORTS:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    _refuse_hidden_packages()
    module, attribute = _EXPORTS[name]
    return getattr(import_module(f"{__name__}.{module}"), attribute)


def _refuse_hidden_packages() -> None:
    """A script's own folder comes first on the path, and our packages have common names."""
    top = Path(__file__).resolve().parent.parent
    for package in ("replanner", "models", "controllers", "sim"):
        spec = find_spec(package)
        if spec and spec.origin and Path(spec.origin).resolve().parent != top / package:
            raise ImportError(
                f"{spec.origin} hides exowalk's package {package!r}; rename it, or use `python -P`"
            )
