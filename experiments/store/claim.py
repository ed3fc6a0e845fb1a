"""Whether a sweep may write to a folder: one at a time, and never over different results."""

import contextlib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import filelock

from experiments.store.fingerprint import mismatches
from experiments.store.journal import read_header
from experiments.store.storage import JOURNAL, RUNS, SUMMARY, read_summary
from experiments.text.differences import differences
from models.errors import ResultsError

_LOCK = "sweep.lock"
_SHOWN = 3  # differences that a refusal names


def refuse_other_results(folder: Path, header: Mapping[str, Any]) -> None:
    """Raise ResultsError if the folder holds rows of other settings or code than `header` gives."""
    if folder.exists() and not folder.is_dir():
        raise ResultsError(f"{folder} is a file, not a folder")
    unfinished = read_header(folder / JOURNAL)
    finished = read_summary(folder) if (folder / SUMMARY).exists() else None
    if (folder / RUNS).exists() and not (unfinished or finished):
        raise ResultsError(f"{folder} has a {RUNS} of unknown settings; use another folder")
    for stored in filter(None, (unfinished, finished)):
        refuse_different(folder, stored, header)


def refuse_different(place: Path, stored: Mapping[str, Any], header: Mapping[str, Any]) -> None:
    """Raise ResultsError if the rows stored at `place` are of another format, settings or code."""
    if different := what_differs(stored, header):
        named = ", ".join(different[:_SHOWN]) + (", ..." if different[_SHOWN:] else "")
        raise ResultsError(
            f"{place} holds rows that differ in {named}; name another place, or delete it"
        )


def what_differs(stored: Mapping[str, Any], header: Mapping[str, Any]) -> list[str]:
    """Name each difference in settings or code between two headers, or else their format."""
    if stored.get("format") != header["format"]:
        return ["format"]
    settings = differences(stored["settings"], header["settings"])
    return [*settings, *mismatches(stored["versions"], header["versions"])]


@contextlib.contextmanager
def locked(folder: Path, lock: str = _LOCK, holder: str = "sweep") -> Iterator[None]:
    """Keep any other `holder` out of the folder. With `flock`, a lock ends when its holder dies."""
    folder.mkdir(parents=True, exist_ok=True)
    try:
        held = filelock.FileLock(folder / lock).acquire(timeout=0)
    except filelock.Timeout:
        raise ResultsError(
            f"another {holder} is writing to {folder}; if none is, as after its machine went down, "
            f"delete {folder / lock} and run the same command again"
        ) from None
    with held:
        yield
    remove_lock(folder, lock)


def remove_lock(folder: Path, lock: str = _LOCK) -> None:
    """Tidy a finished folder. Nothing writes rows to it any more, so nothing needs the lock."""
    with contextlib.suppress(OSError):
        (folder / lock).unlink()
