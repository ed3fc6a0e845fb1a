"""An unfinished sweep's rows, stored as they finish.

Each line is a checksum and JSON: first what the sweep is, then `[row number, values]` in any
order. A line that a kill, a power cut or a full disk left damaged is ignored, and run again.
"""

import json
import os
import time
import zlib
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from experiments.store.rows import COLUMNS
from models.errors import ResultsError

_ALL = slice(None)
_SYNC_EVERY = 5.0  # s of work that a power cut can cost; a killed process loses no finished row


class Journal:
    """The journal at `path`, continued if it has rows. The caller has checked its header."""

    def __init__(self, path: Path, header: Mapping[str, Any], total: int) -> None:
        self.done, self.total = 0, total
        self._path = path
        self._offsets = np.zeros(total, np.int64)  # of each row's line; 0 while it is missing
        self._end = self._scan() if read_header(path) else 0
        self._synced_at = time.monotonic()
        self._file = path.open("ab", buffering=0)
        self._file.truncate(self._end)
        if not self._end:
            self._append(header)

    def missing(self, among: Iterable[int] | None = None) -> Iterator[int]:
        """The numbers of the rows that are still to be run."""
        numbers = range(self.total) if among is None else among
        return (number for number in numbers if not self._offsets[number])

    def add(self, number: int, row: Mapping[str, Any]) -> None:
        """Store a row."""
        self._offsets[number] = self._append([number, [row[name] for name in COLUMNS]])
        self.done += 1

    def rows(self, span: slice = _ALL) -> Iterator[dict[str, Any]]:
        """The rows with these numbers, in order. None of them may be missing."""
        with self._path.open("rb") as file:
            for offset in self._offsets[span]:
                file.seek(int(offset))
                yield dict(zip(COLUMNS, _decode(file.readline())[1], strict=True))

    def close(self) -> None:
        """Close the file; it stays on the disk."""
        self._file.close()

    def _scan(self) -> int:
        """Note the intact rows, and return where the last of them ends."""
        with self._path.open("rb") as file:
            position = end = len(file.readline())
            for line in file:
                if entry := _decode(line):
                    self._offsets[entry[0]] = position
                    end = position + len(line)
                position += len(line)
        self.done = int(np.count_nonzero(self._offsets))
        return end

    def _append(self, entry: Any) -> int:
        payload = json.dumps(entry, separators=(",", ":")).encode()
        line = b"%08x %s\n" % (zlib.crc32(payload), payload)
        offset, self._end = self._end, self._end + len(line)
        while line:  # a nearly full disk writes part of the line, and raises on the rest
            line = line[self._file.write(line) :]
        if time.monotonic() - self._synced_at > _SYNC_EVERY:
            os.fsync(self._file.fileno())
            self._synced_at = time.monotonic()
        return offset


def read_header(path: Path) -> dict[str, Any] | None:
    """What sweep a journal belongs to; None if there is none, or if it holds no row to lose."""
    try:
        with path.open("rb") as file:
            first, second = file.readline(), file.readline()
    except FileNotFoundError:
        return None
    header = _decode(first)
    if first.endswith(b"\n") and not isinstance(header, dict):
        raise ResultsError(f"{path} is damaged or is not a sweep's journal; move it away")
    return header if second else None


def _decode(line: bytes) -> Any:
    checksum, _, payload = line.removesuffix(b"\n").partition(b" ")
    intact = line.endswith(b"\n") and checksum == b"%08x" % zlib.crc32(payload)
    return json.loads(payload) if intact else None
