"""The closed loop's and the sweep's speed, against bare physics measured in the same run."""

from typing import Any

from rich.table import Table

from experiments.bench.tick import time_ticks
from experiments.bench.workers import time_workers

_TICKS_PER_RUN = 10_000


def time_loop() -> dict[str, Any]:
    ticks, sweep = time_ticks(), time_workers()
    bare_run = 1e-6 * _TICKS_PER_RUN * ticks["replan"]["undisturbed"]["mj_step_us"]
    sweep["processor_over_bare_physics"] = sweep["processor_s_per_run"] / bare_run
    return {"ticks": ticks, "sweep": sweep}


def loop_tables(timings: dict[str, Any]) -> list[Table]:
    ticks = Table("Planner", "Request", "Tick, µs", "mj_step, µs", "Ratio", title="A tick")
    for planner, requests in timings["ticks"].items():
        for request, figures in requests.items():
            ticks.add_row(planner, request, *(f"{value:.2f}" for value in figures.values()))
    sweep = Table("Measure", "Value", title="A sweep of replan on the quick grid")
    for name, value in timings["sweep"].items():
        sweep.add_row(name.replace("_", " "), f"{value:.3g}")
    return [ticks, sweep]
