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
_HEADING = re.compile(r"[#']?\s*(.*?)\s*(?:(?:\(|\[(?!\d+\])|(?<=\s)\[)(.*)[)\]])?", re.DOTALL)
_NUMBER = re.compile(r"[-+−]?(\d+[.,]?\d*|[.,]\d+)(e[-+]?\d+)?%?", re.IGNORECASE)
_UNIT_LIKE = re.compile(r"[(\[].*[)\]]|\S{0,3}|\S{1,3}/\S{1,3}|secs?|seconds?")

Row = tuple[int, list[str]]  # line number, cells


class Header(NamedTuple):
    """A table's layout, with a name and a unit for each column."""

    line: int  # from 1; the rows begin on the next. 0 for a table with no header
    separator: str
    names: list[str]
    units: list[str]  # "" for none


def find_header(path: Path, head: Sequence[str], required: Collection[str]) -> Header:
    """The first line that names each required column once."""
    nearest: list[str] = []
    duplicate = ""
    for line, content in enumerate(head[:_HEADER_WITHIN], 1):
        for separator in _SEPARATORS:
            header = _header(line, separator, _cells(content, separator))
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
    """The header of a table of numbers, whatever its names; None if there are no numbers."""
    lines = [(number, text) for number, text in enumerate(head, 1) if text.strip()]

    def numeric_score(separator: str) -> int:
        cells = [cell for _, text in lines[-5:] for cell in _cells(text, separator) if cell.strip()]
        return 2 * sum(map(_is_number, cells)) - len(cells)

    separator = max(_SEPARATORS, key=numeric_score)
    rows = [(number, _cells(text, separator)) for number, text in lines]
    rows = [(number, cells) for number, cells in rows if len(cells) > 1]
    width = 0
    while rows and (not width or any(map(_is_number, rows[-1][1]))):
        cells = rows.pop()[1]
        width = max(width, len(cells)) if any(map(_is_number, cells)) else 0
    if not rows:
        return Header(0, separator, [""] * width, [""] * width) if width else None
    *above, (line, cells) = rows
    units = all(_UNIT_LIKE.fullmatch(cell.strip()) for cell in cells)
    if units and above and len(above[-1][1]) == len(cells):
        line, cells = above[-1]
    return _header(line, separator, cells)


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


def _cells(line: str, separator: str) -> list[str]:
    return next(split([line[:_LONGEST_LINE]], separator))[1]


def _header(line: int, separator: str, cells: list[str]) -> Header:
    pairs = [heading(cell[:200]) for cell in cells]
    return Header(line, separator, [name for name, _ in pairs], [unit for _, unit in pairs])


def _is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell.strip()))


def _is_above_numbers(header: Header, head: Sequence[str]) -> bool:
    below = _cells(next(filter(str.strip, head[header.line :]), ""), header.separator)
    return len(below) == len(header.names) and all(map(_is_number, below))
