"""A stored row, run again with every signal kept."""

import dataclasses
import json
import math
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import mujoco
import pandas as pd
from matplotlib.figure import Figure

from controllers.plugins.names import is_native
from experiments.config.config import Config
from experiments.figures.run import run_figure
from experiments.figures.style import save_figure, short
from experiments.run.parallel.process import FATAL
from experiments.run.walk import run_apart
from experiments.store.fingerprint import mismatches, versions
from experiments.store.rows import columns_of, make_row
from experiments.store.storage import load_results, replacing
from models import build_robot
from sim import Log, Result, Scenario, Setup, Simulator
from sim.film.clip import Clip
from sim.film.film import write_film
from sim.film.viewer import view
from sim.signals import SIGNALS

FORMAT = 1  # of `replay.json` and the signals files that it lists
_SIGNAL_FILES = ("signals.csv", "signals-beside.csv")
_SPREADSHEET_ROUNDING = 1e-14  # they keep 15 digits


@dataclass(frozen=True)
class Run:
    """One planner's run of the scenario."""

    planner: str
    log: Log

    @property
    def signals(self) -> pd.DataFrame:
        """A row per tick."""
        return pd.DataFrame(self.log.signals)

    def describe(self) -> str:
        """The outcome and its cause, in a line."""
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
        return ", ".join(parts)


@dataclass(frozen=True)
class Replay:
    """The row's own run first, then any that is shown beside it."""

    row: int
    setup: Setup
    scenario: Scenario
    runs: tuple[Run, ...]
    differences: dict[str, tuple[Any, Any]]  # column: stored value, value now; empty if exact
    changes: list[str]  # to the code, MuJoCo, plug-ins or robot files since the sweep

    def warning(self) -> str:
        """What to tell the user if there are `differences`."""
        lines = [f"WARNING: THIS IS NOT THE STORED RUN. Row {self.row} came out differently:"]
        lines += [f"  {key}: was {was}, now {now}" for key, (was, now) in self.differences.items()]
        if self.changes:
            lines += [f"Changed since the sweep: {'; '.join(self.changes)}."]
        else:
            lines += ["The code is the same: the results were edited, or made on another platform."]
        return "\n".join(lines)

    def figure(self, clip: Clip | None = None) -> Figure:
        """The plots, a column per run."""
        given = self.scenario.model_dump(exclude_defaults=True)
        settings = [
            f"{k} {v:.4g}" if isinstance(v, float) else f"{k} {v}" for k, v in given.items()
        ]
        title = ", ".join([f"Row {self.row}: {short(self.setup.gait.name)} gait", *settings])
        if self.differences:
            title += "\nNOT THE STORED RUN: the result differs from the row"
        return run_figure([(run.describe(), run.log) for run in self.runs], clip or Clip(), title)

    def save(self, folder: str | Path, clip: Clip | None = None, form: str = "png") -> list[Path]:
        """Write the whole run's signals, their description and the plot. Returns the paths."""
        folder = Path(folder)
        figure = self.figure(clip) if any(len(run.log.qpos) > 1 for run in self.runs) else None
        folder.mkdir(parents=True, exist_ok=True)
        paths = [folder / name for name in _SIGNAL_FILES[: len(self.runs)]]
        for run, path in zip(self.runs, paths, strict=True):
            with replacing(path) as file:
                run.signals.to_csv(file, index=False, lineterminator="\n")
        with replacing(folder / "replay.json") as file:
            print(json.dumps(self._description(), indent=1, ensure_ascii=False), file=file)
        paths.append(folder / "replay.json")
        if figure:  # a run that failed at once has nothing to plot
            paths.append(save_figure(figure, folder / f"plot.{form}"))
        return paths

    def film(self, path: str | Path, clip: Clip | None = None) -> None:
        """Write an MP4 or GIF of the runs side by side. Raises OSError without OpenGL."""
        runs = [(run.planner, run.log) for run in self.runs]
        write_film(Path(path), self._model_with_looks(), runs, clip or Clip())

    def view(self, clip: Clip | None = None) -> None:
        """Play the row's own run in MuJoCo's viewer. Raises OSError without a screen."""
        view(self._model_with_looks(), self.runs[0].log, clip or Clip())

    def _model_with_looks(self) -> mujoco.MjModel:
        body = self.setup.body(self.scenario)
        physics, machine = self.setup.physics, self.setup.machine
        return build_robot(body, physics, self.scenario, visual=True, machine=machine).model

    def _description(self) -> dict[str, Any]:
        return {
            "format": FORMAT,
            "row": self.row,
            "differences": self.differences,
            "runs": [
                {
                    "file": name,
                    "row": make_row(
                        run.planner, self.setup.gait.name, self.scenario, run.log.result
                    ),
                    "weight": run.log.weight,
                    "sole_half_size": run.log.sole_half_size,
                }
                for run, name in zip(self.runs, _SIGNAL_FILES, strict=False)
            ],
            "signals": SIGNALS,
        }


def replay(folder: str | Path, row: int, beside: str | None = None) -> Replay:
    """Run a row of a results folder again; `beside` names another planner to give its scenario."""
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
        cause = run_apart(setup, scenario, results.config.timeout).cause
        if cause.startswith(FATAL):
            raise ValueError(f"{Path(setup.planner).name} leaves nothing to replay: {cause}")
    runs = tuple(
        Run(planner, simulator.record(scenario))
        for planner, simulator in zip(planners, simulators, strict=True)
    )
    now = make_row(stored["planner"], stored["gait"], scenario, runs[0].log.result)
    changes = _changes(results.config, results.summary["versions"])
    version = results.summary["format"]
    return Replay(row, setups[0], scenario, runs, _differences(stored, now, version), changes)


def _changes(config: Config, stored: Mapping[str, str]) -> list[str]:
    try:
        return mismatches(stored, versions([config.setup(name) for name in config.planners]))
    except (ValueError, OSError):
        return ["another of its plug-ins can no longer be found"]


def _differences(
    stored: Mapping[str, Any], now: Mapping[str, Any], version: int
) -> dict[str, tuple[Any, Any]]:
    differences = {}
    for field in dataclasses.fields(Result):
        was, new = stored[field.name], now[field.name]
        was = None if pd.isna(was) else was
        if isinstance(was, float) and isinstance(new, float):
            same = math.isclose(was, new, rel_tol=_SPREADSHEET_ROUNDING)
        else:
            same = was == new
        if not same and field.name in columns_of(version):
            differences[field.name] = (was, new)
    return differences
