"""A recorded speed request, from a CSV file."""

from pathlib import Path

import pandas as pd

from experiments.text.tables import MAX_TEXT_BYTES, read_table
from sim.scenario import MAX_SPEED, Trace

MAX_SAMPLES = 600_001  # the longest run, sampled at every tick
_LATEST_START = 600.0  # s; a later one is a clock time, and no run would ever reach it
_UNITS = {  # what a header may say in brackets, and how many of it make one
    "time": {"-": 1, "s": 1, "sec": 1, "secs": 1, "second": 1, "seconds": 1, "ms": 1000},
    "speed": {"1": 1, "-": 1, "x": 1, "×": 1, "relative": 1, "%": 100},
}


def read_trace(path: str | Path) -> Trace:
    """Read the columns `time` (s from the start of the run) and `speed` (1 is nominal)."""
    table = read_table(path, list(_UNITS), list(_UNITS), max_bytes=2 * MAX_TEXT_BYTES)
    if not 2 <= len(table) <= MAX_SAMPLES:
        raise ValueError(f"{path}: a trace has 2 to {MAX_SAMPLES:,} rows, not {len(table):,}")
    time, speed = (_without_unit(path, table, name) for name in _UNITS)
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
            raise ValueError(f"{path}, line {line}: {column.name} {column[line]:g} {why}")
    return Trace(time=tuple(time), speed=tuple(speed))


def _without_unit(path: str | Path, table: pd.DataFrame, name: str) -> pd.Series:
    unit = table.attrs["units"].get(name)
    if unit is None:
        return table[name]
    if unit not in _UNITS[name]:
        known = ", ".join(_UNITS[name])
        raise ValueError(f"{path}: {name} is in {unit!r}; leave the unit out or use one of {known}")
    return table[name] / _UNITS[name][unit]
