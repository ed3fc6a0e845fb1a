"""The closed loop's and the sweep's speed, against bare physics measured in the same run."""

from typing import Any

from rich.table import Table

from experiments.bench.tick import time_ticks
from experiments.bench.workers import time_workers


def time_loop() -> dict[str, Any]:
    return {"ticks": time_ticks(), "sweep": time_workers()}


def loop_tables(timings: dict[str, Any]) -> list[Table]:
    ticks = Table("Planner", "Request", "Tick, µs", "mj_step, µs", "Ratio", title="A tick")
    for planner, requests in timings["ticks"].items():
        for request, figures in requests.items():
            ticks.add_row(planner, request, *(f"{value:.2f}" for value in figures.values()))
    sweep = Table("Measure", "Value", title="A sweep of replan on the quick grid")
    for name, value in timings["sweep"].items():
        sweep.add_row(name.replace("_", " "), f"{value:.3g}")
    return [ticks, sweep]
