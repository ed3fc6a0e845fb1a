"""Whether the coordinator's memory and time per run stay flat as a sweep grows."""

import dataclasses
import json
import tempfile
import time
from pathlib import Path
from typing import Any

import psutil

from experiments.bench.timing import watch_python
from experiments.config.config import Config
from experiments.run.parallel.job import Job
from experiments.run.sweep import make_runner, store_job
from experiments.store.fingerprint import versions
from sim import Result, Scenario, Setup

_METRICS = {field.name for field in dataclasses.fields(Result) if field.type is float}
_METRICS -= {"fall_time", "trouble_time"}  # which a success leaves empty


def time_scaling(times: int = 10) -> dict[str, Any]:
    """The paper's grid, and `times` as many scenarios, each in a new process. Takes about 25 s.

    The runs are instant. All else is real: scenarios, workers, journal, table and report.
    `running_mb` is the coordinator's memory at the last run. `peak_mb` includes the end, when the
    whole table is in memory for the rates and the report.
    """
    small, large = _watch(1), _watch(times)
    return {
        "note": "instant runs in real workers; processor time and memory are the coordinator's",
        "paper_grid": small,
        "larger_grid": large,
        "ratio": {key: large[key] / small[key] for key in small},
    }


class InstantSimulator:
    """Gives a row as wide as a real one at once, so that only the sweep's own cost is left."""

    def __init__(self, setup: Setup) -> None:
        pass

    def run(self, scenario: Scenario) -> Result:
        varied = (1 + scenario.magnitude * scenario.duration + scenario.start + scenario.seed) / 97
        values: dict[str, Any] = dict.fromkeys(_METRICS, varied)
        return Result("success", settled=1, saturated_joint="left_knee", **values)


def _watch(times: int) -> dict[str, float]:
    # Imported by name, and not run as `__main__`, so that workers can unpickle the simulator.
    watched = watch_python("-c", f"from {__name__} import _measure; _measure({times})")
    return {**json.loads(watched.output), "peak_mb": watched.own_mb}


def _measure(times: int) -> None:
    config = Config.model_validate({"planners": ["naive"], "grid": {"seed": range(times)}})
    setups = (config.setup("naive"),)
    job = Job(setups, versions(setups), config.timeout, simulator=InstantSimulator)
    marks = []

    def mark(done: int, total: int) -> None:
        if done in (1, total):
            marks.append((time.process_time(), psutil.Process().memory_info().rss))

    with tempfile.TemporaryDirectory() as out:
        runs = len(store_job(job, config, Path(out), make_runner(2), mark))
    (first, _), (last, memory) = marks
    figures = {
        "runs": runs,
        "running_mb": memory / 1e6,
        "running_us_per_run": 1e6 * (last - first) / (runs - 1),
        "ending_us_per_run": 1e6 * (time.process_time() - last) / runs,
    }
    print(json.dumps(figures))
