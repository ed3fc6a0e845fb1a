"""The parts of `exowalk bench`, and their figures as tables for a terminal."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from rich.table import Table

from experiments.bench.commands import time_commands
from experiments.bench.plugins import time_plugins
from experiments.bench.reuse import time_reuse
from experiments.bench.scaling import time_scaling
from experiments.bench.solvers import rounded, solver_tables, time_solvers
from experiments.bench.starts import time_starts
from experiments.bench.tick import time_grid, time_ticks
from experiments.bench.workers import time_workers


class Part(NamedTuple):
    """One benchmark: how to measure it, how to show what that returns, and its rough duration."""

    measure: Callable[[], dict[str, Any]]
    tabulate: Callable[[dict[str, Any]], list[Table]]
    seconds: int


def parts(beside: Path | None = None) -> dict[str, Part]:
    """Each part by its name. `beside` is another checkout, for `starts` and `commands` to time."""
    starts, commands = partial(time_starts, beside), partial(time_commands, beside)
    return {
        "solvers": Part(time_solvers, solver_tables, 60),
        "ticks": Part(time_ticks, _tick_tables, 40),
        "loop": Part(_time_loop, _loop_tables, 150),
        "plugins": Part(time_plugins, _plugin_tables, 40),
        "reuse": Part(time_reuse, _reuse_tables, 20),
        "commands": Part(commands, partial(_tables, "Whole sweeps"), 300 if beside else 120),
        "starts": Part(starts, partial(_tables, "Starting"), 160 if beside else 60),
        "scaling": Part(time_scaling, partial(_tables, "As a sweep grows"), 30),
    }


def _time_loop() -> dict[str, Any]:
    return {"ticks": time_ticks(), "grid": time_grid(), "sweep": time_workers()}


def _loop_tables(timings: dict[str, Any]) -> list[Table]:
    grid = _tables("The paper grid", {"value": timings["grid"]})
    sweep = _tables("A sweep of replan on the quick grid", {"value": timings["sweep"]})
    return _tick_tables(timings["ticks"]) + grid + sweep


def _plugin_tables(timings: dict[str, Any]) -> list[Table]:
    by_plug_in = timings.get("spread") or {name: {"median": own} for name, own in timings.items()}
    return _tables("A plug-in that does nothing, over a run of replan", by_plug_in)


def _reuse_tables(timings: dict[str, float]) -> list[Table]:
    return _tables("Meeting a body again", {"ratio": timings})


def _tick_tables(timings: dict[str, Any]) -> list[Table]:
    table = Table("Planner", "Request", "Tick, µs", "mj_step, µs", "Ratio", title="A tick")
    for planner, requests in timings.items():
        for request, figures in requests.items():
            table.add_row(planner, request, *(f"{value:.2f}" for value in figures.values()))
    return [table]


def _tables(title: str, timings: dict[str, Any]) -> list[Table]:
    """A column for each set of figures, a row for each measure, and any "note" as the caption."""
    columns = {name: figures for name, figures in timings.items() if name != "note"}
    headings = (name[0].upper() + name[1:].replace("_", " ") for name in columns)
    table = Table("Measure", *headings, title=title, caption=timings.get("note"))
    for key in next(iter(columns.values())):
        table.add_row(key.replace("_", " "), *(rounded(each[key]) for each in columns.values()))
    return [table]
