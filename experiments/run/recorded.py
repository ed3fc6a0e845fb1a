"""A run whose signals were kept, and the plot and the film of one or two such runs."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from experiments.figures.run import run_figure
from experiments.figures.style import printable, short
from experiments.text.wording import marked, scenario_text
from models import build_robot
from sim import Log, Scenario, Setup
from sim.film.clip import Clip
from sim.film.film import write_film
from sim.film.take import Take


@dataclass(frozen=True)
class StoredRow:
    """The row of a results folder that a run was meant to repeat.

    Attributes:
        folder: The folder's name, with as many of its parents as tell it from one beside it.
        row: The row's number in `runs.csv`, counted from 0.
        ending: How the stored run ended, such as "fall at 3.21 s".
        differences: For each column that came out differently, its stored and its new value.
        changes: What has changed since the sweep, of the code, MuJoCo, plug-ins and robot files.
    """

    folder: str
    row: int
    ending: str
    differences: dict[str, tuple[Any, Any]]
    changes: list[str]


@dataclass(frozen=True)
class Run:
    """One planner's recorded run.

    Attributes:
        planner: Its name in the config.
        log: The result, and every signal on every tick.
        needs: What it was given that no real sensor measures, such as "velocity".
        setup: The settings that it ran with.
        scenario: What it was run on.
        stored: The row that it was meant to repeat, if there is one.
    """

    planner: str
    log: Log
    needs: tuple[str, ...]
    setup: Setup
    scenario: Scenario
    stored: StoredRow | None = None

    @property
    def signals(self) -> pd.DataFrame:
        """The signals, with a row for each 1 ms tick."""
        return pd.DataFrame(self.log.signals)

    @property
    def source(self) -> str:
        """The folder and the row that it was meant to repeat; empty if there is none."""
        return f"{printable(self.stored.folder)}, row {self.stored.row}" if self.stored else ""

    @property
    def warning(self) -> str:
        """A few words that go wherever it is shown, if it is not the run that was stored."""
        stored = self.stored
        return (
            f"NOT THE STORED RUN (stored: {stored.ending})" if stored and stored.differences else ""
        )

    def describe(self) -> str:
        """Say how the run ended.

        Returns:
            One line with the outcome, its time and cause, and the shares of the request that were
            commanded and delivered.
        """
        result = self.log.result
        parts = [f"{short(self.planner)}: {result.outcome}"]
        if math.isfinite(result.fall_time):
            parts[0] += f" at {result.fall_time:.3f} s"
        if result.stumble:
            parts[0] += " with a stumble"
        if result.outcome == "success" and result.settled == 0:
            parts.append("not settled")
        if result.cause:
            parts[0] += f" ({result.cause})"
        if math.isfinite(result.trouble_time):
            parts.append(f"first trouble at {result.trouble_time:.3f} s")
        if math.isfinite(result.compliance):
            parts.append(f"compliance {result.compliance:.2f}")
        if math.isfinite(result.delivered):
            parts.append(f"delivered {result.delivered:.2f}")
        if self.needs:
            parts.append(f"given the true {' and '.join(self.needs)}")
        return ", ".join(parts)


def take_of(run: Run) -> Take:
    """The run on its own body, built with its looks."""
    setup, body = run.setup, run.setup.body(run.scenario)
    robot = build_robot(body, setup.physics, run.scenario, visual=True, machine=setup.machine)
    title = marked(run.planner, {run.planner: run.needs})
    return Take(title, run.log, robot, run.source, run.warning)


def film_runs(runs: Sequence[Run], path: Path, clip: Clip) -> None:
    """Film the runs side by side."""
    write_film(path, [take_of(run) for run in runs], clip)


def plot_runs(runs: Sequence[Run], clip: Clip, note: str = "") -> Figure:
    """A column of plots for each run of one scenario, with a note under the title."""
    gaits = " and ".join(dict.fromkeys(short(run.setup.gait.name) for run in runs))
    scenario = scenario_text(runs[0].scenario.model_dump(exclude_defaults=True), digits=4)
    columns = []
    for run in runs:
        origin = ": ".join(filter(None, [run.source, run.warning]))
        columns.append((f"{origin}\n{run.describe()}".strip(), run.log))
    return run_figure(columns, clip, f"{gaits} gait, {scenario}\n{note}".strip())
