"""From settings to a robot."""

from models.exoskeleton import exoskeleton
from models.rig import compile_robot, rig
from models.robot import Robot
from models.settings import Mismatch, Patient, Physics, RobotFile


def build_robot(
    body: Patient | RobotFile = Patient(),
    physics: Physics = Physics(),
    mismatch: Mismatch = Mismatch(),
) -> Robot:
    """The exoskeleton with a patient in it, on a floor."""
    if isinstance(body, RobotFile):
        raise ValueError("only the exoskeleton can be built")
    biped = exoskeleton(body, mismatch)
    rig(biped, physics, mismatch.friction)
    return compile_robot(biped)
