"""Scenarios, sweeps, statistics and figures.

The names below are imported on first use, so that `exowalk --help` and the workers stay light.
"""

from importlib import import_module
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

from experiments.shadowing import refuse_shadowed
from experiments.version import __version__

if TYPE_CHECKING:
    from experiments.comparison import compare
    from experiments.config.config import Config, load_config
    from experiments.config.traces import read_trace
    from experiments.gate import check, update_baseline
    from experiments.limits import find_limits
    from experiments.report import write_report
    from experiments.run.environment import WalkEnv as WalkEnv
    from experiments.run.gaits import describe_gait
    from experiments.run.replays import Clip, replay
    from experiments.run.sweep import run_scenarios, run_sweep
    from experiments.run.walk import run_walk
    from experiments.store.statistics import rates
    from experiments.store.storage import Results, load_results
    from experiments.tuning import tune

__all__ = [
    "Clip",
    "Config",
    "Results",
    "__version__",
    "check",
    "compare",
    "describe_gait",
    "find_limits",
    "load_config",
    "load_results",
    "rates",
    "read_trace",
    "replay",
    "run_scenarios",
    "run_sweep",
    "run_walk",
    "tune",
    "update_baseline",
    "write_report",
]
OPTIONAL = ["WalkEnv"]  # public too, but `import *` must work where Gymnasium is not installed
__all__ += OPTIONAL if find_spec("gymnasium") else []

_MODULES = {
    "comparison": ("compare",),
    "config.config": ("Config", "load_config"),
    "config.traces": ("read_trace",),
    "gate": ("check", "update_baseline"),
    "limits": ("find_limits",),
    "report": ("write_report",),
    "run.environment": ("WalkEnv",),
    "run.gaits": ("describe_gait",),
    "run.replays": ("Clip", "replay"),
    "run.sweep": ("run_scenarios", "run_sweep"),
    "run.walk": ("run_walk",),
    "store.statistics": ("rates",),
    "store.storage": ("Results", "load_results"),
    "tuning": ("tune",),
}


def __getattr__(name: str) -> Any:
    for module, names in _MODULES.items():
        if name in names:
            refuse_shadowed("replanner", "models", "controllers", "sim")
            return getattr(import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
