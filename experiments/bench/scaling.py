"""Whether the coordinator's memory and time per run stay flat as a sweep grows."""

import json
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import psutil
from rich.table import Table

from experiments.bench.instant import InstantSimulator
from experiments.bench.watch import watch_python
from experiments.config.config import Config
from experiments.run.parallel.job import Job
from experiments.run.sweep import make_runner, store_job
from experiments.store.fingerprint import versions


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


def scaling_tables(timings: dict[str, Any]) -> list[Table]:
    columns = ("paper_grid", "larger_grid", "ratio")
    headings = (name.replace("_", " ").capitalize() for name in columns)
    table = Table("Measure", *headings, title="As a sweep grows", caption=timings["note"])
    for name in timings["ratio"]:
        table.add_row(name.replace("_", " "), *(f"{timings[c][name]:,.1f}" for c in columns))
    return [table]


def _watch(times: int) -> dict[str, float]:
    watched = watch_python("-m", __name__, str(times))
    return {**json.loads(watched.output), "peak_mb": watched.own_mb}


def _measure(times: int) -> dict[str, float]:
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
    return {
        "runs": runs,
        "running_mb": memory / 1e6,
        "running_us_per_run": 1e6 * (last - first) / (runs - 1),
        "ending_us_per_run": 1e6 * (time.process_time() - last) / runs,
    }


if __name__ == "__main__":
    print(json.dumps(_measure(int(sys.argv[1]))))
