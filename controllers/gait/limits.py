"""How near a gait comes to what the joints and the motors allow."""

from typing import NamedTuple

import numpy as np

from controllers.body import Body
from controllers.gait.nominal import INTERVALS, NominalGait
from controllers.gait.postures import Array, Postures, take_posture
from models import Robot
from models.robot import GRAVITY, KNEE

_ANKLES = slice(4, 6)
_EDGE = 2  # samples at each end of a support, where second differences are one-sided


class Nearest(NamedTuple):
    """A joint where it comes nearest to a limit."""

    joint: str
    value: float  # rad or N·m
    low: float
    high: float
    sample: int  # its place among those that were given

    @property
    def margin(self) -> float:
        return min(self.value - self.low, self.high - self.value)

    @property
    def share(self) -> float:
        """Of a torque's limit."""
        return abs(self.value) / self.high

    def outside_range(self) -> str:
        return (
            f"joint {self.joint!r} would go to {self.value:.2f} rad, "
            f"outside {self.low:.2f} to {self.high:.2f}"
        )


def nearest_range(robot: Robot, angles: Array, ranges: Array | None = None) -> Nearest:
    low, high = (robot.joint_range if ranges is None else ranges).reshape(12, 2).T
    angles = angles.reshape(-1, 12)
    sample, joint = divmod(int(np.minimum(angles - low, high - angles).argmin()), 12)
    return Nearest(robot.joint_names[joint], angles[sample, joint], low[joint], high[joint], sample)


def nearest_torque(robot: Robot, gait: NominalGait) -> Nearest:
    torques, limits = gait.torques[:, :, _EDGE:-_EDGE].reshape(-1, 12), robot.torque_limit.ravel()
    sample, joint = divmod(int((abs(torques) / limits).argmax()), 12)
    name, limit = robot.joint_names[joint], limits[joint]
    return Nearest(name, torques[sample, joint], -limit, limit, sample)


def knee_reserve(robot: Robot, body: Body, postures: Postures, row: int, side: int) -> float:
    """The least share of its torque that the stance knee has left once it carries the weight."""
    knee, lever = body.legs[side].links[KNEE], 0.0
    for lean, angles in zip(
        postures.pelvis_orientation[row, ::8], postures.angles[row, ::8], strict=True
    ):
        take_posture(body, lean, angles)
        lever = max(lever, abs(knee.sole_jacobian.z - knee.com_jacobian.z))
    return 1.0 - body.mass * GRAVITY * lever / robot.torque_limit[side, KNEE]


def ankle_region(
    robot: Robot, body: Body, postures: Postures, row: int, side: int, soles: Array
) -> tuple[complex, complex]:
    """The least and greatest CoP from the sole's centre that the ankle holds, in mid-stance.

    The floor's force points at the CoM, so each ankle torque is linear in the CoP.
    """
    middle = INTERVALS // 2
    origins, axes = (array[row, middle, side, _ANKLES] for array in postures[3:])
    sole = soles[middle]
    levers = np.cross(axes, origins) * body.mass * GRAVITY / -sole[2]  # N·m per m of CoP place
    centred, limits = levers @ sole, robot.torque_limit[side, _ANKLES]
    with np.errstate(divide="ignore"):
        ends = np.sort([(way * limits - centred) / levers[:, :2].T for way in (-1, 1)], axis=0)
    # Along each axis, the joint that does most of the work decides.
    low, high = ends[:, (0, 1), abs(levers[:, :2]).argmax(axis=0)]
    return complex(*low), complex(*high)
