"""What a real sweep costs: two workers against one, memory, processor time, and starting up."""

import json
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import psutil

from experiments.bench.watch import Watched, watch_python
from experiments.config import Config
from experiments.sweep import sweep

_EDGE = 4  # runs left out at each end, while workers start or run dry


def time_workers(planner: str = "replan", seconds: float = 10.0) -> dict[str, Any]:
    """Sweeps of the quick grid, each in a new process. Takes about a minute.

    Figures per run are of the sweep in full flow, coordinator included. What a sweep pays once,
    to start and to draw its report, is `second_start_s`, and is part of `speedup_whole_sweep`.
    """
    one_run = Config.model_validate({"planners": [planner], "seconds": seconds, "grid": "none"})
    quick = one_run.replace(grid="quick")
    with tempfile.TemporaryDirectory() as cache:
        first, second = (_watch(one_run, 1, cache) for _ in range(2))
        one, two = (_watch(quick, jobs, cache) for jobs in (1, 2))
    flow_one, flow_two = json.loads(one.output), json.loads(two.output)
    return {
        "runs": len(quick.scenarios()),
        "one_worker_s_per_run": flow_one["wall"],
        "two_workers_s_per_run": flow_two["wall"],
        "speedup": flow_one["wall"] / flow_two["wall"],
        "speedup_whole_sweep": one.seconds / two.seconds,
        "processor_s_per_run": flow_one["processor"],
        "worker_peak_mb": max(one.child_mb, two.child_mb),
        "compiling_worker_peak_mb": first.child_mb,
        "first_start_s": first.seconds,
        "second_start_s": second.seconds,
    }


def _watch(config: Config, jobs: int, cache: str) -> Watched:
    return watch_python(
        "-m", __name__, json.dumps(config.stored()), str(jobs), NUMBA_CACHE_DIR=cache
    )


def _time_flow(config: Config, jobs: int) -> dict[str, float]:
    """Wall and processor seconds per run."""
    marks = []

    def mark(done: int, total: int) -> None:
        if done in (_EDGE, total - _EDGE):
            family = [psutil.Process(), *psutil.Process().children()]
            processor = sum(sum(each.cpu_times()[:2]) for each in family)
            marks.append((done, time.perf_counter(), processor))

    with tempfile.TemporaryDirectory() as out:
        if (sweep(config, Path(out), jobs, progress=mark)["outcome"] == "error").any():
            raise RuntimeError("runs that end in an error say nothing about speed")
    if len(marks) < 2:
        return {}
    runs, wall, processor = (last - first for first, last in zip(*marks, strict=True))
    return {"wall": wall / runs, "processor": processor / runs}


if __name__ == "__main__":
    print(json.dumps(_time_flow(Config(**json.loads(sys.argv[1])), int(sys.argv[2]))))
