"""A run as it is handed to a film or to the viewer."""

from typing import NamedTuple

from models.robot import Robot
from sim.result import Log


class Take(NamedTuple):
    title: str
    log: Log
    robot: Robot  # built with its looks
    source: str = ""  # where the run is from
    warning: str = ""  # one short line, which stays on every frame
