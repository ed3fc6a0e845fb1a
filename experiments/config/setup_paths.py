"""The paths in a set-up: the files in plug-ins' names and options, and the robot's."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

from controllers.plugins.names import is_native, named_file
from sim.scenario import Setup


def with_file(name: str, move: Callable[[Path], Path]) -> str:
    """A plug-in's name with `move` applied to its file, if it names one."""
    if not (file := named_file(name)):
        return name
    return move(file).as_posix() + ("" if is_native(name) else f":{name.rpartition(':')[2]}")


def move_files(setup: Setup, move: Callable[[Path], Path]) -> Setup:
    """The set-up with `move` applied to the paths of its plug-ins and its robot."""
    robot = setup.robot and setup.robot.model_copy(update={"mjcf": move(setup.robot.mjcf)})
    names = {role: with_file(getattr(setup, role), move) for role in ("planner", "stabilizer")}
    return setup.model_copy(update={"robot": robot, **names})


def map_paths(options: Any, change: Callable[[str | Path], Any]) -> Any:
    """A plug-in's options with `change` applied to each text or path in them, at any depth."""
    if isinstance(options, dict):
        return {key: map_paths(value, change) for key, value in options.items()}
    if type(options) in (list, tuple):
        return type(options)(map_paths(value, change) for value in options)
    return change(options) if isinstance(options, str | Path) else options


def relative_path(path: Path, start: Path) -> Path:
    """`path` relative to `start`, so that stored results can be moved to another machine."""
    try:
        return Path(os.path.relpath(path.resolve(), start.resolve()))
    except ValueError:  # on another Windows drive
        return path.resolve()
