"""A config file, with what the command line says on top of it."""

import hashlib
import re
import sys
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import Any, get_args

from controllers import GAITS
from experiments.commands.reading import GAIT_FLAGS, TIME_FLAGS, TRACE_FLAGS
from experiments.config.axes import GRIDS
from experiments.config.config import Config, parse_assignments, read_config
from experiments.config.merging import long_form, merged
from experiments.config.setup_paths import rebased
from experiments.config.traces import read_trace
from experiments.text.messages import unknown_name
from experiments.text.wording import flatten
from models.build import found_parts_text
from models.errors import ConfigError
from sim.scenario import Scenario

REQUESTS = get_args(Scenario.model_fields["request"].annotation)
_LONGEST_NAME = 60  # characters of the `--set` values in a folder's name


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
    assignments: Sequence[str] | None = None,
    own_keys: Collection[str] = (),
) -> Config:
    """The config of `file`, or the default one, with the flags that were given laid over it.

    Paths on the command line start from the current folder, and those in `file` from its own.
    `otherwise` are the planners if neither names any. `reading` holds the flags that say how to
    read the files of the request and the gait, by their keys in `[trace]` and `[gait]`.
    `assignments` are the values of `--set`, of which the command itself takes `own_keys`.
    """
    folder = file.absolute().parent if file else Path.cwd()
    assigned = rebased(parse_assignments(assignments or [], own_keys), Path.cwd(), folder)
    flags = {"planners": planners, "seconds": seconds, "until_settled": until_settled or None}
    flags |= {"machine": machine, "gait": gait, "grid": grid}
    given = {key: value for key, value in flags.items() if value is not None}
    given = flatten(long_form(given)) | ({"grid.request": request} if request else {})
    for key in sorted(given.keys() & flatten(assigned)):
        raise ConfigError(f"{key} is given both by --set and by a flag of its own; keep one")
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
    config = read_config(file, merged(first, assigned))

    if (robot := config.setup("replan").robot) and (found := found_parts_text(robot)):
        print(found, file=sys.stderr)

    changes: dict[str, Any] = {"seconds": seconds, "until_settled": until_settled or None}
    if planners is not None:
        changes |= rebased({"planners": planners}, Path.cwd(), folder)
    elif "planners" not in config.model_fields_set:
        changes["planners"] = otherwise
    if request is not None:
        changes["grid"] = dict(config.grid) | {"request": request_kind(request)}
        changes["random"] = config.random and dict(config.random) | {"request": None}
        if request not in REQUESTS:
            changes["trace"] = read_trace(request, **options["trace"])
    return config.replace(**{key: value for key, value in changes.items() if value is not None})


def default_folder(*parts: str | Path | None, assignments: Sequence[str] | None = None) -> Path:
    """A folder under runs/, named after what the command line sets."""
    names = [Path(part).name.removesuffix(".csv") for part in parts if part]
    if text := "-".join(assignments or []):
        plain = re.sub(r"[^\w.=-]+", "_", text, flags=re.ASCII)[:_LONGEST_NAME].rstrip(".")
        digest = hashlib.sha256(text.encode(errors="replace")).hexdigest()[:6]
        names.append(plain if plain == text else f"{plain}-{digest}")
    return Path("runs", "-".join(names))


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
