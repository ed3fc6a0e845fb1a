"""What the controller is told: encoders, IMU and foot sensors, with noise, bias and delay."""

import numpy as np

from controllers.state import Measurement
from controllers.vectors import (
    Vector,
    add,
    add_scaled,
    compose,
    cross,
    dot,
    horizontal,
    load,
    store,
    subtract,
)
from models.robot import GRAVITY
from replanner.compiler.jit import compiled, inlined
from sim.state import CHANNELS, HISTORY, Array, Run, Views, Wiring

# One standard deviation at level 1: white noise at 1 kHz, and a bias that lasts the run.
_NOISE, _BIAS = np.array(
    [
        (1e-4, 1e-3),  # rad, encoders
        (1e-2, 0.0),  # rad/s, joint rates
        (1e-3, 4e-3),  # rad, the IMU's orientation
        (5e-3, 2e-3),  # rad/s, gyro
        (5.0, 5.0),  # N, foot force
        (0.5, 0.5),  # N·m, foot moment
        (5e-2, 5e-2),  # m/s², accelerometer
    ]
).T


def sensor_errors(ticks: int, noise: float, bias: float, random: np.random.Generator) -> Array:
    """What is added to each tick's measurement, (ticks, CHANNELS); empty for perfect sensors."""
    if not noise and not bias:
        return np.empty((0, CHANNELS))
    errors = np.empty((ticks, CHANNELS))
    # The accelerometer draws last, so that a seed gives the others what every release has.
    for part in (slice(0, CHANNELS - 3), slice(CHANNELS - 3, CHANNELS)):
        offsets = bias * _per_channel(_BIAS)[part] * random.standard_normal(part.stop - part.start)
        errors[:, part] = random.standard_normal((ticks, len(offsets)))
        errors[:, part] *= noise * _per_channel(_NOISE)[part]  # large in a long run, so in place
        errors[:, part] += offsets
    return errors


def _per_channel(levels: Array) -> Array:
    angle, rate, orientation, gyro, force, moment, acceleration = levels
    sizes = np.zeros(1, Measurement.dtype)
    sizes["angles"], sizes["rates"], sizes["gyro"] = angle, rate, gyro
    sizes["orientation"][0, 1:] = orientation / 2  # a quaternion holds half angles
    sizes["feet"] = (force, complex(moment, moment))
    sizes["acceleration"] = acceleration
    return sizes.view(float)


@compiled
def sense(run: Run, views: Views, errors: Array) -> None:
    plant, measurement, readings = run.plant, run.controller.measurement, views.sensordata
    at = plant.sensors
    for side in range(2):
        for joint in range(6):
            measurement.angles[side, joint] = readings[at.angles + 6 * side + joint]
            measurement.rates[side, joint] = readings[at.rates + 6 * side + joint]
        # A plate under the sole measures in the sole's axes, about its centre.
        force, moment = sole_wrench(plant, views, side)
        measurement.feet[side].force = _in_axes(views, plant.soles[side], force)[2]
        measurement.feet[side].moment = horizontal(_in_axes(views, plant.soles[side], moment))
    on_floor = readings[at.orientation], _three(readings, at.orientation + 1)
    q = measurement.orientation
    q[0], (q[1], q[2], q[3]) = compose((plant.level_scalar, (0.0, plant.level_y, 0.0)), on_floor)
    store(measurement.gyro, _three(readings, at.gyro))

    # The IMU is the free body's origin. MuJoCo's own accelerometer would cost a pass over the tree.
    specific_force = add_scaled(_three(views.qacc, 0), GRAVITY, load(plant.up))
    store(measurement.acceleration, _in_axes(views, plant.imu, specific_force))
    if len(errors):
        for channel in range(CHANNELS):
            views.measurement[channel] += errors[run.tick, channel]
    if plant.delay:
        now, then = run.tick % HISTORY, max(run.tick - plant.delay, 0) % HISTORY
        for channel in range(CHANNELS):
            run.history[now, channel] = views.measurement[channel]
            views.measurement[channel] = run.history[then, channel]


@inlined
def foot_sensor(plant: Wiring, side: int) -> int:
    return plant.sensors.left_foot if side == 0 else plant.sensors.right_foot


@compiled
def sole_wrench(plant: Wiring, views: Views, side: int) -> tuple[Vector, Vector]:
    """The floor's true force on a foot, and its moment about the sole's centre, in the world."""
    at, readings = foot_sensor(plant, side), views.sensordata
    force = _three(readings, at + 1)
    arm = subtract(_three(readings, at + 7), site_position(views, plant.soles[side]))
    return force, add(_three(readings, at + 4), cross(arm, force))


@inlined
def site_position(views: Views, site: int) -> Vector:
    return views.site_xpos[site, 0], views.site_xpos[site, 1], views.site_xpos[site, 2]


@inlined
def site_axis(views: Views, site: int, axis: int) -> Vector:
    matrix = views.site_xmat
    return matrix[site, axis], matrix[site, 3 + axis], matrix[site, 6 + axis]


@inlined
def _in_axes(views: Views, site: int, v: Vector) -> Vector:
    x, y, z = site_axis(views, site, 0), site_axis(views, site, 1), site_axis(views, site, 2)
    return dot(v, x), dot(v, y), dot(v, z)


@inlined
def _three(readings: Array, at: int) -> Vector:
    return readings[at], readings[at + 1], readings[at + 2]
