"""Signals over time, from a user's table. Traces and gaits are both read here."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Literal, NamedTuple, Self

from pydantic import Field, model_validator

from experiments.text.layout import MAX_BYTES, Column, Layout, listed
from experiments.text.units import TIME, Quantity
from models.errors import InputError
from models.settings import Settings

if TYPE_CHECKING:  # it is slow to load, and a single run does without it
    import pandas as pd

MAX_ROWS = 600_001  # the longest run, sampled at every tick


class RecordingFile(Settings):
    """The options that the files of traces and of gaits share."""

    file: Path
    time_column: Column = Field("time", description="its name, or its number from 1")
    time_unit: Literal["s", "ms", "us", "ns", "min"] | None = Field(
        None, description="s, ms, us, ns or min; else the file's, or s"
    )
    sample_rate: float | None = Field(
        None, ge=0.01, le=1e6, description="Hz, for a file with no time, or with frames for it"
    )

    @model_validator(mode="after")
    def _check_time_base(self) -> Self:
        if self.sample_rate and self.time_unit:
            raise ValueError("sample_rate gives the time in s, so time_unit cannot go with it")
        return self


class Recording(NamedTuple):
    """Each series is indexed by the line of the file."""

    time: pd.Series  # s, on the file's own clock, increasing
    elapsed: pd.Series  # s since the first row
    signals: pd.DataFrame  # in the file's own units
    percentages: set[str]  # the signals whose cells have a % sign, and were divided by 100
    units: dict[str, str]  # by signal, a key of its quantity's `units`; "" if the file has none


def read_recording(
    source: RecordingFile, columns: Mapping[str, Column], quantity: Quantity, has_unit: bool
) -> Recording:
    """Read the time, and the signals of one quantity, which `columns` gives by our names for them.

    Unless the caller `has_unit`, a unit that the file mentions but gives to no column is asked
    for. Raises InputError, and lists the file's columns if one is not found.
    """
    from experiments.text.tables import read_table  # loads pandas

    layout = Layout(source.file)
    layout.find_names([source.time_column, *columns.values()])
    signals = {name: layout.place(column, quantity) for name, column in columns.items()}
    if missing := [columns[name] for name, place in signals.items() if place is None]:
        raise layout.refusal(f"it has no column {listed(missing)}; {quantity.advice}")
    places = {name: place for name, place in signals.items() if place is not None}
    time_column = source.time_column if "time_column" in source.model_fields_set else None
    clock = layout.clock(time_column, bool(source.sample_rate), min(places.values()))
    if len({*clock.values(), *places.values()}) < len(clock) + len(places):
        raise layout.refusal("one column is chosen for two things")

    chosen, header = clock | places, layout.header
    ours = {place: name for name, place in chosen.items()}
    # A log of several topics has rows in which only the others were sampled.
    sparse = len(header.names) > len(chosen) and any(name != columns[name] for name in columns)
    table = read_table(
        source.file,
        chosen,
        chosen,
        may_be_empty=columns if sparse else (),
        max_bytes=MAX_BYTES,
        header=header._replace(names=[ours.get(place, "") for place in range(len(header.names))]),
    )
    time, per_second = _time(source, layout, table, chosen)
    table = table.dropna(how="all", subset=list(columns))
    if (gaps := table.isna()).any(axis=None):
        line = gaps.any(axis=1).idxmax()
        raise InputError(f"{source.file}, line {line}: {gaps.loc[line].idxmax()} has no value")
    if not 2 <= len(table) <= MAX_ROWS:
        raise InputError(f"{source.file} must have 2 to {MAX_ROWS:,} rows, not {len(table):,}")
    time = time[table.index]
    if (backward := time.diff() <= 0).any():
        line = backward.idxmax()
        raise InputError(
            f"{source.file}, line {line}: time {time[line] / per_second:.10g} does not come after "
            "the time in the row before"
            + "; --time-column 1+2 adds a column of ns to one of s"
            * (not any(header.names))
        )
    units = {
        name: "" if has_unit else layout.unit(name, place, quantity, table)
        for name, place in places.items()
    }
    # A clock that counts from 1970 has no digits left for less than a microsecond.
    elapsed = ((time - time.iloc[0]) / per_second).round(6)
    return Recording(
        time / per_second, elapsed, table[list(columns)], table.attrs["percentages"], units
    )


def _time(
    source: RecordingFile, layout: Layout, table: pd.DataFrame, places: Mapping[str, int]
) -> tuple[pd.Series, float]:
    """The time of each row, and how much of it makes a second."""
    rows = table.index.to_series().rank() - 1
    if "time" not in table and not source.sample_rate:
        start, spacing = (layout.setting(key, min(places.values())) for key in ("x0", "delta_x"))
        try:
            return float(start.replace(",", ".") or 0) + float(spacing.replace(",", ".")) * rows, 1
        except ValueError:
            raise layout.refusal("its X0 or Delta_X is not a number; give --sample-rate") from None
    if len(layout.header.names) == 1 and (steps := table.index.to_series().diff()).nunique() > 1:
        raise InputError(f"{source.file}, line {steps.idxmax() - 1}: is a sample missing here?")
    if "frame" in table and (steps := table["frame"].diff()).max() > max(steps.min(), 1):
        raise InputError(
            f"{source.file}, line {steps.idxmax()}: frames are missing above this one, so the rows "
            f"are unevenly spaced; --time-column {places['frame'] + 1} counts the frames instead"
        )
    if source.sample_rate:
        return (
            table["time"] - table["time"].iloc[0] if "time" in table else rows
        ), source.sample_rate
    unit = source.time_unit or layout.unit("time", places["time"], TIME, table) or "s"
    time, per_second = table["time"], TIME.units[unit][0]
    if "fraction" in table:
        unit = layout.unit("fraction", places["fraction"], TIME, table) or "ns"
        time = time + table["fraction"] * per_second / TIME.units[unit][0]
    return time, per_second
