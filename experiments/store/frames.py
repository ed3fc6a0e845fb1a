"""Rows as a data frame, and as the file `runs.csv`."""

import csv
import math
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, TextIO, get_args

import pandas as pd

from experiments.store.rows import COLUMNS, FORMAT, NUMBERS, RESULT, TYPES, columns_of
from experiments.text.messages import unknown_name
from experiments.text.tables import read_table
from sim.result import Outcome
from sim.scenario import Scenario

_WHOLE = [name for name in COLUMNS if TYPES[name] is int]
_FREE_TEXT = [name for name in COLUMNS if TYPES[name] is str]
_OPTIONAL = [n for n in RESULT if n != "outcome"] + [
    name for name in COLUMNS if TYPES[name] == float | None
]
_GUARDED = ("=", "+", "-", "@", "'", "#", "\t", "\r")  # a spreadsheet's formula, or our comment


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
    table = read_table(path, stored, NUMBERS, may_be_empty=_OPTIONAL)
    table = table.assign(
        **{n: math.nan if n in NUMBERS else "" for n in COLUMNS if n not in stored}
    )
    for name, valid in ("outcome", get_args(Outcome)), ("request", get_args(TYPES["request"])):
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


def _typed(table: pd.DataFrame) -> pd.DataFrame:
    kinds = {n: "int64" if n in _WHOLE else "float64" if n in NUMBERS else str for n in COLUMNS}
    return table.astype(kinds | ({} if table["stumble"].isna().any() else {"stumble": "int64"}))
