"""The exoskeleton, its patient, the description of a robot, and the errors of bad input."""

from models.build import build_robot, export_mjcf, find_robot_parts
from models.errors import (
    ConfigError,
    GaitError,
    InputError,
    InputWarning,
    NoGaitError,
    PluginError,
    ResultsError,
    RobotError,
    TraceError,
)
from models.own.files import robot_digest, robot_files
from models.robot import Robot
from models.settings import Mismatch, Patient, Physics, RobotFile

__all__ = [
    "ConfigError",
    "GaitError",
    "InputError",
    "InputWarning",
    "Mismatch",
    "NoGaitError",
    "Patient",
    "Physics",
    "PluginError",
    "ResultsError",
    "Robot",
    "RobotError",
    "RobotFile",
    "TraceError",
    "build_robot",
    "export_mjcf",
    "find_robot_parts",
    "robot_digest",
    "robot_files",
]
