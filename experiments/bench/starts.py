"""What people wait for before any result: a warm command, a first start, and an edit."""

import ast
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from controllers import stabilizer
from controllers.plugins.imports import PACKAGES, TOP

_IMPORT_LIBRARIES = ("-c", "import mujoco, numba, numpy")
_WALK = ("-m", "experiments", "walk")
# What `exowalk check` compiles: a run of each planner in the baseline.
_RUN_EACH_PLANNER = (
    "-c",
    "from sim import *\nfor p in 'naive', 'replan', 'guarded':\n"
    "    assert Simulator(Setup(planner=p, seconds=1)).run().outcome == 'success'",
)


def time_starts(beside: Path | None = None) -> dict[str, dict[str, float]]:
    """Time this code, and another checkout `beside` it, each on a copy with an empty cache."""
    trees = {"this": TOP} | ({"beside": beside} if beside else {})
    found = {name: _time_tree(tree) for name, tree in trees.items()}
    if beside:
        found["ratio"] = {key: found["this"][key] / found["beside"][key] for key in found["this"]}
    return found


def edit_functions(path: Path) -> None:
    """Change the bytecode of each function in a module, whatever it says, but not what it does."""
    module = ast.parse(path.read_bytes())
    for node in module.body:
        if isinstance(node, ast.FunctionDef):
            node.body[-1:-1] = ast.parse("_edited = 1").body
    path.write_text(ast.unparse(module), encoding="utf-8")


def _time_tree(tree: Path, rounds: int = 5) -> dict[str, float]:
    with tempfile.TemporaryDirectory() as folder:
        for package in filter(Path.is_dir, (tree / name for name in PACKAGES)):
            shutil.copytree(package, Path(folder, package.name))
        first, _ = _run(_RUN_EACH_PLANNER, folder)
        _run(_WALK, folder)
        walks = [_run(_WALK, folder)[1] / _run(_IMPORT_LIBRARIES, folder)[1] for _ in range(rounds)]
        warm, _ = _run(_RUN_EACH_PLANNER, folder)
        edit_functions(folder / Path(stabilizer.__file__).resolve().relative_to(TOP))
        return {
            "first_start_s": first,
            "compiling_after_an_edit_s": _run(_RUN_EACH_PLANNER, folder)[0] - warm,
            "warm_walk_over_importing_libraries": statistics.median(walks),
        }


def _run(arguments: tuple[str, ...], folder: str) -> tuple[float, float]:
    """The wall time and the processor time, in s, of a new interpreter on the copy in `folder`."""
    environment = os.environ | {"NUMBA_CACHE_DIR": f"{folder}/cache", "PYTHONPATH": folder}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)
    command, start, before = [sys.executable, *arguments], time.perf_counter(), os.times()
    subprocess.run(command, cwd=folder, env=environment, check=True, capture_output=True)
    wall, after = time.perf_counter() - start, os.times()
    user = after.children_user - before.children_user
    # Windows reports no child's processor time, so there the wall time stands in for it.
    return wall, (user + after.children_system - before.children_system) or wall
