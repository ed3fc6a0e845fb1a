"""A config file, with what the command line says on top of it."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, get_args

from controllers import GAITS
from experiments.config.axes import GRIDS
from experiments.config.config import Config, load_config
from experiments.config.setup_paths import relative_path, with_file
from experiments.config.traces import TraceFile, read_trace
from experiments.text.messages import unknown_name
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
    """Paths on the command line start from the current folder, and those in `file` from its own.

    `otherwise` are the planners if neither names any.
    """
    if reading and request in (None, *REQUESTS):
        flag = next(iter(reading)).replace("_", "-")
        raise ValueError(f"--{flag} goes with --request FILE; a config has it under [trace]")
    # These two decide whether a gait's file can be read at all.
    body: dict[str, Any] = {"machine": machine} if machine else {}
    if gait is not None:
        is_file = gait not in GAITS and (Path(gait).suffix or Path(gait).is_file())
        body["gait"] = {"file": Path(gait).expanduser().absolute()} if is_file else gait
    if grid == "realistic" and isinstance(body.get("gait"), dict):
        body["grid"] = grid  # it decides the machine that the file is read for
    try:
        config = load_config(file, **body) if file else Config(**body)
    except ValueError:
        if file and body:  # a flag's mistake is not on a line of the file
            Config(**{key: value for key, value in body.items() if isinstance(value, str)})
        raise
    changes: dict[str, Any] = {"seconds": seconds, "until_settled": until_settled or None}
    if planners is not None:
        changes["planners"] = [_from_folder(name, config.folder) for name in planners]
    elif "planners" not in config.model_fields_set:
        changes["planners"] = otherwise
    axes = dict(config.grid)
    if grid is not None:
        if grid not in GRIDS:
            raise ValueError(unknown_name("grid", grid, GRIDS))
        axes |= {"name": grid, **dict.fromkeys(GRIDS[grid])}
        if grid == "realistic" and config.random:  # its keys replace only their namesakes
            changes["random"] = config.random.model_dump(exclude_unset=True)
    if request is not None:
        axes["request"] = request_kind(request)
        if request not in REQUESTS:
            changes["trace"] = read_trace(request, **reading or {})
        if config.random:
            changes["random"] = changes.get("random", dict(config.random)) | {"request": None}
    return config.replace(grid=axes, **{k: v for k, v in changes.items() if v is not None})


def default_folder(*parts: str | Path | None) -> Path:
    """Under runs/, named after what the command line sets."""
    return Path("runs", "-".join(Path(part).name.removesuffix(".csv") for part in parts if part))


def trace_options(*flags: str | float | None) -> dict[str, Any]:
    """Those that were given, from the flags' values in the order of `TraceFile`'s fields."""
    given = zip(list(TraceFile.model_fields)[1:], flags, strict=True)
    return {
        name: int(value) if isinstance(value, str) and value.isdecimal() else value
        for name, value in given
        if value is not None and value is not False
    }


def request_kind(request: str) -> str:
    """What `--request` asks for: a kind by name, or a trace by its file."""
    if request in REQUESTS:
        return request
    if Path(request).suffix or Path(request).exists():
        return "trace"
    raise ValueError(unknown_name("request", request, [*REQUESTS, "FILE.csv"]))


def _from_folder(name: str, folder: Path) -> str:
    def rebase(file: Path) -> Path:
        as_typed = file.expanduser().is_absolute() or folder == Path.cwd()
        return file if as_typed else relative_path(file, folder)

    return with_file(name, rebase)
