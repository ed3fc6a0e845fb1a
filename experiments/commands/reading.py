"""The flags that say how to read a user's table, which several commands share."""

import functools
import inspect
from collections.abc import Callable
from typing import Any

import typer

_COLUMN = "The {} column of the file: its name, or its number counted from 1."
_SPEED_UNITS = "relative, %, m/s, cm/s, mm/s, m/min, km/h, mph, or the nominal value."
_JOINTS = "The gait's 12 columns, left leg first, from hip to ankle: a,b,... or 8-13,2-7."

Flags = dict[str, tuple[str, type, str | None, str]]
# By key of a config's `[trace]` or `[gait]`: the flag, its type, its placeholder and its help.
TIME_FLAGS: Flags = {
    "time_column": ("--time-column", str, "NAME", _COLUMN.format("time")),
    "time_unit": ("--time-unit", str, "UNIT", "s, ms, us, ns or min; else the file's, or s."),
    "sample_rate": ("--sample-rate", float, "HZ", "Rows per second, for a file with no time."),
}
TRACE_FLAGS: Flags = {
    "speed_column": ("--speed-column", str, "NAME", _COLUMN.format("speed")),
    "speed_unit": ("--speed-unit", str, "UNIT", _SPEED_UNITS),
    "first_sample_at": ("--first-sample-at", float, "S", "When the run plays the first sample."),
    "clip_speed": ("--clip-speed", bool, None, "Replace the file's negative speeds by 0."),
}
GAIT_FLAGS: Flags = {
    "joint_columns": ("--joint-columns", str, "LIST", _JOINTS),
    "unit": ("--angle-unit", str, "UNIT", "rad or deg; else told from the gait's file."),
}


def _with_flags(flags: Flags, command: Callable[..., None]) -> Callable[..., None]:
    """Add the flags to a command. Its parameter `reading` receives those that were given."""

    @functools.wraps(command)
    def wrapper(**arguments: Any) -> None:
        values = {key: arguments.pop(key) for key in flags}
        reading = {
            key: int(value) if isinstance(value, str) and value.isdecimal() else value
            for key, value in values.items()
            if value is not None and value is not False
        }
        command(**arguments, reading=reading)

    parameters = dict(inspect.signature(command).parameters)
    reading = parameters.pop("reading")
    for key, (flag, kind, metavar, text) in flags.items():
        option = typer.Option(False if kind is bool else None, flag, metavar=metavar, help=text)
        parameters[key] = reading.replace(name=key, default=option, annotation=kind)
    vars(wrapper)["__signature__"] = inspect.Signature(list(parameters.values()))  # typer reads it
    return wrapper


with_reading_flags = functools.partial(_with_flags, TIME_FLAGS | TRACE_FLAGS | GAIT_FLAGS)
with_gait_flags = functools.partial(_with_flags, TIME_FLAGS | GAIT_FLAGS)
