"""A robot as the controller and the simulator need it."""

from dataclasses import dataclass
from typing import NamedTuple

import mujoco
import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Ids = NDArray[np.int64]  # MuJoCo's ids of joints, bodies and the like

GRAVITY = 9.81  # m/s²
SIDES = ("left", "right")
KNEE = 3  # its index among a leg's six joints
CROUCH = 0.8  # rad of knee flexion in `Robot.crouch`


class Sensors(NamedTuple):
    """The index at which each reading starts in `MjData.sensordata`.

    Attributes:
        angles: Twelve joint angles in the actuators' order, rad.
        rates: Twelve joint rates, rad/s.
        orientation: The inertial measurement unit's (IMU's) quaternion (w, x, y, z).
        gyro: The IMU's angular velocity in its own frame, rad/s.
        left_foot: Ten numbers in the world's frame: how many contacts the foot has with the floor,
            the floor's force on it in N, its torque in N·m, and the point of that torque in m.
        right_foot: The same for the right foot.
        floor_contacts: How many contacts the whole robot has with the floor.
    """

    angles: int
    rates: int
    orientation: int
    gyro: int
    left_foot: int
    right_foot: int
    floor_contacts: int


@dataclass(frozen=True, eq=False)
class Robot:
    """A biped on a floor at z = 0, ready to simulate. `build_robot` makes one.

    Arrays of shape (2, 6) are indexed by leg (left, right), then by joint from hip to ankle.
    The floating base is `qpos[0:7]`. Actuator `6 * leg + joint` is a position servo, and there are
    no other actuators. Its torque is

        τ = clip(stiffness · (ctrl − angle) − damping · rate, ±torque_limit).

    Attributes:
        model: The compiled MuJoCo model.
        pelvis: The id of the body that the legs hang from.
        trunk: The id of the body that pushes act on.
        imu: The id of the inertial measurement unit's site. It is on the pelvis, midway between the
            hips, with x forward, y left and z up.
        joints: The leg joints' ids, (2, 6).
        stiffness: The servos' proportional gains, N·m/rad, (2, 6).
        damping: The servos' derivative gains, N·m·s/rad, (2, 6).
        torque_limit: The most that each motor gives either way, N·m, (2, 6).
        joint_range: Each joint's lower and upper limit, rad, (2, 6, 2).
        crouch: A posture with bent knees and level soles, rad, (2, 6). It may be out of range.
        pelvis_pitch: How far the pelvis leans forward in an upright gait, rad.
        soles: The ids of the sites at the centres of the soles' undersides, x forward and z up.
        sole_half_size: Half the sole's length and half its width, m.
        sensors: Where each reading is in `MjData.sensordata`.
        written_range: For a robot from a file, the ranges that it states, including those that
            it switches off, rad, (2, 6, 2). None for the exoskeleton.
        cautions: Warnings about where the model may not be what its author meant.
    """

    model: mujoco.MjModel
    pelvis: int
    trunk: int
    imu: int
    joints: Ids
    stiffness: Array
    damping: Array
    torque_limit: Array
    joint_range: Array
    crouch: Array
    pelvis_pitch: float
    soles: tuple[int, int]
    sole_half_size: tuple[float, float]
    sensors: Sensors
    written_range: Array | None = None
    cautions: tuple[str, ...] = ()

    @property
    def joint_names(self) -> list[str]:
        """The twelve leg joints' names: the left leg's from hip to ankle, then the right's."""
        return [self.model.joint(joint).name for joint in self.joints.ravel()]
