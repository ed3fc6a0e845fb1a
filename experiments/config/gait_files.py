"""A joint trajectory as a CSV file: `time`, and a column for each joint."""

import csv
from collections.abc import Sequence
from pathlib import Path
from typing import Any, Literal, TextIO

import numpy as np
from pydantic import Field

from controllers.gait.nominal import NominalGait, steady
from controllers.gait.pendulum import PHASE
from controllers.gait.settings import GAITS, MAX_SAMPLES, Gait, Trajectory
from experiments.config.setup_paths import move_files
from experiments.config.traces import TIME_UNITS, unit_factor
from experiments.text.decoding import MAX_TEXT_BYTES
from experiments.text.headers import heading
from experiments.text.messages import one_line
from models import build_robot
from models.errors import GaitError
from models.settings import Settings
from sim.scenario import Scenario, Setup

_RADIANS = dict.fromkeys(("rad", "radian", "radians"), 1.0)
_DEGREES = dict.fromkeys(("deg", "degree", "degrees", "°"), np.pi / 180)
_SPACING = 0.005  # s, at most, between the samples that are written


class GaitFile(Settings):
    """The keys of `[gait]` that name a file."""

    file: Path = Field(description="your own joint trajectory, in place of the keys above")
    unit: Literal["rad", "deg"] | None = Field(
        None, description="rad or deg; else told from the file"
    )


def gait_of_section(section: dict[str, Any], given: dict[str, Any]) -> Gait:
    """Read the file that `[gait]` names, and measure it on the body of the `given` config."""
    from controllers.gait.recorded import measure_gait  # loads SciPy

    keys = {key: value for key, value in section.items() if key != "name"}
    if sizes := sorted(keys.keys() - GaitFile.model_fields.keys()):
        raise GaitError(f"gait.{sizes[0]} cannot be set beside gait.file, which decides it")
    wanted, folder = GaitFile(**keys), Path(given.get("folder", ""))
    body = Setup(**{key: given[key] for key in ("machine", "patient", "robot") if key in given})
    body = move_files(body, lambda path: folder / path.expanduser())
    robot = build_robot(body.body(Scenario()), machine=body.machine)
    path = folder / wanted.file.expanduser()
    trajectory = read_trajectory(path, robot.joint_names, wanted.unit)
    name = section.get("name") if section.get("name") not in GAITS else None
    try:
        return measure_gait(robot, trajectory, name or path.stem.strip()[:80])
    except ValueError as error:
        raise GaitError(f"{path}: {one_line(error)}") from None


def read_trajectory(path: Path, joints: Sequence[str], unit: str | None = None) -> Trajectory:
    """Read the joints' columns. Angles with no unit are in degrees if any is over 2π."""
    from experiments.text.tables import read_table  # loads pandas

    names = [heading(joint)[0] for joint in joints]
    table = read_table(path, ["time", *names], ["time", *names], max_bytes=MAX_TEXT_BYTES)
    if not 8 <= len(table) <= MAX_SAMPLES:
        raise GaitError(f"{path}: a gait has 8 to {MAX_SAMPLES:,} rows, not {len(table):,}")
    if (backward := table["time"].diff() <= 0).any():
        line = backward.idxmax()
        raise GaitError(f"{path}, line {line}: time {table['time'][line]:g} does not increase")
    given = table.attrs["units"]
    usual = "deg" if table[names].abs().max(axis=None) > 2 * np.pi else "rad"
    time = (table["time"] - table["time"].iloc[0]) / unit_factor(
        path, "time", given.get("time", "s"), TIME_UNITS
    )
    angles = [
        table[name] * unit_factor(path, name, unit or given.get(name, usual), _RADIANS | _DEGREES)
        for name in names
    ]
    return Trajectory(time=tuple(time.round(6)), angles=tuple(map(tuple, angles)))


def write_trajectory(file: TextIO, gait: NominalGait, joints: Sequence[str]) -> None:
    """Write one stride from the left foot's landing, in s and rad. Each contact is a sample."""
    from scipy.interpolate import CubicSpline  # slow to load, and every command reads configs

    writer = csv.writer(file, lineterminator="\n")
    writer.writerow(["time", *map(_as_text, joints)])
    start = 0.0
    for duration, angles in zip(gait.durations, steady(gait.angles), strict=True):
        intervals = int(np.ceil(duration / _SPACING - 1e-9))
        phases = np.linspace(0.0, 1.0, intervals + 1)[int(start > 0) :]
        for phase, row in zip(phases, CubicSpline(PHASE, angles)(phases), strict=True):
            writer.writerow([f"{start + phase * duration:.6f}", *(f"{a:.8f}" for a in row.ravel())])
        start += duration


def _as_text(name: str) -> str:
    """A spreadsheet must not take it for a formula."""
    return f"'{name}" if name.startswith(("=", "+", "-", "@")) else name
