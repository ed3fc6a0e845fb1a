"""A finished results folder: `runs.csv` and `summary.json`."""

import contextlib
import json
import os
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TextIO

import pandas as pd
from pydantic import ValidationError

from controllers.plugins.names import named_file
from experiments.config.config import Config
from experiments.config.setup_paths import relative_path
from experiments.store.frames import read_rows, scenario_of, write_rows
from experiments.store.rows import FORMAT
from experiments.store.statistics import rates
from experiments.text.decoding import decode_text
from experiments.text.messages import one_line
from sim.scenario import Scenario

RUNS = "runs.csv"
SUMMARY = "summary.json"
JOURNAL = "sweep.journal"  # only while a sweep is unfinished

_MAX_SUMMARY_BYTES = 10**8  # room for the longest trace


@dataclass(frozen=True)
class Results:
    """A finished sweep."""

    runs: pd.DataFrame
    summary: dict[str, Any]
    config: Config

    def scenario(self, row: int | Mapping[str, Any] | pd.Series) -> Scenario:
        """The scenario of a row of `runs`, or of the row with that number, counted from 0."""
        if isinstance(row, Mapping | pd.Series):
            return scenario_of(row)
        if not 0 <= row < len(self.runs):
            raise ValueError(f"there is no row {row}; the rows are 0 to {len(self.runs) - 1}")
        return scenario_of(self.runs.iloc[row])


def load_results(folder: str | Path) -> Results:
    """Read a results folder; the path of its `runs.csv` or `summary.json` also finds it."""
    folder = Path(folder)
    if folder.name in (RUNS, SUMMARY) and folder.is_file():
        folder = folder.parent
    if not (folder / SUMMARY).is_file():
        if (folder / JOURNAL).exists():
            raise ValueError(f"the sweep in {folder} is unfinished; run its command again")
        raise ValueError(f"{folder} is not a results folder: it has no {SUMMARY}")
    summary = read_summary(folder)
    try:
        config = Config(**summary["settings"])
    except ValidationError as error:
        raise ValueError(f"{folder / SUMMARY}: {one_line(error)}") from None
    # If the results were moved away from their plug-ins, the current folder is the best guess.
    home = folder.resolve() / summary.get("files_from", ".")
    if all((home / path).exists() for path in _relative_files(config)):
        config = config.model_copy(update={"folder": home})
    return Results(read_rows(folder / RUNS, summary["format"]), summary, config)


def read_summary(folder: Path) -> dict[str, Any]:
    """A folder's `summary.json`, if it is in a format that this release knows."""
    path = folder / SUMMARY
    try:
        summary = json.loads(decode_text(path, max_bytes=_MAX_SUMMARY_BYTES))
    except json.JSONDecodeError as error:
        raise ValueError(f"{path} is not valid JSON: {error}") from None
    if not isinstance(summary, dict) or "format" not in summary:
        raise ValueError(f"{path} is not an exowalk summary: it has no format number")
    if (version := summary["format"]) not in range(1, FORMAT + 1):
        raise ValueError(f"{path} has format {version!r}; this release reads 1 to {FORMAT}")
    for key in ("settings", "versions", "rates"):
        if not isinstance(summary.get(key), dict):
            raise ValueError(f"{path} has no {key}")
    return summary


def write_results(
    folder: Path, config: Config, versions: Mapping[str, str], rows: Iterable[Mapping[str, Any]]
) -> pd.DataFrame:
    """Write both files, each whole or not at all and the summary last. Returns the rows."""
    with replacing(folder / RUNS) as file:
        write_rows(file, rows)
    runs = read_rows(folder / RUNS)
    summary = {
        "format": FORMAT,
        "rates": rates(runs),
        "versions": dict(versions),
        "settings": config.stored(),
    }
    if _relative_files(config) or config.variants:  # their options may name files
        summary["files_from"] = relative_path(config.folder, folder).as_posix()
    with replacing(folder / SUMMARY) as file:
        print(json.dumps(summary, indent=1, ensure_ascii=False), file=file)
    return runs


@contextlib.contextmanager
def replacing(path: Path) -> Iterator[TextIO]:
    """Open a file that takes the place of `path` once it is complete and on the disk."""
    partial = path.with_name(f".{path.name}.partial")
    try:
        with partial.open("w", encoding="utf-8", errors="backslashreplace", newline="") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def _relative_files(config: Config) -> list[Path]:
    names = [*config.planners, config.stabilizer]
    for variant in (config.variants[name] for name in config.planners if name in config.variants):
        names += [variant.planner, variant.stabilizer or ""]
    files = [named_file(name) for name in names]
    files += [config.robot.mjcf] if config.robot else []
    return [file for file in files if file and not file.expanduser().is_absolute()]
