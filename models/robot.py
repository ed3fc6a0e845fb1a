"""A robot as the controller and the simulator need it."""

from dataclasses import dataclass
from typing import NamedTuple

import mujoco
import numpy as np
from numpy.typing import NDArray

GRAVITY = 9.81  # m/s²
SIDES = ("left", "right")
KNEE = 3  # its place among a leg's six joints
CROUCH = 0.8  # rad of knee flexion in `Robot.crouch`


class Sensors(NamedTuple):
    """Where each reading starts in `MjData.sensordata`."""

    angles: int  # 12 rad, in the actuators' order
    rates: int  # 12 rad/s
    orientation: int  # the IMU's quaternion in the world
    gyro: int  # 3 rad/s, in the IMU's frame
    # The number of contacts, then the floor's force and torque on the foot and the point that the
    # torque is about: 10 numbers, in the world's frame.
    left_foot: int
    right_foot: int
    floor_contacts: int  # the number of all contacts with the floor


@dataclass(frozen=True, eq=False)
class Robot:
    """A biped on a floor at z = 0. Arrays are indexed by leg (left, right), then hip to ankle.

    The free joint is `qpos[0:7]`. Actuator `6 * leg + joint` is a position servo with the torque
    `stiffness * (ctrl - angle) - damping * rate`, clipped to the limit. There are no others.
    """

    model: mujoco.MjModel
    pelvis: int  # the body that the legs hang from
    trunk: int  # the body that pushes act on
    imu: int  # a site on the pelvis, midway between the hips; x forward, y left, z up
    joints: NDArray[np.int64]  # ids
    stiffness: NDArray[np.float64]  # N·m/rad
    damping: NDArray[np.float64]  # N·m·s/rad
    torque_limit: NDArray[np.float64]  # N·m
    joint_range: NDArray[np.float64]  # rad, (2, 6, 2)
    crouch: NDArray[np.float64]  # rad, bent knees and level soles, in range or not
    pelvis_pitch: float  # rad forward, in an upright gait
    soles: tuple[int, int]  # sites at the centres of the soles' undersides; x forward, z up
    sole_half_size: tuple[float, float]  # m, lengthwise and sideways
    sensors: Sensors
    written_range: NDArray[np.float64] | None = None  # a file's ranges, also those that are off
    cautions: tuple[str, ...] = ()  # where the model may not be what its author meant

    @property
    def joint_names(self) -> list[str]:
        """The left leg's, then the right's."""
        return [self.model.joint(joint).name for joint in self.joints.ravel()]
