"""Gait, planners, stabilizer and inverse kinematics: measurements in, joint commands out."""

from controllers.controller import nominal_step
from controllers.interface import BalanceState, Correction, Pace, Planner, Stabilizer, StepState
from controllers.settings import GAITS, Gains, Gait, GuardedSettings, ReplanSettings

__all__ = [
    "GAITS",
    "BalanceState",
    "Correction",
    "Gains",
    "Gait",
    "GuardedSettings",
    "Pace",
    "Planner",
    "ReplanSettings",
    "Stabilizer",
    "StepState",
    "nominal_step",
]
