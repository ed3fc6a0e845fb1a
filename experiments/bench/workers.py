"""What a real sweep costs: two workers against one, memory, processor time, and starting up."""

import json
import statistics
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import psutil

from experiments.bench.timing import Watched, cpu_seconds, watch_python
from experiments.config.config import Config
from experiments.run.parallel.worker import silence_timers
from experiments.run.sweep import run_sweep
from sim import Simulator
from sim.bare import BarePhysics

_TRANSIENT = 4  # runs left out at each end, while the workers start or run out of work


def time_workers(rounds: int = 3) -> dict[str, Any]:
    """Sweeps of `replan` on the quick grid, each in a new process.

    Figures per run are of the sweep's steady state, coordinator included. What it pays once,
    to start and to draw its report, is `second_start_s`, and is part of `speedup_whole_sweep`.
    A machine's speed drifts, so each ratio is taken within a round, and the median is kept.
    """
    one_run = Config.model_validate({"planners": ["replan"], "grid": "none"})
    quick = one_run.replace(grid="quick")
    bare = BarePhysics(Simulator(quick.setup("replan")).record())
    with tempfile.TemporaryDirectory() as cache:
        first, second = (_watch(one_run, 1, cache) for _ in range(2))
        each = [_time_round(quick, bare, cache) for _ in range(rounds)]
    return {
        "runs": len(quick.scenarios()),
        **{name: statistics.median(figures[name] for figures in each) for name in each[0]},
        "compiling_worker_peak_mb": first.child_mb,
        "first_start_s": first.seconds,
        "second_start_s": second.seconds,
    }


def _time_round(config: Config, bare: BarePhysics, cache: str) -> dict[str, float]:
    before = _time_bare(bare)
    one = _watch(config, 1, cache)
    bare_run = (before + _time_bare(bare)) / 2
    two = _watch(config, 2, cache)
    steady_one, steady_two = json.loads(one.output), json.loads(two.output)
    return {
        "one_worker_s_per_run": steady_one["wall"],
        "two_workers_s_per_run": steady_two["wall"],
        "speedup": steady_one["wall"] / steady_two["wall"],
        "speedup_whole_sweep": one.seconds / two.seconds,
        "processor_s_per_run": steady_one["processor"],
        "bare_physics_s_per_run": bare_run,
        "processor_over_bare_physics": steady_one["processor"] / bare_run,
        "worker_peak_mb": max(one.child_mb, two.child_mb),
    }


def _time_bare(bare: BarePhysics) -> float:
    """Processor seconds for a whole run's physics, stepped as a worker steps it."""
    silence_timers()
    return statistics.median(cpu_seconds(bare.replay, rounds=9)[0])


def _watch(config: Config, jobs: int, cache: str) -> Watched:
    return watch_python(
        "-m", __name__, json.dumps(config.stored()), str(jobs), NUMBA_CACHE_DIR=cache
    )


def _time_steady_state(config: Config, jobs: int) -> dict[str, float]:
    """Wall and processor seconds per run."""
    marks = []

    def mark(done: int, total: int) -> None:
        if done in (_TRANSIENT, total - _TRANSIENT):
            processes = [psutil.Process(), *psutil.Process().children()]
            processor = sum(sum(each.cpu_times()[:2]) for each in processes)
            marks.append((done, time.perf_counter(), processor))

    with tempfile.TemporaryDirectory() as out:
        if (run_sweep(config, Path(out), jobs, progress=mark)["outcome"] == "error").any():
            raise RuntimeError("runs that end in an error say nothing about speed")
    if len(marks) < 2:
        return {}
    runs, wall, processor = (last - first for first, last in zip(*marks, strict=True))
    return {"wall": wall / runs, "processor": processor / runs}


if __name__ == "__main__":
    print(json.dumps(_time_steady_state(Config(**json.loads(sys.argv[1])), int(sys.argv[2]))))
