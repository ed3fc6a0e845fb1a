"""What people wait for before any result: a warm command, a first start, and an edit."""

import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from rich.table import Table

from controllers.plugins.imports import PACKAGES, TOP

_LIBRARIES = ("-c", "import mujoco, numba, numpy")
_WALK = ("-m", "experiments", "walk")
# What a check compiles: a run of each planner in the baseline.
_EACH_PLANNER = (
    "-c",
    "from sim import *\nfor p in 'naive', 'replan', 'guarded':\n"
    "    assert Simulator(Setup(planner=p, seconds=1)).run().outcome == 'success'",
)
_LINE, _EDITED = "_SOLE_USED = 0.92", "_SOLE_USED = 0.91"


def time_starts(beside: Path | None = None) -> dict[str, dict[str, float]]:
    """Of this code, and of another checkout `beside` it, each on a copy with an empty cache."""
    trees = {"this": TOP} | ({"beside": beside} if beside else {})
    found = {name: _time_tree(tree) for name, tree in trees.items()}
    if beside:
        found["ratio"] = {key: found["this"][key] / found["beside"][key] for key in found["this"]}
    return found


def start_tables(timings: dict[str, dict[str, float]]) -> list[Table]:
    table = Table("Measure", *map(str.capitalize, timings), title="Starting")
    for key in timings["this"]:
        table.add_row(key.replace("_", " "), *(f"{own[key]:.2f}" for own in timings.values()))
    return [table]


def _time_tree(tree: Path, rounds: int = 5) -> dict[str, float]:
    with tempfile.TemporaryDirectory() as folder:
        for package in filter(Path.is_dir, (tree / name for name in PACKAGES)):
            shutil.copytree(package, Path(folder, package.name))
        changes = {
            "NUMBA_CACHE_DIR": f"{folder}/cache",
            "PYTHONPATH": folder,
            "PYTHONDONTWRITEBYTECODE": "",
        }

        def run(
            arguments: tuple[str, ...], clock: Callable[[], float] = time.perf_counter
        ) -> float:
            start, command = clock(), [sys.executable, *arguments]
            subprocess.run(
                command, cwd=folder, env=os.environ | changes, check=True, capture_output=True
            )
            return clock() - start

        first = run(_EACH_PLANNER)
        run(_WALK)
        walks = [run(_WALK, _processor) / run(_LIBRARIES, _processor) for _ in range(rounds)]
        warm, stabilizer = run(_EACH_PLANNER), Path(folder, "controllers/stabilizer.py")
        source = stabilizer.read_text(encoding="utf-8")
        if _LINE not in source:
            raise ValueError(f"the stabilizer in {tree} has no line {_LINE!r} to edit")
        stabilizer.write_text(source.replace(_LINE, _EDITED), encoding="utf-8")
        return {
            "first_start_s": first,
            "compiling_after_an_edit_s": run(_EACH_PLANNER) - warm,
            "warm_walk_over_importing_libraries": statistics.median(walks),
        }


def _processor() -> float:
    """s that finished child processes have taken."""
    return os.times().children_user + os.times().children_system
