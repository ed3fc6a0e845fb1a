"""What a whole controller is given, and what it returns.

Twelve values are the left leg's and then the right's, from hip to ankle. Pairs of feet are (left,
right).
"""

import copy
import functools
from dataclasses import dataclass, field
from typing import Any, Literal, Protocol, get_args

import mujoco
import numpy as np
from numpy.typing import ArrayLike, NDArray

from controllers.plugins.interface import Array
from controllers.timing import TICK

Support = Literal["double", "left", "right"]  # the feet that carry the body
SUPPORTS: tuple[Support, ...] = get_args(Support)  # by their numbers in `exowalk.h`


@dataclass(slots=True, eq=False)
class Readings:
    """What a whole controller is given on each call: the sensors and the patient's request.

    The sensors have the scenario's noise, bias and delay. Each call gets new arrays, which the
    controller may keep. Twelve values are the left leg's and then the right's, from hip to ankle.
    The inertial measurement unit (IMU) is between the hips, with x forward and z up.

    Attributes:
        time: The time since the start of the run, in s.
        request: The speed that the patient asks for now; 1 is nominal.
        angles: The twelve joint angles, in rad.
        rates: The twelve joint velocities, in rad/s.
        orientation: The IMU's quaternion, w first, in a frame whose z is up.
        gyro: The angular velocity in the IMU's axes, in rad/s.
        acceleration: The specific force in the IMU's axes, in m/s². At rest it is g, upward.
        foot_forces: The force normal to the left and the right sole, in N.
        foot_moments: The moments about x and y at each sole's centre, in N·m, of shape (2, 2).
        vector: The 42 numbers above in one array, in that order.
        torques: The twelve motors' measured torques over the last millisecond, in N·m.
        velocity: The pelvis's true linear velocity at the IMU and in its axes, in m/s. No real
            sensor gives it, so it is None unless the controller has `needs = ("velocity",)`.
    """

    time: float
    request: float
    angles: Array
    rates: Array
    orientation: Array
    gyro: Array
    acceleration: Array
    foot_forces: Array
    foot_moments: Array
    vector: Array = field(default_factory=lambda: np.empty(0), repr=False)
    torques: Array = field(default_factory=lambda: np.zeros(12))
    velocity: Array | None = None


@dataclass(slots=True, eq=False)
class Command:
    """What a whole controller returns. It is held until the next call.

    Within its torque limit, each motor gives

        stiffness × (angle − measured angle) + damping × (rate − measured rate) + torque.

    Each array has twelve values, in the order of `Readings.angles`. The last four fields report
    where the controller is in its walk; `step`, `support` and `phase` go together or not at all.

    Attributes:
        angles: The target angles, in rad. With None, there is no stiffness.
        rates: The target velocities, in rad/s; zero by default.
        torques: The feed-forward torques, in N·m; zero by default.
        stiffness: The position gains, in N·m/rad; the machine's by default.
        damping: The velocity gains, in N·m·s/rad. By default they are the machine's if `angles`
            or `rates` are given, and otherwise zero, so that `torques` act alone.
        step: The step's number, from 1. A step is a double support and then a single one.
        support: The feet that carry the body: "double", "left" or "right".
        phase: How far the current support has gone, from 0 to 1.
        speed: How fast the phase advances; 1 is nominal. By default it is found from the phase.

    Examples:
        >>> crouch = Command(angles=[0, 0, -0.5, 0.7, -0.3, 0] * 2, stiffness=[500] * 12)
        >>> limp = Command(torques=[0] * 12)
    """

    angles: ArrayLike | None = None
    rates: ArrayLike | None = None
    torques: ArrayLike | None = None
    stiffness: ArrayLike | None = None
    damping: ArrayLike | None = None
    step: int | None = None
    support: Support | None = None
    phase: float | None = None
    speed: float | None = None


@dataclass(slots=True, eq=False)
class GaitPoint:
    """The nominal gait at one instant, as `RobotInfo.gait.at` gives it. Its arrays are read-only.

    Attributes:
        angles: The twelve joint angles, in rad.
        rates: The twelve joint velocities at nominal speed, in rad/s.
        torques: The twelve joint torques by inverse dynamics, in N·m.
        orientation: The quaternion that the IMU should read, w first.
        gyro: The angular velocity that the IMU should read, in rad/s.
        loads: The share of the weight on the left and the right foot.
        step: The step's number, from 1.
        support: The feet that carry the body: "double", "left" or "right".
        phase: How far the current support has gone, from 0 to 1.
        duration: The current support's duration, in s.
    """

    angles: Array
    rates: Array
    torques: Array
    orientation: Array
    gyro: Array
    loads: Array
    step: int
    support: Support
    phase: float
    duration: float


class GaitTrack:
    """The nominal gait by time: a start from rest, and then a stride that repeats.

    Args:
        points: One `GaitPointStruct` for each millisecond.
        stride: How many of the last points repeat.
    """

    def __init__(self, points: NDArray[np.void], stride: int) -> None:
        self.points, self.stride = points, stride
        points.flags.writeable = False
        self._columns = [points[name] for name in GaitPoint.__annotations__]

    def __reduce__(self) -> tuple[Any, ...]:
        return GaitTrack, (self.points, self.stride)

    def at(self, time: float) -> GaitPoint:
        """Look up the gait at one instant.

        Args:
            time: The time into the walk at nominal speed, in s.

        Returns:
            The gait then. Its arrays are those of the last whole millisecond.
        """
        tick = int(max(time, 0.0) / TICK + 1e-6)
        strides = max((tick - len(self.points)) // self.stride + 1, 0)
        point = GaitPoint(*(column[tick - strides * self.stride] for column in self._columns))
        point.step, point.support = int(point.step) + 2 * strides, SUPPORTS[int(point.support)]
        point.phase += max(time - tick * TICK, 0.0) / point.duration
        return point


@dataclass(frozen=True, eq=False)
class RobotInfo:
    """The robot as a whole controller knows it, which is without the scenario's mismatch.

    Attributes:
        joint_names: The twelve joints, in the order of every array: the left leg's and then the
            right's, from hip to ankle.
        joint_ranges: Each joint's least and greatest angle, in rad, of shape (12, 2).
        torque_limits: Each motor's greatest torque, in N·m.
        stiffness: The servos' own position gains, in N·m/rad.
        damping: The servos' own velocity gains, in N·m·s/rad.
        mass: The mass of the robot with its patient, in kg.
        half_sole: Half the sole's length and half its width, in m.
        flexibility: The structure's compliance at each hip and ankle, in rad per kN·m.
        gait: The nominal gait: `gait.at(time)` is a `GaitPoint`. None if it does not fit the robot.
    """

    joint_names: tuple[str, ...]
    joint_ranges: Array
    torque_limits: Array
    stiffness: Array
    damping: Array
    mass: float
    half_sole: Array
    flexibility: float
    gait: GaitTrack | None
    _model: mujoco.MjModel = field(repr=False)

    @functools.cached_property
    def model(self) -> mujoco.MjModel:
        """The controller's own copy of the MuJoCo model. Its free body's origin is the IMU."""
        return copy.copy(self._model)


class WholeController(Protocol):
    """A class that reads the sensors and commands the twelve motors.

    It is made anew for each run, with its variant's `options` as keyword arguments. It may have:

    - `period`, the time between calls in s, from 0.001 (the default) to 1.
    - `start(robot: RobotInfo)`, which is called first and may return the angles to start from.
    - `needs = ("velocity",)` in the class, for `Readings.velocity`. Results then say so.
    - `plugin_kind = "controller"`, which it should set if it also has a method named `plan`.

    Examples:
        >>> class Stand:
        ...     period = 0.02
        ...
        ...     def start(self, robot: RobotInfo) -> None:
        ...         self.angles = robot.gait.at(0).angles
        ...
        ...     def control(self, readings: Readings) -> Command:
        ...         return Command(angles=self.angles)
    """

    def control(self, readings: Readings) -> Command:
        """Choose the command for the next period.

        Args:
            readings: The sensors and the request now.

        Returns:
            What the motors are to do until the next call.
        """
