"""A recorded speed request, from a CSV file or a logger's."""

from __future__ import annotations

import contextlib
import re
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from pydantic import Field, PositiveFloat, PositiveInt, ValidationError

from experiments.text.decoding import MAX_TEXT_BYTES, open_text
from experiments.text.headers import HEAD_LINES, Header, find_header, guess_header, heading
from experiments.text.messages import one_line
from experiments.text.wording import command
from models.errors import InputError, TraceError
from models.settings import Settings
from sim.trace import MAX_SPEED, Trace

if TYPE_CHECKING:  # it is slow to load, and a single run does without it
    import pandas as pd

MAX_SAMPLES = 600_001  # the longest run, sampled at every tick
_MAX_BYTES = 2 * MAX_TEXT_BYTES
_LATEST_START = 600.0  # s; a later one is a clock time, and no run would ever reach it
_COLUMNS = ("time", "speed")
# What a header may say, and how many of it make one second, the nominal speed, or one m/s.
TIME_UNITS = dict.fromkeys(("s", "-", "sec", "secs", "second", "seconds"), 1.0)
TIME_UNITS |= {"ms": 1e3, "us": 1e6, "μs": 1e6, "ns": 1e9, "min": 1 / 60}
_RELATIVE = dict.fromkeys(("relative", "1", "-", "x", "×"), 1.0) | {"%": 100.0}
_ABSOLUTE = {"m/s": 1.0, "cm/s": 100.0, "mm/s": 1000.0, "km/h": 3.6}
_LOOKS_LIKE = {  # likeliest first
    "time": (r"^\W*_*time$", r"time|x_value|^t$", r"stamp|sec"),
    "speed": (r"speed", r"linear.x$", r"vel|(^|_)v_?x?$"),
}
_NAMES_LISTED = 12


class TraceFile(Settings):
    """A recorded request, for request = "trace"; `trace = "FILE.csv"` is the short form."""

    file: Path = Field(description="CSV, or a logger's table")
    time_column: PositiveInt | str = Field("time", description="its name, or its number from 1")
    speed_column: PositiveInt | str = Field("speed", description="its name, or its number from 1")
    time_unit: Literal["s", "ms", "us", "ns", "min"] | None = Field(
        None, description="s, ms, us, ns or min; else the header's, or s"
    )
    speed_unit: Literal["relative", "%", "m/s", "cm/s", "mm/s", "km/h"] | PositiveFloat | None = (
        Field(
            None, description="relative, %, m/s, cm/s, mm/s, km/h, or the number that means nominal"
        )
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
        **options: The keys of a config's `[trace]`: `time_column`, `speed_column`, `time_unit`,
            `speed_unit`, `first_sample_at` (s) and `clip_speed`.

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
    except ValueError as error:
        raise TraceError(f"{error}{_advice(wanted)}") from None


def trace_of_section(section: dict[str, Any], folder: Path) -> Trace:
    """Read the trace of a config's `[trace]`, whose path starts at `folder`."""
    try:
        options = dict(TraceFile(**section))
    except ValidationError as error:
        raise TraceError(f"trace.{one_line(error)}") from None
    return read_trace(folder / options.pop("file").expanduser(), **options)


def _read(wanted: TraceFile) -> Trace:
    path, table = wanted.file, _columns(wanted)
    if not 2 <= len(table) <= MAX_SAMPLES:
        raise TraceError(f"{path}: a trace has 2 to {MAX_SAMPLES:,} rows, not {len(table):,}")
    time = _seconds(wanted, table)
    unit = wanted.speed_unit or table.attrs["units"].get("speed", "relative")
    per_one = (
        unit_factor(path, "speed", unit, _RELATIVE | _ABSOLUTE) if isinstance(unit, str) else unit
    )
    speed = table["speed"].clip(lower=0.0 if wanted.clip_speed else None) / per_one
    faults = [
        (time, time < 0, "is negative; count from the start of the run"),
        (time, time.diff() <= 0, "does not come after the time in the row before"),
        (time, time.head(1) >= _LATEST_START, "is past the end of any run; count from its start"),
        (speed, speed < 0, "is negative; the robot only walks forward"),
        (speed, speed > MAX_SPEED, f"is over the limit of {MAX_SPEED:g}; 1 is nominal"),
    ]
    for column, wrong, why in faults:
        if wrong.any():
            line = wrong.idxmax()
            raise TraceError(f"{path}, line {line}: {column.name} {column[line]:g} {why}")
    return Trace(time=tuple(time), speed=tuple(speed), unit="m/s" if unit in _ABSOLUTE else None)


def _columns(wanted: TraceFile) -> pd.DataFrame:
    """The two chosen columns, renamed to `time` and `speed`."""
    from experiments.text.tables import read_table

    path, head = wanted.file, _head(wanted.file)
    chosen = [
        c if isinstance(c, int) else heading(c)[0]
        for c in (wanted.time_column, wanted.speed_column)
    ]
    named = [column for column in chosen if isinstance(column, str)]
    header = find_header(path, head, list(dict.fromkeys(named))) if named else guess_header(head)
    if header is None:
        raise TraceError(f"{path} has no table of numbers")
    places = [c - 1 if isinstance(c, int) else header.names.index(c) for c in chosen]
    if places[0] == places[1] or max(places) >= len(header.names):
        raise TraceError(f"{path}: time and speed must be two of its {len(header.names)} columns")
    ours = dict(zip(places, _COLUMNS, strict=True))
    header = header._replace(names=[ours.get(place, "") for place in range(len(header.names))])
    # A log of several signals has rows in which only the others were sampled.
    sparse = ["speed"] if wanted.speed_column != "speed" and len(header.names) > 2 else []
    table = read_table(
        path, _COLUMNS, _COLUMNS, may_be_empty=sparse, max_bytes=_MAX_BYTES, header=header
    )
    return table.dropna()


def _head(path: Path) -> list[str]:
    return list(islice(open_text(path, _MAX_BYTES), HEAD_LINES))


def _seconds(wanted: TraceFile, table: pd.DataFrame) -> pd.Series:
    unit = wanted.time_unit or table.attrs["units"].get("time", "s")
    time, per_second = table["time"], unit_factor(wanted.file, "time", unit, TIME_UNITS)
    if wanted.first_sample_at is None:
        return time / per_second
    # A clock that counts from 1970 has no digits left for less than a microsecond.
    return ((time - time.iloc[0]) / per_second).round(6) + wanted.first_sample_at


def unit_factor(path: Path, name: str, unit: str, known: dict[str, float]) -> float:
    """What `known` has for the unit of the column `name`."""
    if unit not in known:
        raise InputError(f"{path}: {name} is in {unit!r}; its unit may be {', '.join(known)}")
    return known[unit]


def _advice(wanted: TraceFile) -> str:
    """Sentences for a refusal: the file's columns, and options that were found to read it."""
    advice = ""
    with contextlib.suppress(ValueError):
        header = guess_header(_head(wanted.file))
        changes = _guess_columns(wanted, header) if header else {}
        if header and changes and header.line:
            names = header.names[:_NAMES_LISTED] + ["..."] * (len(header.names) > _NAMES_LISTED)
            advice = f". --time-column and --speed-column choose among {', '.join(names)}"
        changes |= _guess_units(wanted.model_copy(update=changes))
        if changes and _read(wanted.model_copy(update=changes)):
            flags = [
                word
                for key, value in changes.items()
                for word in (f"--{key.replace('_', '-')}", *[str(value)] * (value is not True))
            ]
            options = command(*flags).removeprefix("exowalk ")
            advice += f". If these fit, they read it, also as keys of [trace]: {options}"
    return advice


def _guess_columns(wanted: TraceFile, header: Header) -> dict[str, Any]:
    guessed: dict[str, Any] = {}
    for usual, name in enumerate(_COLUMNS):
        given = getattr(wanted, f"{name}_column")
        if isinstance(given, int) or header.names.count(heading(given)[0]) == 1:
            continue
        alike = (
            place
            for pattern in _LOOKS_LIKE[name]
            for place, column in enumerate(header.names)
            if re.search(pattern, column)
        )
        place = next(alike, usual)
        found = header.names[place]
        guessed[f"{name}_column"] = found if header.names.count(found) == 1 and found else place + 1
    return guessed


def _guess_units(wanted: TraceFile) -> dict[str, Any]:
    table, guessed = _columns(wanted), dict[str, Any]()
    time, speed, units = table["time"], table["speed"], table.attrs["units"]
    if len(table) < 2:
        return {}
    if not wanted.time_unit and "time" not in units:
        since_1970 = (
            u for u in ("s", "ms", "us", "ns") if 1e9 < time.iloc[0] / TIME_UNITS[u] < 4e9
        )
        by_spacing = (
            u for u in ("s", "ms", "us", "ns") if time.diff().median() < 5 * TIME_UNITS[u]
        )
        if (unit := next(since_1970, None) or next(by_spacing, "s")) != "s":
            guessed["time_unit"] = unit
    if not wanted.speed_unit and "speed" not in units:
        if speed.max() > MAX_SPEED:
            guessed["speed_unit"] = "%"
        elif re.search(r"vel|linear|mps|m_s", str(wanted.speed_column)):
            guessed["speed_unit"] = "m/s"
    if not 0 <= _seconds(wanted.model_copy(update=guessed), table).iloc[0] < 5:
        guessed["first_sample_at"] = 0
    if speed.min() < 0 and not wanted.clip_speed:
        guessed["clip_speed"] = True
    return guessed
