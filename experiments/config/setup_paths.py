"""The paths in a set-up: the files in plug-ins' names and options, and the robot's."""

import os
import re
from collections.abc import Callable, Mapping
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


def found_from(folder: Path, option: str | Path) -> str:
    """An option that is plainly the path of something in `folder`, made absolute.

    A bare word stays as it is even if a file has that name, since it may be a mode or a label.
    """
    text = str(option)
    is_path = re.search(r"\w", text) and (Path(text).suffix or re.search(r"[/\\]", text))
    path = os.path.abspath(folder / os.path.expanduser(text))
    if not (is_path and os.path.exists(path)):
        return text
    return path + os.sep * text.endswith(("/", os.sep))


def rebased(table: Mapping[str, Any], old: Path, new: Path) -> dict[str, Any]:
    """Some keys of a config, with the paths that started from `old` starting from `new`."""

    def move(file: Path) -> Path:
        stays = file.expanduser().is_absolute() or old == new
        return file if stays else relative_path(old / file, new)

    def option(text: str | Path) -> str:
        if found_from(old, text) == str(text) or old == new:
            return str(text)
        moved = move(Path(text))  # it must keep a suffix or a slash, to be taken for a path
        start = "" if moved.suffix or len(moved.parts) > 1 else "./"
        return start + moved.as_posix() + "/" * str(text).endswith(("/", os.sep))

    def value_of(key: str, value: Any) -> Any:
        if key == "options":
            return map_paths(value, option)
        if key == "variants" and isinstance(value, dict):  # whose keys are the user's names
            return {name: value_of("", own) for name, own in value.items()}
        if isinstance(value, dict):
            return {inner: value_of(inner, own) for inner, own in value.items()}
        if isinstance(value, list | tuple):
            return [value_of(key, item) for item in value]
        if isinstance(value, str) and key in ("planner", "planners", "stabilizer"):
            return with_file(value, move)
        is_file = isinstance(value, str | Path) and key in ("file", "mjcf")
        return move(Path(value)).as_posix() if is_file else value

    return dict(value_of("", dict(table)))


def relative_path(path: Path, start: Path) -> Path:
    """`path` relative to `start`, so that stored results can be moved to another machine."""
    try:
        return Path(os.path.relpath(path.resolve(), start.resolve()))
    except ValueError:  # on another Windows drive
        return path.resolve()
