"""The exoskeleton, its patient, and the description of a robot."""

from models.build import build_robot, export_mjcf
from models.caution import InputWarning
from models.own.files import robot_digest, robot_files
from models.robot import Robot
from models.settings import Mismatch, Patient, Physics, RobotFile

__all__ = [
    "InputWarning",
    "Mismatch",
    "Patient",
    "Physics",
    "Robot",
    "RobotFile",
    "build_robot",
    "export_mjcf",
    "robot_digest",
    "robot_files",
]
