"""Users' tables, read as people and spreadsheets save them."""

import csv
import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import chain, islice
from math import isfinite, nan
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from experiments.text.decoding import open_text, warn_of_a_guess
from experiments.text.headers import HEAD_LINES, NO_VALUE, Header, Row, find_header, plain, split
from models.errors import InputError

MAX_TABLE_BYTES = 4 * 10**9  # ten million rows of runs.csv

_CHUNK = 2_000  # rows that are held as text at a time
_UNIT = re.compile(r"\D{1,20}|\D{1,20}s\^?[-−]1[)\]]?")
_MAYBE_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")


def read_table(
    path: str | Path,
    required: Collection[str],
    numbers: Collection[str] = (),
    *,
    may_be_empty: Collection[str] = (),
    max_bytes: int = MAX_TABLE_BYTES,
    header: Header | None = None,
) -> pd.DataFrame:
    """Read a CSV file into a frame that is indexed by line number.

    Unless given, the header is the first line that names every `required` column. Names are put in
    lower case with `_` for spaces, and units in brackets move to `attrs["units"]`. Those in a
    row below the header go to `attrs["units_below"]`.
    A cell such as `80%` is 0.8, and puts its column in `attrs["percentages"]`.
    Columns in `numbers` become floats, exactly, and the rest stay text. A gap in a required
    column is refused unless the column is in `may_be_empty`; it then reads as NaN or "".
    """
    path = Path(path)
    text = open_text(path, max_bytes)
    head = list(islice(text, HEAD_LINES))
    header_line, separator, names, given_units = header or find_header(path, head, required)
    rows = _rows(path, chain(head[header_line:], text), separator, header_line, names, numbers)
    units = {name: unit for name, unit in zip(names, given_units, strict=True) if unit}
    first, units_below = list(islice(rows, 1)), {}
    if first and _is_units_row(first[0][1], names, numbers):
        below = zip(names, (plain(cell).lower().strip("()[]") for cell in first[0][1]), strict=True)
        units_below = {name: unit for name, unit in below if unit and name in numbers}
    else:
        rows = chain(first, rows)
    parser = _NumberParser(path)
    chunks = []
    while chunk := list(islice(rows, _CHUNK)):
        chunks.append(_frame(chunk, names, numbers, parser))
    if not chunks:
        raise InputError(f"{path}: there are no rows below the header on line {header_line}")
    parser.refuse_ambiguity(separator)
    table = pd.concat(chunks)
    for name in required:
        gaps = table[name].isna() if name in numbers else table[name] == ""
        if name not in may_be_empty and gaps.any():
            raise InputError(f"{path}, line {gaps.idxmax()}: {name} has no value")
        if name not in numbers:
            warn_of_a_guess(path, text.encoding, "\n".join(table[name].unique()))
    table.attrs.update(units=units, units_below=units_below, percentages=parser.percentages)
    return table


def _is_units_row(cells: list[str], names: Sequence[str], numbers: Collection[str]) -> bool:
    """Whether the row holds units, as data loggers write them. A column may have none."""
    row = [(name, plain(cell).lower()) for name, cell in zip(names, cells, strict=True) if name]
    stated = [cell for name, cell in row if name in numbers and cell]
    has_text = any(name not in numbers for name, _ in row)
    are_units = all(_UNIT.fullmatch(cell) and cell not in NO_VALUE for cell in stated)
    return are_units and bool(stated or not (has_text or re.search(r"\b\d", " ".join(cells))))


def _rows(
    path: Path,
    text: Iterable[str],
    separator: str,
    header_line: int,
    names: Sequence[str],
    numbers: Collection[str],
) -> Iterator[Row]:
    """The rows that hold data, each as wide as the header."""
    width = len(names)
    line = header_line
    try:
        for offset, cells in split(text, separator):
            line = header_line + offset
            if not any(map(str.strip, cells)) or _is_comment(cells):
                continue
            if len(cells) != width:
                # Spreadsheets add and drop empty cells at the end of a row.
                if "".join(cells[width:]).strip() or any(n in numbers for n in names[len(cells) :]):
                    hint = "; decimal commas need ; between cells" * (separator == ",")
                    raise InputError(
                        f"{path}, line {line}: {len(cells)} cells under a header of {width}"
                        + hint * (len(cells) > width)
                    )
                cells = (cells + [""] * width)[:width]
            yield line, cells
    except csv.Error as error:
        raise InputError(f"{path}, after line {line}: {error}; is a quote left open?") from None


def _is_comment(cells: list[str]) -> bool:
    """Whether the row is a comment. A spreadsheet's `#N/A` beside other cells is not."""
    first = cells[0].rstrip()
    return first.startswith("#") and (first[1:2] in ("", " ") or not "".join(cells[1:]).strip())


class _NumberParser:
    """Reads numbers with either decimal mark, and holds one file to one mark."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._first: dict[str, tuple[int, str]] = {}  # decimal mark: line and cell
        self._comma_is_decimal = False
        self.percentages: set[str] = set()  # the columns that have one

    def column(self, name: str, lines: Sequence[int], cells: Sequence[str]) -> NDArray[np.float64]:
        first_lines = dict(zip(reversed(cells), reversed(lines), strict=True))
        values = {
            cell: self._number(name, first_lines[cell], cell) for cell in dict.fromkeys(cells)
        }
        return np.array([values[cell] for cell in cells], dtype=float)

    def refuse_ambiguity(self, separator: str) -> None:
        if len(self._first) == 2:
            (line, cell), (later_line, later_cell) = sorted(self._first.values())
            raise InputError(
                f"{self._path}, line {later_line}: {later_cell!r} has another decimal mark than "
                f"{cell!r} on line {line}; use one mark and no thousands separator"
            )
        if "," in self._first and not self._comma_is_decimal and separator != ";":
            line, cell = self._first[","]
            raise InputError(
                f"{self._path}, line {line}: the comma in {cell!r} may mark decimals or "
                "thousands; use a decimal point and no thousands separator"
            )

    def _number(self, name: str, line: int, cell: str) -> float:
        text = cell.strip() if cell.isascii() else plain(cell).replace("−", "-")
        if text.lower() in NO_VALUE:
            return nan
        digits = text.removesuffix("%").strip()
        try:
            value = float(digits.replace(",", "."))
        except ValueError:
            value = nan
        if not isfinite(value):
            raise InputError(
                f"{self._path}, line {line}: {name} is {cell[:40]!r}, which is not a plain number"
            )
        if "." in digits:
            self._first.setdefault(".", (line, text))
        elif "," in digits:
            self._first.setdefault(",", (line, text))
            self._comma_is_decimal |= not _MAYBE_THOUSANDS.fullmatch(digits)
        if not text.endswith("%"):
            return value
        self.percentages.add(name)
        return value / 100


def _frame(
    rows: list[Row], names: Sequence[str], numbers: Collection[str], parser: _NumberParser
) -> pd.DataFrame:
    lines = [line for line, _ in rows]
    columns = zip(*(cells for _, cells in rows), strict=True)
    data = {
        name: parser.column(name, lines, cells) if name in numbers else [c.strip() for c in cells]
        for name, cells in zip(names, columns, strict=True)
        if name
    }
    return pd.DataFrame(data, index=pd.Index(lines, name="line"))
