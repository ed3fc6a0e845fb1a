"""The paths in a set-up: the files in plug-ins' names, and the robot's."""

from collections.abc import Callable
from pathlib import Path

from sim.scenario import Setup


def named_file(name: str) -> Path | None:
    """The file of `file.py:Class`; None for `module:Class` and for built-in names."""
    file = name.rpartition(":")[0]
    return Path(file) if file.endswith(".py") else None


def with_file(name: str, move: Callable[[Path], Path]) -> str:
    """`file.py:Class` with its file moved; any other name as it is."""
    file = named_file(name)
    return f"{move(file).as_posix()}:{name.rpartition(':')[2]}" if file else name


def move_files(setup: Setup, move: Callable[[Path], Path]) -> Setup:
    """The set-up with each of its paths moved."""
    robot = setup.robot and setup.robot.model_copy(update={"mjcf": move(setup.robot.mjcf)})
    names = {role: with_file(getattr(setup, role), move) for role in ("planner", "stabilizer")}
    return setup.model_copy(update={"robot": robot, **names})
