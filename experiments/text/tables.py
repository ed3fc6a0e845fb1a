"""Users' text files and tables, read as people and spreadsheets save them."""

import codecs
import csv
import io
import re
import unicodedata
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import chain, islice
from math import isfinite, nan
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

MAX_TEXT_BYTES = 16 * 10**6
MAX_TABLE_BYTES = 4 * 10**9  # ten million rows of runs.csv

_HEADER_WITHIN = 50  # lines
_CHUNK = 2_000  # rows that are held as text at a time
_SEPARATORS = ",;\t| "
_MARKS = (  # UTF-32's begin like UTF-16's, so they come first
    ((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-32"),
    ((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "utf-16"),
    ((codecs.BOM_UTF8,), "utf-8-sig"),
)
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_NO_VALUE = {"", "nan", "na", "n/a", "#n/a", "null", "none"}
_HEADING = re.compile(r"#?\s*(.*?)\s*(?:[(\[](.*)[)\]])?", re.DOTALL)
_UNIT = re.compile(r"\D{1,12}")
_MAYBE_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")

_Row = tuple[int, list[str]]  # line number, cells


def decode_text(path: str | Path, *, max_bytes: int = MAX_TEXT_BYTES) -> str:
    """The file's text, with `\\n` line ends and no byte-order mark.

    UTF-8, UTF-16 and UTF-32 are recognised. Anything else is read as Windows-1252, which leaves
    digits and ASCII names right in every Windows code page.
    """
    return _open_text(Path(path), max_bytes).read()


def read_table(
    path: str | Path,
    required: Collection[str],
    numbers: Collection[str] = (),
    *,
    may_be_empty: Collection[str] = (),
    max_bytes: int = MAX_TABLE_BYTES,
) -> pd.DataFrame:
    """Read a CSV file into a frame that is indexed by line number.

    The header is the first line that names every `required` column. Names are put in lower case
    with `_` for spaces, and units, in brackets or in a row below, move to `attrs["units"]`.
    Columns in `numbers` become floats, exactly, and the rest stay text. A gap in a required
    column is refused unless the column is in `may_be_empty`; it then reads as NaN or "".
    """
    path = Path(path)
    text = _open_text(path, max_bytes)
    header_line, separator, headings = _find_header(path, text, required)
    names = [name for name, _ in headings]
    rows = _rows(path, text, separator, header_line, names, numbers)
    units = {name: unit for name, unit in headings if unit}
    first = list(islice(rows, 1))
    if first and (own_row := _units(dict(zip(names, first[0][1], strict=True)), numbers)):
        units |= own_row
    else:
        rows = chain(first, rows)
    parser = _NumberParser(path)
    chunks = []
    while chunk := list(islice(rows, _CHUNK)):
        chunks.append(_frame(chunk, names, numbers, parser))
    if not chunks:
        raise ValueError(f"{path}: there are no rows below the header on line {header_line}")
    parser.refuse_ambiguity(separator)
    table = pd.concat(chunks)
    for name in required:
        gaps = table[name].isna() if name in numbers else table[name] == ""
        if name not in may_be_empty and gaps.any():
            raise ValueError(f"{path}, line {gaps.idxmax()}: {name} has no value")
    table.attrs["units"] = units
    return table


def _open_text(path: Path, max_bytes: int) -> io.TextIOWrapper:
    size = path.stat().st_size
    with path.open("rb") as file:
        # A pipe or a device has no size, so it is read up to the limit.
        data = b"" if size > max_bytes else file.read(size or max_bytes + 1)
    if max(size, len(data)) > max_bytes:
        raise ValueError(f"{path} is larger than the limit of {max_bytes / 1e6:g} MB")
    if data.startswith(_WORKBOOKS):
        raise ValueError(f"{path} is a workbook or an archive, not text: save it as CSV or text")
    for encoding in _encodings(data):
        try:
            if "\0" not in data.decode(encoding):
                return io.TextIOWrapper(io.BytesIO(data), encoding)
        except UnicodeDecodeError:
            continue
    raise ValueError(f"{path} is not text, or is damaged: save it as UTF-8")


def _encodings(data: bytes) -> tuple[str, ...]:
    for marks, encoding in _MARKS:
        if data.startswith(marks):
            return (encoding,)
    head = data[:1000]
    if head.count(0) > len(head) / 4:  # ASCII in UTF-16 has a zero in every other byte
        return ("utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be",)
    return ("utf-8", "cp1252", "latin-1")


def _split(lines: Iterable[str], separator: str) -> Iterator[_Row]:
    """Each record with the line that it starts on, counted from 1."""
    if separator == " ":
        lines = (line.strip() for line in lines)
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    line = 1
    for cells in reader:
        yield line, cells
        line = reader.line_num + 1


def _heading(cell: str) -> tuple[str, str]:
    """A header cell's column name and unit."""
    match = _HEADING.fullmatch(_plain(cell).lower())
    assert match  # every part of the pattern is optional
    return "_".join(match[1].split()), (match[2] or "").strip()


def _units(row: dict[str, str], numbers: Collection[str]) -> dict[str, str]:
    """The units of the numeric columns, if the row is one of units, as data loggers write."""
    units = {name: _plain(row[name]).lower().strip("()[]") for name in numbers if name in row}
    wordy = all(_UNIT.fullmatch(unit) and unit not in _NO_VALUE for unit in units.values())
    return units if wordy else {}


def _plain(cell: str) -> str:
    """Without the wide, invisible and typographic characters that pasting brings along."""
    return re.sub("[\u200b-\u200f\ufeff]", "", unicodedata.normalize("NFKC", cell)).strip()


def _find_header(
    path: Path, text: Iterable[str], required: Collection[str]
) -> tuple[int, str, list[tuple[str, str]]]:
    nearest: list[str] = []
    line = 0
    for line, content in enumerate(islice(text, _HEADER_WITHIN), 1):
        for separator in _SEPARATORS:
            _, cells = next(_split([content[:20_000]], separator))
            headings = [_heading(cell[:200]) for cell in cells]
            found = [name for name, _ in headings if name in required]
            # A title such as "time and speed of patient 3" is not a header.
            if separator == " " and len(found) < len(headings):
                continue
            if twice := [name for name in found if found.count(name) > 1]:
                raise ValueError(f"{path}, line {line}: two columns are named {twice[0]}")
            if len(found) == len(required):
                return line, separator, headings
            nearest = max(nearest, found, key=len)
    if not line:
        raise ValueError(f"{path} is empty")
    absent = [name for name in required if name not in nearest]
    missing = ", ".join(absent[:5]) + f" and {len(absent) - 5} more" * (len(absent) > 5)
    raise ValueError(f"{path}: no header in the first {_HEADER_WITHIN} lines names {missing}")


def _rows(
    path: Path,
    text: Iterable[str],
    separator: str,
    header_line: int,
    names: Sequence[str],
    numbers: Collection[str],
) -> Iterator[_Row]:
    """The rows that hold data, each as wide as the header."""
    width = len(names)
    line = header_line
    try:
        for offset, cells in _split(text, separator):
            line = header_line + offset
            if not any(map(str.strip, cells)) or cells[0].startswith("# "):
                continue
            if len(cells) != width:
                # Spreadsheets add and drop empty cells at the end of a row.
                if "".join(cells[width:]).strip() or any(n in numbers for n in names[len(cells) :]):
                    hint = "; decimal commas need ; between cells" * (separator == ",")
                    raise ValueError(
                        f"{path}, line {line}: {len(cells)} cells under a header of {width}"
                        + hint * (len(cells) > width)
                    )
                cells = (cells + [""] * width)[:width]
            yield line, cells
    except csv.Error as error:
        raise ValueError(f"{path}, after line {line}: {error}; is a quote left open?") from None


class _NumberParser:
    """Reads numbers with either decimal mark, and holds one file to one mark."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._first: dict[str, tuple[int, str]] = {}  # decimal mark: line and cell
        self._comma_is_decimal = False

    def column(self, name: str, lines: Sequence[int], cells: Sequence[str]) -> NDArray[np.float64]:
        first_lines = dict(zip(reversed(cells), reversed(lines), strict=True))
        values = {
            cell: self._number(name, first_lines[cell], cell) for cell in dict.fromkeys(cells)
        }
        return np.array([values[cell] for cell in cells], dtype=float)

    def refuse_ambiguity(self, separator: str) -> None:
        if len(self._first) == 2:
            (line, cell), (later_line, later_cell) = sorted(self._first.values())
            raise ValueError(
                f"{self._path}, line {later_line}: {later_cell!r} has another decimal mark than "
                f"{cell!r} on line {line}; use one mark and no thousands separator"
            )
        if "," in self._first and not self._comma_is_decimal and separator != ";":
            line, cell = self._first[","]
            raise ValueError(
                f"{self._path}, line {line}: the comma in {cell!r} may mark decimals or "
                "thousands; use a decimal point and no thousands separator"
            )

    def _number(self, name: str, line: int, cell: str) -> float:
        text = cell.strip() if cell.isascii() else _plain(cell).replace("−", "-")
        if text.lower() in _NO_VALUE:
            return nan
        digits = text.removesuffix("%").strip()
        try:
            value = float(digits.replace(",", "."))
        except ValueError:
            value = nan
        if not isfinite(value):
            raise ValueError(
                f"{self._path}, line {line}: {name} is {cell[:40]!r}, which is not a plain number"
            )
        if "." in digits:
            self._first.setdefault(".", (line, text))
        elif "," in digits:
            self._first.setdefault(",", (line, text))
            self._comma_is_decimal |= not _MAYBE_THOUSANDS.fullmatch(digits)
        return value / 100 if text.endswith("%") else value


def _frame(
    rows: list[_Row], names: Sequence[str], numbers: Collection[str], parser: _NumberParser
) -> pd.DataFrame:
    lines = [line for line, _ in rows]
    columns = zip(*(cells for _, cells in rows), strict=True)
    data = {
        name: parser.column(name, lines, cells) if name in numbers else [c.strip() for c in cells]
        for name, cells in zip(names, columns, strict=True)
        if name
    }
    return pd.DataFrame(data, index=pd.Index(lines, name="line"))
