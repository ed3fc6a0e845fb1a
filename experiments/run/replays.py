"""A stored row, run again with every signal kept."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import mujoco
import pandas as pd
from matplotlib.figure import Figure

from controllers.controller import Controller
from controllers.plugins.names import is_native
from experiments.config.config import Config
from experiments.figures.run import run_figure
from experiments.figures.style import save_figure, short
from experiments.run.walk import run_in_worker
from experiments.store.fingerprint import mismatches, versions
from experiments.store.migrations import columns_of
from experiments.store.rows import RESULT, make_row
from experiments.store.storage import load_results, replacing, write_json
from experiments.text.wording import marked, scenario_text
from models import build_robot
from models.errors import PluginError
from sim import Log, Scenario, Setup, Simulator
from sim.film.clip import Clip
from sim.film.film import write_film
from sim.film.viewer import view
from sim.signals import SIGNALS

FORMAT = 1  # of `replay.json` and the signals files that it lists
_SIGNAL_FILES = ("signals.csv", "signals-beside.csv")
_SPREADSHEET_ROUNDING = 1e-14  # relative; a spreadsheet keeps 15 digits


@dataclass(frozen=True)
class Run:
    """One planner's run of a replayed scenario.

    Attributes:
        planner: Its name in the config.
        log: The result, and every signal on every tick.
        needs: What it was given that no real sensor measures, such as "velocity".
    """

    planner: str
    log: Log
    needs: tuple[str, ...] = ()

    @property
    def signals(self) -> pd.DataFrame:
        """The signals, with a row for each 1 ms tick."""
        return pd.DataFrame(self.log.signals)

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


@dataclass(frozen=True)
class Replay:
    """A stored row that was run again, as `replay` gives it.

    Attributes:
        row: The row's number in `runs.csv`, counted from 0.
        setup: The settings of the row's planner.
        scenario: The row's scenario.
        runs: The row's own run, and then that of any planner that is shown beside it.
        differences: For each column that came out differently, its stored and its new value.
        changes: What has changed since the sweep, of the code, MuJoCo, plug-ins and robot files.
    """

    row: int
    setup: Setup
    scenario: Scenario
    runs: tuple[Run, ...]
    differences: dict[str, tuple[Any, Any]]
    changes: list[str]

    def warning(self) -> str:
        """Explain the `differences`.

        Returns:
            A paragraph with each differing column, and what may have caused it.
        """
        lines = [f"WARNING: THIS IS NOT THE STORED RUN. Row {self.row} came out differently:"]
        lines += [f"  {key}: was {was}, now {now}" for key, (was, now) in self.differences.items()]
        if self.changes:
            lines += [f"Changed since the sweep: {'; '.join(self.changes)}."]
        else:
            lines += ["The code is the same: the results were edited, or made on another platform."]
        return "\n".join(lines)

    def figure(self, clip: Clip | None = None) -> Figure:
        """Plot the signals.

        Args:
            clip: The span of time to show; by default the whole run.

        Returns:
            A figure with a column of plots for each run.
        """
        scenario = scenario_text(self.scenario.model_dump(exclude_defaults=True), digits=4)
        title = f"Row {self.row}: {short(self.setup.gait.name)} gait, {scenario}"
        if self.differences:
            title += "\nNOT THE STORED RUN: the result differs from the row"
        return run_figure([(run.describe(), run.log) for run in self.runs], clip or Clip(), title)

    def save(self, folder: str | Path, clip: Clip | None = None, form: str = "png") -> list[Path]:
        """Write the signals as CSV, their description as `replay.json`, and the plot.

        Args:
            folder: Where to write. It is made if need be.
            clip: The span of time to plot. The CSV files always hold the whole run.
            form: The plot's format: png, pdf or svg.

        Returns:
            The paths that were written.
        """
        folder = Path(folder)
        figure = self.figure(clip) if any(len(run.log.qpos) > 1 for run in self.runs) else None
        folder.mkdir(parents=True, exist_ok=True)
        paths = [folder / name for name in _SIGNAL_FILES[: len(self.runs)]]
        for run, path in zip(self.runs, paths, strict=True):
            with replacing(path) as file:
                run.signals.to_csv(file, index=False, lineterminator="\n")
        paths.append(folder / "replay.json")
        write_json(paths[-1], self._description())
        if figure:  # a run that failed at once has nothing to plot
            paths.append(save_figure(figure, folder / f"plot.{form}"))
        return paths

    def film(self, path: str | Path, clip: Clip | None = None) -> None:
        """Film the runs side by side.

        Args:
            path: The file to write, ending in .mp4 or .gif.
            clip: The span of time and the playback speed; by default all of it in real time.

        Raises:
            OSError: There is no OpenGL.
        """
        runs = [(marked(run.planner, {run.planner: run.needs}), run.log) for run in self.runs]
        write_film(Path(path), self._model_with_looks(), runs, clip or Clip())

    def view(self, clip: Clip | None = None) -> None:
        """Play the row's own run in MuJoCo's viewer.

        Args:
            clip: The span of time and the playback speed; by default all of it in real time.

        Raises:
            OSError: There is no screen.
        """
        view(self._model_with_looks(), self.runs[0].log, clip or Clip())

    def _model_with_looks(self) -> mujoco.MjModel:
        body = self.setup.body(self.scenario)
        physics, machine = self.setup.physics, self.setup.machine
        return build_robot(body, physics, self.scenario, visual=True, machine=machine).model

    def _description(self) -> dict[str, Any]:
        runs = [
            {
                "file": name,
                "row": make_row(run.planner, self.setup.gait.name, self.scenario, run.log.result),
                "needs": run.needs,
                "weight": run.log.weight,
                "sole_half_size": run.log.sole_half_size,
            }
            for run, name in zip(self.runs, _SIGNAL_FILES, strict=False)
        ]
        header = {"format": FORMAT, "row": self.row, "differences": self.differences}
        return header | {"runs": runs, "signals": SIGNALS}


def replay(folder: str | Path, row: int, beside: str | None = None) -> Replay:
    """Run a stored row again, keeping every signal.

    Args:
        folder: A sweep's results folder.
        row: The row's number in `runs.csv`, counted from 0.
        beside: Another planner to run on the same scenario, for comparison.

    Returns:
        The runs, which can be plotted, saved or filmed, and how they differ from the stored row.

    Raises:
        ResultsError: The folder cannot be read, or has no such row.
        PluginError: A plug-in cannot be loaded, or a shared library crashes or hangs.

    Examples:
        >>> import tempfile
        >>> from exowalk import Config, run_sweep
        >>> with tempfile.TemporaryDirectory() as out:
        ...     _ = run_sweep(Config(planners=["naive"], grid="none", seconds=1), out, jobs=1)
        ...     again = replay(out, 0)
        >>> again.differences, len(again.runs[0].signals)
        ({}, 1000)
    """
    results = load_results(folder)
    scenario, stored = results.scenario(row), results.runs.iloc[row].to_dict()
    planners = [stored["planner"], *([beside] if beside else [])]
    # A plug-in that is not the sweep's own is named from the current folder.
    here = results.config.model_copy(update={"folder": Path.cwd()})
    setups = [results.config.setup(planner) for planner in planners]
    if beside and beside not in (*results.config.planners, *results.config.variants):
        setups[1] = setups[1].model_copy(update={"planner": here.setup(beside).planner})
    simulators = [Simulator(setup) for setup in setups]
    for setup in (setup for setup in setups if is_native(setup.planner)):
        trial = run_in_worker(setup, scenario, results.config.timeout)  # a crash would end us too
        if trial.error_kind == "worker":
            raise PluginError(f"{Path(setup.planner).name} leaves nothing to replay: {trial.cause}")
    logs = (simulator.record(scenario) for simulator in simulators)
    runs = tuple(map(Run, planners, logs, (Controller(setup).needs for setup in setups)))
    now = make_row(stored["planner"], stored["gait"], scenario, runs[0].log.result)
    compared = [name for name in columns_of(results.summary["format"]) if name in RESULT]
    pairs = {n: (None if pd.isna(stored[n]) else stored[n], now[n]) for n in compared}
    differences = {name: pair for name, pair in pairs.items() if not _same(*pair)}
    changes = _changes(results.config, results.summary["versions"])
    return Replay(row, setups[0], scenario, runs, differences, changes)


def _changes(config: Config, stored: Mapping[str, str]) -> list[str]:
    try:
        return mismatches(stored, versions([config.setup(name) for name in config.planners]))
    except (ValueError, OSError):
        return ["another of its plug-ins can no longer be found"]


def _same(stored: Any, now: Any) -> bool:
    if isinstance(stored, float) and isinstance(now, float):
        return math.isclose(stored, now, rel_tol=_SPREADSHEET_ROUNDING)
    return bool(stored == now)
