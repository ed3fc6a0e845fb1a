"""The closed loop's and the sweep's speed, against bare physics measured in the same run."""

from typing import Any

from rich.table import Table

from experiments.bench.grid import time_grid
from experiments.bench.tick import time_ticks
from experiments.bench.workers import time_workers


def time_loop() -> dict[str, Any]:
    return {"ticks": time_ticks(), "grid": time_grid(), "sweep": time_workers()}


def loop_tables(timings: dict[str, Any]) -> list[Table]:
    tables = tick_tables(timings["ticks"])
    for part, title in ("grid", "The paper grid"), ("sweep", "A sweep of replan on the quick grid"):
        tables.append(Table("Measure", "Value", title=title))
        for name, value in timings[part].items():
            tables[-1].add_row(name.replace("_", " "), f"{value:.3g}")
    return tables


def tick_tables(timings: dict[str, Any]) -> list[Table]:
    ticks = Table("Planner", "Request", "Tick, µs", "mj_step, µs", "Ratio", title="A tick")
    for planner, requests in timings.items():
        for request, figures in requests.items():
            ticks.add_row(planner, request, *(f"{value:.2f}" for value in figures.values()))
    return [ticks]
