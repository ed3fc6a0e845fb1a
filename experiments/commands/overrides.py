"""A config file, with what the command line says on top of it."""

import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, get_args

from controllers import GAITS
from experiments.commands.reading import GAIT_FLAGS, TIME_FLAGS, TRACE_FLAGS
from experiments.config.axes import GRIDS
from experiments.config.config import Config, read_config
from experiments.config.setup_paths import relative_path, with_file
from experiments.config.traces import read_trace
from experiments.text.messages import unknown_name
from models.build import found_parts_text
from models.errors import ConfigError
from sim.scenario import Scenario

REQUESTS = get_args(Scenario.model_fields["request"].annotation)


def configure(
    file: Path | None,
    *,
    planners: Sequence[str] | None = None,
    otherwise: Sequence[str] | None = None,
    gait: str | None = None,
    machine: str | None = None,
    seconds: float | None = None,
    grid: str | None = None,
    until_settled: bool = False,
    request: str | None = None,
    reading: Mapping[str, Any] | None = None,
) -> Config:
    """The config of `file`, or the default one, with the flags that were given laid over it.

    Paths on the command line start from the current folder, and those in `file` from its own.
    `otherwise` are the planners if neither names any. `reading` holds the flags that say how to
    read the files of the request and the gait, by their keys in `[trace]` and `[gait]`.
    """
    has_gait_file = gait and gait not in GAITS and (Path(gait).suffix or Path(gait).is_file())
    options = _by_file(reading or {}, request not in (None, *REQUESTS), bool(has_gait_file))
    # These three go in first, since the body that they choose decides how a gait's file is read.
    first: dict[str, Any] = {"machine": machine, "gait": gait, "grid": grid}
    if gait and has_gait_file:
        first["gait"] = {"file": Path(gait).expanduser().absolute(), **options["gait"]}
    first = {key: value for key, value in first.items() if value is not None}
    # A flag's own mistake must not be blamed on a line of the file.
    Config(**{key: name for key, name in first.items() if isinstance(name, str)})
    if grid is not None:
        first["grid"] = {"name": grid, **dict.fromkeys(GRIDS[grid])}
    config = read_config(file, first)

    if (robot := config.setup("replan").robot) and (found := found_parts_text(robot)):
        print(found, file=sys.stderr)

    changes: dict[str, Any] = {"seconds": seconds, "until_settled": until_settled or None}
    if planners is not None:
        changes["planners"] = [_from_folder(name, config.folder) for name in planners]
    elif "planners" not in config.model_fields_set:
        changes["planners"] = otherwise
    if request is not None:
        changes["grid"] = dict(config.grid) | {"request": request_kind(request)}
        changes["random"] = config.random and dict(config.random) | {"request": None}
        if request not in REQUESTS:
            changes["trace"] = read_trace(request, **options["trace"])
    return config.replace(**{key: value for key, value in changes.items() if value is not None})


def default_folder(*parts: str | Path | None) -> Path:
    """A folder under runs/, named after what the command line sets."""
    return Path("runs", "-".join(Path(part).name.removesuffix(".csv") for part in parts if part))


def request_kind(request: str) -> str:
    """What `--request` asks for: a kind by name, or a trace by its file."""
    if request in REQUESTS:
        return request
    if Path(request).suffix or Path(request).exists():
        return "trace"
    raise ConfigError(unknown_name("request", request, [*REQUESTS, "FILE.csv"]))


def _by_file(reading: Mapping[str, Any], trace: bool, gait: bool) -> dict[str, dict[str, Any]]:
    """Share the flags out among the files given. With both, the time's flags are the trace's."""
    options: dict[str, dict[str, Any]] = {"trace": {}, "gait": {}}
    for key, value in reading.items():
        if trace and key not in GAIT_FLAGS:
            options["trace"][key] = value
        elif gait and key not in TRACE_FLAGS:
            options["gait"][key] = value
        else:
            flag, *_ = (TIME_FLAGS | TRACE_FLAGS | GAIT_FLAGS)[key]
            files = ["--request FILE"] * (key not in GAIT_FLAGS) + ["--gait FILE"] * (
                key not in TRACE_FLAGS
            )
            raise ConfigError(f"{flag} goes with {' or '.join(files)}; a config has the key {key}")
    return options


def _from_folder(name: str, folder: Path) -> str:
    """A planner's name, with its file's path starting from `folder` and not the current one."""

    def rebase(file: Path) -> Path:
        as_typed = file.expanduser().is_absolute() or folder == Path.cwd()
        return file if as_typed else relative_path(file, folder)

    return with_file(name, rebase)
