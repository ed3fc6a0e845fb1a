"""Signals over time, from a user's table. Traces and gaits are both read here."""

from __future__ import annotations

import contextlib
import re
from collections.abc import Mapping
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Literal, NamedTuple, Self

from pydantic import Field, PositiveInt, model_validator

from experiments.text.decoding import MAX_TEXT_BYTES, open_text
from experiments.text.headers import (
    HEAD_LINES,
    Header,
    cells_of,
    find_header,
    guess_header,
    heading,
)
from experiments.text.units import SPEED, TIME, Quantity
from models.errors import InputError
from models.settings import Settings

if TYPE_CHECKING:  # it is slow to load, and a single run does without it
    import pandas as pd

MAX_ROWS = 600_001  # the longest run, sampled at every tick
_MAX_BYTES = 2 * MAX_TEXT_BYTES
_COLUMNS_LISTED = 40
_FRAME = re.compile(r"(?:frame|sample)s?_?(?:#|no|number|index)?")
_ROS_VELOCITY = re.compile(r"linear.[xyz]$")  # a Twist message's, which ROS defines in m/s
_ROS_ADVICE = (
    "; write one row for each message, as `ros2 topic echo --csv TOPIC` and "
    "`rostopic echo -p TOPIC` do, or export a CSV file from PlotJuggler"
)

Column = PositiveInt | str  # its number from 1, or its name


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
        raise layout.refusal(f"it has no column {_some(missing)}; {quantity.advice}")
    places = {name: place for name, place in signals.items() if place is not None}
    clock = layout.clock(source, min(places.values()))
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
        max_bytes=_MAX_BYTES,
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


class Layout:
    """What the top of a file says: its header, and a logger's settings above that."""

    def __init__(self, path: Path) -> None:
        self._path, self._head = path, list(islice(open_text(path, _MAX_BYTES), HEAD_LINES))
        self.header = guess_header(self._head) or Header(0, ",", [], [])
        if not any(map(str.strip, self._head)):
            raise InputError(f"{path} is empty")
        fields = [line for line in self._head if re.fullmatch(r"\s*\w+:(\s+[^,;\s]+)?\s*", line)]
        if "---" in map(str.strip, self._head) and len(fields) > len(self._head) / 3:
            raise InputError(f"{path} holds ROS messages as YAML, and no table{_ROS_ADVICE}")

    def find_names(self, columns: list[Column]) -> None:
        """If the header above the numbers lacks a name, take a line that has them all."""
        names = {heading(column)[0] for column in columns if isinstance(column, str)}
        if len(names) > 1 and not names <= set(self.header.names):
            with contextlib.suppress(InputError):
                self.header = find_header(self._path, self._head, names)
        if not self.header.names:
            raise InputError(
                f"{self._path} has no table of numbers in its first {HEAD_LINES} lines"
            )

    def place(self, column: Column, quantity: Quantity) -> int | None:
        """The index of a column. Its name in the file may end with a unit."""
        if isinstance(column, int):
            return column - 1 if column <= len(self.header.names) else None
        wanted, names = heading(column)[0], self.header.names
        if wanted not in names:
            names = [quantity.split_name(name)[0] for name in names]
        if wanted and names.count(wanted) > 1:
            raise self.refusal(f"two columns are named {wanted}, so choose one by its number")
        return names.index(wanted) if wanted and wanted in names else None

    def names_of(self, quantity: Quantity) -> list[str]:
        """The columns whose heading has a unit of this quantity."""
        return [
            name
            for name, unit in zip(self.header.names, self.header.units, strict=True)
            if quantity.unit_named(unit or quantity.split_name(name)[1]) in quantity.units
        ]

    def clock(self, source: RecordingFile, signal: int) -> dict[str, int]:
        """The indices of the columns that give the time: `time`, its `fraction`, or a `frame`."""
        names, column = self.header.names, source.time_column
        is_chosen = "time_column" in source.model_fields_set
        if pair := re.fullmatch(r"([^+]+)\+([^+]+)", str(column)):
            time, fraction = (self.place(as_column(part), TIME) for part in pair.groups())
            if time is not None and fraction is not None:
                return {"time": time, "fraction": fraction}
        time = self.place(column, TIME)
        if time is None and not is_chosen:
            # LabVIEW puts an X column before all channels or before each, or leaves it empty.
            if self.setting("delta_x", signal) and "x_value" in names[:signal]:
                if self.setting("x_columns", 1) == "no":
                    return {}
                time = max(place for place in range(signal) if names[place] == "x_value")
            elif len(stamps := [p for p in range(len(names)) if self._fraction(p)]) == 1:
                time = stamps[0]
        if source.sample_rate and not is_chosen:
            if time is not None:
                raise self.refusal(
                    "it has a time column, so leave out --sample-rate, or add "
                    f"--time-column {time + 1} if that column counts frames"
                )
            frames = [place for place, name in enumerate(names) if _FRAME.fullmatch(name)]
            return {"frame": frames[0]} if frames else {}
        if time is None:
            raise self.refusal(f"it has no column {column}; {TIME.advice}")
        return {"time": time} | self._fraction(time)

    def unit(self, name: str, place: int, quantity: Quantity, table: pd.DataFrame) -> str:
        """The unit in a column's cells, its heading, the row below that, or LabVIEW's settings."""
        label = "x_unit_label" if quantity is TIME else "y_unit_label"
        column, choices = self.header.names[place], ", ".join(quantity.units)
        spellings = {
            table.attrs["units"].get(name, ""),
            table.attrs["units_below"].get(name, ""),
            self.setting(label, max(place, 1)),
            quantity.split_name(column)[1],
            "%" * (name in table.attrs["percentages"]),
        }
        units = {quantity.unit_named(spelling) for spelling in spellings - {"", "-"}}
        if len(units) > 1 or units - quantity.units.keys():
            stated = " and in ".join(map(repr, sorted(units)))
            raise InputError(
                f"{self._path}: {name} is in {stated}; give {quantity.flag}: {choices}"
            )
        if units or (quantity is SPEED and _ROS_VELOCITY.search(column)):
            return next(iter(units), "m/s")
        for line, text in enumerate(self._head, 1):
            is_heading = self.header.line <= line < table.index[0] and not text.startswith("#")
            if line == self.header.line or is_heading or "unit_label" in text.lower():
                continue  # those give other columns' units
            if mentioned := quantity.mentioned_in(text):
                raise InputError(
                    f"{self._path}, line {line}: {mentioned!r} may be the unit of {name}; "
                    f"say what that is with {quantity.flag}: {choices}"
                )
        return ""

    def setting(self, key: str, place: int) -> str:
        """The cell at `place`, in lower case, of the last line above the header with this key."""
        for text in reversed(self._head[: self.header.line]):
            cells = [cell.strip().lower() for cell in cells_of(text, self.header.separator)]
            if cells[:1] == [key]:
                return "".join(cells[place : place + 1])
        return ""

    def refusal(self, cause: str) -> InputError:
        """An error that gives the cause, and lists the columns by number."""
        names = self.header.names
        listed = [f"{number} {name}" for number, name in enumerate(names, 1) if name]
        columns = f"Its columns are {_some(listed, _COLUMNS_LISTED)}"
        if not listed:
            columns = f"It has no header, so choose among its {len(names)} columns by number"
        return InputError(f"{self._path}: {cause}. {columns}")

    def _fraction(self, place: int) -> dict[str, int]:
        """The `nanosec` that goes with a ROS time stamp's `sec`."""
        if stamp := re.fullmatch(r"(|.*[\W_])secs?", self.header.names[place]):
            for other, name in enumerate(self.header.names):
                if re.fullmatch(rf"{re.escape(stamp[1])}(nano|n|u)secs?", name):
                    return {"fraction": other}
        return {}


def as_column(text: str) -> Column:
    """A column's number if the text is one, and else its name."""
    return int(text) if text.strip().isdecimal() and int(text) else text.strip()


def _some(items: list, most: int = 5) -> str:
    shown = ", ".join(map(str, items[:most]))
    return shown if len(items) <= most else f"{shown} and {len(items) - most} more"
