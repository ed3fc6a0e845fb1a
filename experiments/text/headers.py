"""Finding a table's header among the lines that loggers and people put above it."""

import csv
import re
import unicodedata
from collections.abc import Collection, Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from models.errors import InputError

HEAD_LINES = 100  # at the top of a file, from which its layout is worked out
_HEADER_WITHIN = 50  # lines
_SEPARATORS = ",;\t| "
_LONGEST_LINE = 100_000
# A unit in brackets ends the name, but an index such as `velocity[3]` is part of it.
_HEADING = re.compile(r"[#']*\s*(.*?)\s*(?:(?:\(|\[(?!\d+\])|(?<=\s)\[)(.*)[)\]])?", re.DOTALL)
_NUMBER = re.compile(r"[-+−]?(\d+[.,]?\d*|[.,]\d+)(e[-+]?\d+)?%?", re.IGNORECASE)
_UNIT_LIKE = re.compile(r"[(\[].*[)\]]|\S{0,3}|\S+/\S{1,3}|\w*sec(ond)?s?|radians?|degrees?", re.I)

NO_VALUE = {"", "nan", "na", "n/a", "#n/a", "null", "none"}  # cells that are gaps, in lower case
# Text that begins so would be a formula to a spreadsheet, or a comment to our reader.
_NOT_TEXT = ("=", "+", "-", "@", "'", "#", "\t", "\r")

Row = tuple[int, list[str]]  # line number, cells


class Header(NamedTuple):
    """A table's layout, with a name and a unit for each column."""

    line: int  # from 1; the rows begin on the next
    separator: str
    names: list[str]
    units: list[str]  # "" for none


def find_header(path: Path, head: Sequence[str], required: Collection[str]) -> Header:
    """The first line that names each required column once."""
    nearest: list[str] = []
    duplicate = ""
    for line, content in enumerate(head[:_HEADER_WITHIN], 1):
        for separator in _SEPARATORS:
            header = _header(line, separator, cells_of(content, separator))
            found = [name for name in header.names if name in required]
            # A title such as "time and speed of patient 3" is not a header.
            if (
                separator == " "
                and len(found) < len(header.names)
                and not _is_above_numbers(header, head)
            ):
                continue
            if twice := [name for name in found if found.count(name) > 1]:
                if len(set(found)) == len(required):
                    duplicate = (
                        duplicate or f"{path}, line {line}: two columns are named {twice[0]}"
                    )
            elif len(found) == len(required):
                return header
            nearest = max(nearest, list(set(found)), key=len)
    if not head:
        raise InputError(f"{path} is empty")
    absent = [name for name in required if name not in nearest]
    missing = ", ".join(absent[:5]) + f" and {len(absent) - 5} more" * (len(absent) > 5)
    raise InputError(
        duplicate or f"{path}: no header in the first {_HEADER_WITHIN} lines names {missing}"
    )


def guess_header(head: Sequence[str]) -> Header | None:
    """The header above the first row of numbers, whatever its names; None if there is no such row.

    The last lines show which columns hold numbers, and so tell a row from a logger's settings.
    """
    lines = [(number, text) for number, text in enumerate(head, 1) if re.search(r"\w", text)]
    last = [text for _, text in lines if re.match(r"\s*(?![\s#]).*\d", text[:_LONGEST_LINE])][-5:]

    def numeric_score(separator: str) -> tuple[int, bool]:
        cells = [cell for text in last for cell in cells_of(text, separator) if cell.strip()]
        return 2 * sum(map(_is_number, cells)) - len(cells), separator in "".join(last)

    separator = max(_SEPARATORS, key=numeric_score)
    typical = [cells for text in last if any(map(_is_number, cells := cells_of(text, separator)))]
    numeric = {place for cells in typical for place, cell in enumerate(cells) if _is_number(cell)}
    if not numeric:
        return None
    text_columns = {place for place, cell in enumerate(typical[-1]) if _is_text(cell)} - numeric
    width = max(numeric) + 1

    def is_row(cells: list[str]) -> bool:
        texts = {place for place, cell in enumerate(cells[:width]) if _is_text(cell)}
        return any(map(_is_number, cells)) and texts <= text_columns

    rows = [(number, cells_of(text, separator)) for number, text in lines]
    rows = [(number, cells) for number, cells in rows if len(cells) >= width]
    first = next((index for index, (_, cells) in enumerate(rows) if is_row(cells)), None)
    if first is None:
        return None
    blank = [""] * len(rows[first][1])
    # A line with a number in it is a damaged row or a logger's setting.
    above = [(line, cells) for line, cells in rows[:first] if not any(map(_is_number, cells))]
    headers = [_header(line, separator, cells) for line, cells in above[-2:]]
    if len(headers) == 2 and all(_UNIT_LIKE.fullmatch(cell.strip()) for cell in above[-1][1]):
        upper, lower = headers
        if len(upper.names) == len(lower.names) and all(upper.names[min(numeric) : width]):
            units = zip(upper.units, lower.units, lower.names, strict=True)
            return upper._replace(units=[next(filter(None, stated), "") for stated in units])
    if headers and (separator != " " or len(headers[-1].names) >= len(blank)):
        return headers[-1]
    return Header(rows[first][0] - 1, separator, blank, blank)


def split(lines: Iterable[str], separator: str) -> Iterator[Row]:
    """Each record with the line that it starts on, counted from 1."""
    if separator == " ":
        lines = (line.strip() for line in lines)
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    line = 1
    for cells in reader:
        yield line, cells
        line = reader.line_num + 1


def heading(cell: str) -> tuple[str, str]:
    """A header cell's column name and unit."""
    match = _HEADING.fullmatch(plain(cell).lower())
    assert match  # every part of the pattern is optional
    return "_".join(match[1].split()), (match[2] or "").strip()


def plain(cell: str) -> str:
    """Without the wide, invisible and typographic characters that pasting brings along."""
    return re.sub("[\u200b-\u200f\ufeff]", "", unicodedata.normalize("NFKC", cell)).strip()


def escaped(text: str) -> str:
    """Text as a cell that neither a spreadsheet nor our reader takes for anything else."""
    return f"'{text}" if text.startswith(_NOT_TEXT) else text


def cells_of(line: str, separator: str) -> list[str]:
    """The cells of one line."""
    return next(split([line[:_LONGEST_LINE]], separator))[1]


def _header(line: int, separator: str, cells: list[str]) -> Header:
    if separator == " ":  # a comment's mark, or a unit in brackets, is no column of its own
        cells = re.sub(r"^(#|%|//)\n|\n(?=[(\[])", " ", "\n".join(cells)).split("\n")
    pairs = [heading(cell[:200]) for cell in cells]
    return Header(line, separator, [name for name, _ in pairs], [unit for _, unit in pairs])


def _is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell.strip()))


def _is_text(cell: str) -> bool:
    return not _is_number(cell) and cell.strip().lower() not in NO_VALUE


def _is_above_numbers(header: Header, head: Sequence[str]) -> bool:
    below = cells_of(next(filter(str.strip, head[header.line :]), ""), header.separator)
    return len(below) == len(header.names) and all(map(_is_number, below))
