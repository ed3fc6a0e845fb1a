"""The flags that say how to read a user's table, which several commands share."""

import functools
import inspect
from collections.abc import Callable
from typing import Any

import typer

_COLUMN = "The {} column of the request's file: its name, or its number counted from 1."
# For each key of a config's `[trace]`: the flag's type, its placeholder and its help.
_FLAGS: dict[str, tuple[type, str | None, str]] = {
    "time_column": (str, "NAME", _COLUMN.format("time")),
    "speed_column": (str, "NAME", _COLUMN.format("speed")),
    "time_unit": (str, "UNIT", "s, ms, us, ns or min. By default the header's unit, or else s."),
    "speed_unit": (str, "UNIT", "relative, %, m/s, cm/s, mm/s, km/h, or the nominal value."),
    "first_sample_at": (float, "S", "Play the file's first sample this many seconds into the run."),
    "clip_speed": (bool, None, "Replace the file's negative speeds by 0."),
}


def with_reading_flags(command: Callable[..., None]) -> Callable[..., None]:
    """Add the flags to a command. Its parameter `reading` receives those that were given."""

    @functools.wraps(command)
    def wrapper(**arguments: Any) -> None:
        flags = {key: arguments.pop(key) for key in _FLAGS}
        reading = {
            key: int(value) if isinstance(value, str) and value.isdecimal() else value
            for key, value in flags.items()
            if value is not None and value is not False
        }
        command(**arguments, reading=reading)

    parameters = dict(inspect.signature(command).parameters)
    reading = parameters.pop("reading")
    for key, (kind, metavar, text) in _FLAGS.items():
        flag, unset = f"--{key.replace('_', '-')}", False if kind is bool else None
        option = typer.Option(unset, flag, metavar=metavar, help=text)
        parameters[key] = reading.replace(name=key, default=option, annotation=kind)
    vars(wrapper)["__signature__"] = inspect.Signature(list(parameters.values()))  # typer reads it
    return wrapper
