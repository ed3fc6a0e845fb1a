"""How compiled code reads the plant's true state from MuJoCo's memory."""

from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

from controllers.vectors import StoredVector, Vector, add, cross, subtract
from models.robot import Sensors
from replanner.compiler.jit import compiled, inlined
from replanner.compiler.records import Address, Floats, Ints, Record

Array = NDArray[np.float64]
Axes = tuple[Vector, Vector, Vector]  # x, y and z of a frame, in the world

# What MuJoCo's warning counters start at. A warning becomes the run's outcome, and MuJoCo prints
# and logs only one that it counts from 0.
NO_WARNING = 1000


class Wiring(Record):
    """Where the loop finds the simulated body in MuJoCo's memory, and that body's constants."""

    step_function: Address  # mj_step
    model: Address
    data: Address
    substeps: int  # physics steps in a tick
    sensors: Sensors  # where each reading begins in `sensordata`
    imu: int  # MuJoCo's numbers of sites, bodies and degrees of freedom
    soles: Annotated[Ints, (2,)]
    trunk: int
    root: int
    dofs: Annotated[Ints, (12,)]
    torque_limit: Annotated[Floats, (12,)]  # N·m
    joint_range: Annotated[Floats, (12, 2)]  # rad
    weight: float  # N
    pelvis_height: float  # m, nominal
    pelvis_start: float  # m, its x at tick 0
    delay: int  # ticks, of the sensors
    command_delay: int  # ticks
    up: StoredVector  # against gravity, in the world, whose axes are the floor's
    level_scalar: float  # of the quaternion from those axes to level ones
    level_y: float  # and its y


class Views(NamedTuple):
    """The memory that the loop reads and writes in place; all but the first two are MuJoCo's."""

    measurement: Array  # the controller's, as floats
    torque: Array  # the run's `torques`
    sensordata: Array
    ctrl: Array
    actuator_force: Array
    servo_gains: Array  # the actuators' biases: nothing, then less the stiffness and the damping
    qpos: Array
    qvel: Array
    site_xpos: Array
    site_xmat: Array
    subtree_com: Array
    qfrc_applied: Array
    xfrc_applied: Array
    warnings: NDArray[np.int32]


@inlined
def _foot_sensor(plant: Wiring, side: int) -> int:
    return plant.sensors.left_foot if side == 0 else plant.sensors.right_foot


@inlined
def foot_force(plant: Wiring, views: Views, side: int) -> float:
    """The floor's true vertical force on a foot, N."""
    return views.sensordata[_foot_sensor(plant, side) + 3]


@compiled
def sole_wrench(plant: Wiring, views: Views, side: int) -> tuple[Vector, Vector]:
    """The floor's true force on a foot, and its moment about the sole's centre, in the world."""
    at, readings = _foot_sensor(plant, side), views.sensordata
    force = three(readings, at + 1)
    arm = subtract(three(readings, at + 7), site_position(views, plant.soles[side]))
    return force, add(three(readings, at + 4), cross(arm, force))


@inlined
def site_position(views: Views, site: int) -> Vector:
    return views.site_xpos[site, 0], views.site_xpos[site, 1], views.site_xpos[site, 2]


@inlined
def site_axis(views: Views, site: int, axis: int) -> Vector:
    matrix = views.site_xmat
    return matrix[site, axis], matrix[site, 3 + axis], matrix[site, 6 + axis]


@inlined
def site_axes(views: Views, site: int) -> Axes:
    return site_axis(views, site, 0), site_axis(views, site, 1), site_axis(views, site, 2)


@inlined
def three(readings: Array, at: int) -> Vector:
    return readings[at], readings[at + 1], readings[at + 2]
