"""The nominal gait as the controller holds it: a joint trajectory, tabled by step and phase.

With the stance sole flat on the floor, twelve angles fix the CoM, the pelvis's lean and the other
sole's pose, and those fix the angles. The table has the second form, in which a planner can move
the CoM and the foothold and leave the rest as it is.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from controllers.records import VECTOR, Record, layout

STEPS = 5  # in the table: three that start the walk, then two that repeat
INTERVALS = 64  # between the table's samples in each support
FIRST_SUPPORT = 0.8  # s, to shift the weight from rest

# All of a posture but the CoM's level place, in the step frame.
POSE = layout(
    lean=VECTOR,  # the vector part of the pelvis's quaternion
    height=float,  # m, of the CoM
    detour=VECTOR,  # m, of the other sole from a least-jerk path along the floor
    turn=VECTOR,  # rad, the other sole's small turn from level and straight
)

# One instant of the gait. The CoM is a pendulum plus a shift that makes up for the moving limbs.
SAMPLE = layout(
    com=complex,  # m, the pendulum's
    velocity=complex,  # m/s
    cop=complex,  # m
    shift=complex,  # m
    shift_velocity=complex,  # m/s at nominal speed
    shift_acceleration=complex,  # m/s² at nominal speed
    cop_excess=complex,  # m, the part of the full model's CoP that grows as speed squared
    load=float,  # the stance foot's share of the weight
    rise_acceleration=float,  # m/s² at nominal speed, of the CoM's height
    other_bend=float,  # rad, of the other leg's knee
    pose=POSE,
    pose_slope=POSE,  # per interval
)

TABLE = layout(samples=(SAMPLE, (STEPS, 2, INTERVALS + 1)))

# A step on one foot. Places are from the centre of that foot's sole.
STANCE = layout(
    double_support=float,  # s
    single_support=float,  # s
    foothold=complex,  # m, where the other foot lands
    home=complex,  # m, where the pendulum's CoP rests
    heading=complex,  # the sole's x axis
    needs_from=complex,  # m, the least CoP that the gait itself has in single support
    needs_to=complex,  # m, and the greatest
    holds_from=complex,  # m, the least CoP that the ankle's motors can hold
    holds_to=complex,  # m, and the greatest
)

GAIT = layout(
    omega=float,  # 1/s
    height=float,  # m, the CoM's mean
    speed=float,  # m/s
    clearance=float,  # m
    knee_rate=float,  # rad/s, of the fastest knee
    bobbing=float,  # m/s², the CoM's greatest downward acceleration
    knee_reserve=float,  # share of its torque that the stance knee has to spare
    stances=(STANCE, (2,)),
)


@dataclass(frozen=True, eq=False)
class NominalGait:
    """Its arrays are by step, support (double, single) and phase, then by leg and joint."""

    body: Record  # BODY, standing at the start of the walk
    constants: Record  # GAIT
    table: NDArray[np.void]  # SAMPLE
    angles: NDArray[np.float64]  # rad
    torques: NDArray[np.float64]  # N·m, by inverse dynamics
    cautions: tuple[str, ...] = ()  # what the user should know before trusting a run
    fits: bool = True  # if not, it has only its times and sizes, and no postures

    @property
    def speed(self) -> float:
        """Of the steady walk, m/s."""
        return float(self.constants.speed)

    @property
    def durations(self) -> NDArray[np.float64]:
        """s, of the double and the single support on the left foot, then on the right."""
        stances = self.constants.stances
        return np.column_stack([stances["double_support"], stances["single_support"]]).ravel()


def steady(by_step: NDArray) -> NDArray:
    """One repeating stride of an array by step, as four supports: left first, like `durations`."""
    return by_step[[STEPS - 1, STEPS - 2]].reshape(4, *by_step.shape[2:])
