"""A recorded speed request, from a CSV file or a logger's."""

import contextlib
import re
from pathlib import Path
from typing import Any, Literal

from pydantic import Field, PositiveFloat, ValidationError

from experiments.config.recordings import Recording, RecordingFile, read_recording
from experiments.text.layout import Column, Layout
from experiments.text.messages import one_line
from experiments.text.units import RELATIVE_SPEEDS, SPEED, TIME
from experiments.text.wording import command
from models.errors import InputError, TraceError
from sim.trace import MAX_SPEED, Trace

_LATEST_START = 600.0  # s; a later one is a clock time, and no run would ever reach it
_NOISE = 0.05  # share of the top speed, by which a sensor at rest may read below 0
# The names that plainly mean each column, and the quantity whose units also give it away.
_PLAINLY = {
    "time_column": (TIME, (r"^\W*_*time$", r"time|stamp|^t$")),
    "speed_column": (SPEED, (r"speed", r"linear.x$", r"vel|^v_?x?$")),
}

SpeedUnit = Literal["relative", "%", "m/s", "cm/s", "mm/s", "m/min", "km/h", "mph"]


class TraceFile(RecordingFile):
    """A recorded request, for request = "trace"; `trace = "FILE.csv"` is the short form."""

    file: Path = Field(description="CSV, or a logger's table")
    speed_column: Column = Field("speed", description="its name, or its number from 1")
    speed_unit: SpeedUnit | PositiveFloat | None = Field(
        None, description=f"{', '.join(SPEED.units)}, or the number that means nominal"
    )
    first_sample_at: float | None = Field(
        None, ge=0.0, lt=_LATEST_START, description="s into the run; else the file's own clock"
    )
    clip_speed: bool = Field(False, description="take a negative speed, such as noise, for 0")


def read_trace(path: str | Path, **options: Any) -> Trace:
    """Read a recorded speed request from a CSV file or a logger's table.

    Args:
        path: The file. Unless the options say otherwise, it has the columns `time`, in s from the
            start of the run, and `speed`, where 1 is nominal.
        **options: The keys of a config's `[trace]`: `time_column`, `time_unit`, `sample_rate`
            (Hz), `speed_column`, `speed_unit`, `first_sample_at` (s) and `clip_speed`.

    Returns:
        The samples, for `Config(trace=...)`.

    Raises:
        TraceError: The file is not a trace. The message names the line and the cause.
        pydantic.ValidationError: An option is unknown or not valid.
        OSError: The file cannot be opened.

    Examples:
        >>> import pathlib, tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     path = pathlib.Path(folder, "belt.csv")
        ...     _ = path.write_text("time (ms),belt\\n2000,1\\n2500,0.4\\n")
        ...     trace = read_trace(path, speed_column="belt")
        >>> trace.time, trace.speed
        ((2.0, 2.5), (1.0, 0.4))
    """
    wanted = TraceFile(file=Path(path), **options)
    try:
        return _read(wanted)
    except InputError as error:
        raise TraceError(f"{error}{_advice(wanted)}") from None


def trace_of_section(section: dict[str, Any], folder: Path) -> Trace:
    """Read the trace of a config's `[trace]`, whose path starts at `folder`."""
    try:
        options = TraceFile(**section).model_dump(exclude_unset=True)
    except ValidationError as error:
        raise TraceError(f"trace.{one_line(error)}") from None
    return read_trace(folder / options.pop("file").expanduser(), **options)


def _read(wanted: TraceFile) -> Trace:
    recording = _recording(wanted)
    unit = wanted.speed_unit or recording.units["speed"] or "relative"
    unit = "relative" if unit == "%" and "speed" in recording.percentages else unit
    speed = recording.signals["speed"].clip(lower=0.0 if wanted.clip_speed else None)
    speed = speed / (SPEED.units[unit][0] if isinstance(unit, str) else unit)
    start = wanted.first_sample_at
    time = recording.time if start is None else recording.elapsed + start
    faults = [
        ("time", time, time < 0, "is negative; count from the start of the run"),
        ("time", time, time.diff() <= 0, "is within a microsecond of the row before"),
        ("time", time, time.head(1) >= _LATEST_START, "is past the end of any run"),
        ("speed", speed, speed < 0, "is negative; the robot only walks forward"),
        ("speed", speed, speed > MAX_SPEED, f"is over the limit of {MAX_SPEED:g}; give its unit"),
    ]
    for name, values, wrong, why in faults:
        if wrong.any():
            line = wrong.idxmax()
            raise TraceError(f"{wanted.file}, line {line}: {name} {values[line]:g} {why}")
    is_absolute = isinstance(unit, str) and unit not in RELATIVE_SPEEDS
    return Trace(time=tuple(time), speed=tuple(speed), unit="m/s" if is_absolute else None)


def _recording(wanted: TraceFile) -> Recording:
    return read_recording(wanted, {"speed": wanted.speed_column}, SPEED, bool(wanted.speed_unit))


def _advice(wanted: TraceFile) -> str:
    """A sentence with options that read the file, if they are plain from it. They are tried."""
    with contextlib.suppress(InputError):
        changes = _plain_columns(wanted)
        changes |= _plain_units(wanted.model_copy(update=changes))
        if changes and _read(wanted.model_copy(update=changes)):
            flags = [
                word
                for key, value in changes.items()
                for word in (f"--{key.replace('_', '-')}", *[str(value)] * (value is not True))
            ]
            options = command(*flags).removeprefix("exowalk ")
            return f". If these fit, they read it, also as keys of [trace]: {options}"
    return ""


def _plain_columns(wanted: TraceFile) -> dict[str, Any]:
    """For a column that is neither chosen nor found, the only one that its name or unit suits."""
    layout, found = Layout(wanted.file), dict[str, Any]()
    for key, (quantity, patterns) in _PLAINLY.items():
        if (
            key in wanted.model_fields_set
            or layout.place(getattr(wanted, key), quantity) is not None
        ):
            continue
        tiers = [[name for name in layout.header.names if re.search(p, name)] for p in patterns]
        by_unit = [name for name in layout.names_of(quantity) if name not in found.values()]
        if len(suitable := next(filter(None, tiers), by_unit)) == 1:
            found[key] = suitable[0]
    return found


def _plain_units(wanted: TraceFile) -> dict[str, Any]:
    """The options for a clock that counts from 1970 or starts late, a velocity, and noise."""
    recording, found = _recording(wanted), dict[str, Any]()
    start, speed = recording.time.iloc[0], recording.signals["speed"]
    for unit in ("ms", "us", "ns"):
        if not wanted.time_unit and 1e9 < start / TIME.units[unit][0] < 4e9:
            found["time_unit"] = unit
    is_velocity = re.search(r"vel|linear", str(wanted.speed_column), re.IGNORECASE)
    if is_velocity and not wanted.speed_unit and not recording.units["speed"]:
        found["speed_unit"] = "m/s"
    if wanted.first_sample_at is None and not 0 <= start < _LATEST_START:
        found["first_sample_at"] = 0
    if -_NOISE * speed.max() < speed.min() < 0 and not wanted.clip_speed:
        found["clip_speed"] = True
    return found
