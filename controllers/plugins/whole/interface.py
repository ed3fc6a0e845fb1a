"""What a whole controller is given, and what it answers.

Twelve values are the left leg's and then the right's, from hip to ankle. Pairs of feet are (left,
right). All is in SI units.
"""

import copy
import functools
from dataclasses import dataclass, field
from typing import Literal, Protocol

import mujoco
import numpy as np
from numpy.typing import ArrayLike, NDArray

from controllers.plugins.whole.records import SUPPORTS
from controllers.timing import TICK

Array = NDArray[np.float64]
Support = Literal["double", "left", "right"]  # the feet that carry the body


@dataclass(slots=True, eq=False)
class Readings:
    """The sensors, with the scenario's noise, bias and delay. Each call gets new arrays."""

    time: float  # s since the start
    request: float  # the speed that the patient asks for now; 1 is nominal
    angles: Array  # rad, (12,)
    rates: Array  # rad/s, (12,)
    orientation: Array  # the IMU's quaternion, w first, in a frame whose z is up
    gyro: Array  # rad/s, (3,), in the IMU's axes
    acceleration: Array  # m/s², (3,), in the IMU's axes; at rest it is g, upward
    foot_forces: Array  # N, (2,), normal to each sole
    foot_moments: Array  # N·m, (2, 2), about x and y at each sole's centre
    vector: Array = field(default_factory=lambda: np.empty(0), repr=False)  # all 42, in this order


@dataclass(slots=True, eq=False)
class Command:
    """Held until the next call. Within its limit, each motor gives

    stiffness × (angle − measured) + damping × (rate − measured) + torque.
    """

    angles: ArrayLike | None = None  # rad; with None the servos are off, and `torques` act alone
    rates: ArrayLike | None = None  # rad/s
    torques: ArrayLike | None = None  # N·m
    stiffness: ArrayLike | None = None  # N·m/rad; else the machine's
    damping: ArrayLike | None = None  # N·m·s/rad; else the machine's
    # Where it is in its walk. A step is a double support and then a single one.
    step: int | None = None  # from 1
    support: Support | None = None
    phase: float | None = None  # 0 to 1 in each support
    speed: float | None = None  # of the phase, 1 being nominal; else found from the phase


@dataclass(slots=True, eq=False)
class GaitPoint:
    """The nominal gait at one instant. Its arrays are read-only."""

    angles: Array  # rad
    rates: Array  # rad/s at nominal speed
    torques: Array  # N·m, by inverse dynamics
    orientation: Array  # what the IMU should read
    gyro: Array
    loads: Array  # each foot's share of the weight
    step: int
    support: Support
    phase: float
    duration: float  # s, of this support


class GaitTrack:
    """The nominal gait by time: a start from rest, then a stride that repeats."""

    def __init__(self, points: NDArray[np.void], stride: int) -> None:
        self.points, self.stride = (
            points,
            stride,
        )  # by tick; the last `stride` of them repeat
        self._columns = [points[name] for name in points.dtype.names or ()]

    def at(self, time: float) -> GaitPoint:
        """So many s into the walk at nominal speed, with arrays by the millisecond."""
        tick = int(max(time, 0.0) / TICK + 1e-6)
        strides = max((tick - len(self.points)) // self.stride + 1, 0)
        point = GaitPoint(*(column[tick - strides * self.stride] for column in self._columns))
        point.step, point.support = int(point.step) + 2 * strides, SUPPORTS[int(point.support)]  # type: ignore[assignment]
        point.phase += max(time - tick * TICK, 0.0) / point.duration
        return point


@dataclass(frozen=True, eq=False)
class RobotInfo:
    """The robot as the controller is told it, which is without the scenario's mismatch."""

    joint_names: tuple[str, ...]
    joint_ranges: Array  # rad, (12, 2)
    torque_limits: Array  # N·m
    stiffness: Array  # N·m/rad, the servos' own
    damping: Array  # N·m·s/rad
    mass: float  # kg
    half_sole: Array  # m, lengthwise and sideways
    flexibility: float  # rad per kN·m, at each hip and ankle
    gait: GaitTrack | None  # None if no posture of the config's gait fits this robot
    _model: mujoco.MjModel = field(repr=False)

    @functools.cached_property
    def model(self) -> mujoco.MjModel:
        """The controller's own copy. Its free body is the IMU."""
        return copy.copy(self._model)


class WholeController(Protocol):
    """Made anew for each run, with its variant's options.

    It may have a `period` in s, and a method `start(robot: RobotInfo)` that is called first and may
    return the twelve angles to start from.
    """

    def control(self, readings: Readings) -> Command: ...
