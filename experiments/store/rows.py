"""A run as a row of `runs.csv`, and rows as a data frame."""

import csv
import dataclasses
import math
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, TextIO, get_args

import pandas as pd

from experiments.text.messages import unknown_name
from experiments.text.tables import read_table
from sim.result import Outcome, Result
from sim.scenario import Scenario

FORMAT = 2  # of `runs.csv` and `summary.json`

_TYPES: dict[str, Any] = {
    "planner": str,
    "gait": str,
    **{name: field.annotation for name, field in Scenario.model_fields.items()},
    **{field.name: field.type for field in dataclasses.fields(Result)},
}
_FIRST = ("planner", "gait", "request", "magnitude", "duration", "start")
_RESULT = tuple(field.name for field in dataclasses.fields(Result))

COLUMNS = tuple(dict.fromkeys((*_FIRST, *_RESULT, *_TYPES)))
# The format that first had each later column. In rows of an earlier one, it is empty.
_ADDED_IN = dict.fromkeys(
    [
        "settled",
        "peak_joint_speed",
        "peak_foot_force",
        "saturated_time",
        "saturated_joint",
        "overruled_time",
    ],
    2,
)

_WHOLE = [name for name in COLUMNS if _TYPES[name] is int]
_NUMBERS = [name for name in COLUMNS if _TYPES[name] in (int, int | None, float, float | None)]
_FREE_TEXT = [name for name in COLUMNS if _TYPES[name] is str]
_OPTIONAL = [n for n in _RESULT if n != "outcome"] + [
    name for name in COLUMNS if _TYPES[name] == float | None
]
_CAUSE = 500  # letters kept; an exception can say anything
_GUARDED = ("=", "+", "-", "@", "'", "#", "\t", "\r")  # a spreadsheet's formula, or our comment


def columns_of(version: int) -> list[str]:
    """Those that a format stores."""
    return [name for name in COLUMNS if _ADDED_IN.get(name, 1) <= version]


def make_row(planner: str, gait: str, scenario: Scenario, result: Result) -> dict[str, Any]:
    """The columns of one run, as JSON can hold them: None where there is no value."""
    fields = {"planner": planner, "gait": gait, **vars(scenario), **vars(result)}
    return {name: _plain(name, fields[name]) for name in COLUMNS}


def scenario_of(row: Mapping[str, Any]) -> Scenario:
    """The scenario that a row was run on."""
    fields = {name: row[name] for name in Scenario.model_fields}
    return Scenario(**{name: value for name, value in fields.items() if not pd.isna(value)})


def to_frame(rows: Iterable[Mapping[str, Any]]) -> pd.DataFrame:
    """The same frame as writing the rows and reading them again gives."""
    return _typed(pd.DataFrame(rows, columns=list(COLUMNS)))


def write_rows(file: TextIO, rows: Iterable[Mapping[str, Any]]) -> None:
    """Write a header and the rows. Floats keep every bit, and text stays text in a spreadsheet."""
    writer = csv.writer(file, lineterminator="\n")
    writer.writerow(COLUMNS)
    for row in rows:
        guarded = {name: f"'{row[name]}" for name in _FREE_TEXT if row[name].startswith(_GUARDED)}
        writer.writerow(guarded.get(name, row[name]) for name in COLUMNS)


def read_rows(path: Path, version: int = FORMAT) -> pd.DataFrame:
    """Read a `runs.csv` of that format, also after a spreadsheet has saved it again."""
    stored = columns_of(version)
    table = read_table(path, stored, _NUMBERS, may_be_empty=_OPTIONAL)
    table = table.assign(
        **{n: math.nan if n in _NUMBERS else "" for n in COLUMNS if n not in stored}
    )
    for name, valid in ("outcome", get_args(Outcome)), ("request", get_args(_TYPES["request"])):
        if (wrong := ~table[name].isin(valid)).any():
            line = wrong.idxmax()
            raise ValueError(f"{path}, line {line}: {unknown_name(name, table[name][line], valid)}")
    for name in (*_WHOLE, "stumble"):
        if (wrong := table[name] % 1 > 0).any():
            raise ValueError(f"{path}, line {wrong.idxmax()}: {name} is not a whole number")
    for name in _FREE_TEXT:
        table[name] = table[name].str.removeprefix("'")
    table.attrs.clear()
    return _typed(table[list(COLUMNS)].reset_index(drop=True))


def _plain(name: str, value: Any) -> Any:
    if name == "cause":
        printable = "".join(letter if letter.isprintable() else " " for letter in value[:_CAUSE])
        return " ".join(printable.split())
    if value is None or name not in _NUMBERS:
        return value
    if _TYPES[name] in (int, int | None):
        return int(value)
    return float(value) if math.isfinite(value) else None


def _typed(table: pd.DataFrame) -> pd.DataFrame:
    kinds = {n: "int64" if n in _WHOLE else "float64" if n in _NUMBERS else str for n in COLUMNS}
    return table.astype(kinds | ({} if table["stumble"].isna().any() else {"stumble": "int64"}))
