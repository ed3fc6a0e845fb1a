"""Where a logger's file has its time and its signals, and what it says of their units."""

from __future__ import annotations

import contextlib
import re
from collections.abc import Sequence
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING

from pydantic import PositiveInt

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

if TYPE_CHECKING:
    import pandas as pd

MAX_BYTES = 2 * MAX_TEXT_BYTES
_COLUMNS_LISTED = 40
_FRAME = re.compile(r"(?:frame|sample)s?_?(?:#|no|number|index)?")
_ROS_VELOCITY = re.compile(r"linear.[xyz]$")  # a Twist message's, which ROS defines in m/s
_ROS_ADVICE = (
    "; write one row for each message, as `ros2 topic echo --csv TOPIC` and "
    "`rostopic echo -p TOPIC` do, or export a CSV file from PlotJuggler"
)

Column = PositiveInt | str  # its number from 1, or its name


class Layout:
    """What the top of a file says: its header, and a logger's settings above that."""

    def __init__(self, path: Path) -> None:
        self._path, self._head = path, list(islice(open_text(path, MAX_BYTES), HEAD_LINES))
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

    def clock(self, chosen: Column | None, has_rate: bool, signal: int) -> dict[str, int]:
        """The indices of the columns that give the time: `time`, its `fraction`, or a `frame`.

        `chosen` is the user's time column, `has_rate` says whether they gave a sample rate, and
        `signal` is the index of a column whose time is wanted.
        """
        names, column = self.header.names, "time" if chosen is None else chosen
        if pair := re.fullmatch(r"([^+]+)\+([^+]+)", str(column)):
            time, fraction = (self.place(as_column(part), TIME) for part in pair.groups())
            if time is not None and fraction is not None:
                return {"time": time, "fraction": fraction}
        time = self.place(column, TIME)
        if time is None and chosen is None:
            # LabVIEW puts an X column before all channels or before each, or leaves it empty.
            if self.setting("delta_x", signal) and "x_value" in names[:signal]:
                if self.setting("x_columns", 1) == "no":
                    return {}
                time = max(place for place in range(signal) if names[place] == "x_value")
            elif len(stamps := [p for p in range(len(names)) if self._fraction(p)]) == 1:
                time = stamps[0]
        if has_rate and chosen is None:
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
        named = [f"{number} {name}" for number, name in enumerate(names, 1) if name]
        columns = f"Its columns are {listed(named, _COLUMNS_LISTED)}"
        if not named:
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


def listed(items: Sequence[Column], most: int = 5) -> str:
    """The first few items, and how many more there are."""
    shown = ", ".join(map(str, items[:most]))
    return shown if len(items) <= most else f"{shown} and {len(items) - most} more"
