"""Inverse kinematics for a whole gait: the postures that put the soles and the pelvis in place."""

import math
from typing import NamedTuple

import numpy as np

from controllers.body import Array, Body
from controllers.inverse_kinematics import ik_step
from controllers.kinematics import set_pelvis_orientation, update_kinematics
from controllers.timing import TICK
from controllers.vectors import Vector, load, subtract
from models.robot import KNEE
from replanner.compiler.jit import inlined, kernel

_MAX_NEWTON_STEPS = 100  # for each posture
_TOLERANCE = 1e-8  # rad of motion in the last Newton step, after which far less error is left


class OutOfReachError(ValueError):
    """No posture puts the soles there."""


class Targets(NamedTuple):
    """The poses to reach, in the step frame's axes. The arrays broadcast against one another."""

    pelvis_orientation: Array  # (..., 3), the vector part of the pelvis's quaternion
    soles: Array  # m, (..., 2, 3), from the CoM
    sole_rotations: Array  # rad, (..., 2, 3), each sole's small rotation from level and straight


class Postures(NamedTuple):
    """Joint angles and the geometry that they give, from the CoM and in the step frame's axes."""

    angles: Array  # rad, (..., 2, 6)
    pelvis_orientation: Array  # (..., 3), the vector part of the pelvis's quaternion
    pelvis: Array  # m, (..., 3), the IMU
    origins: Array  # m, (..., 2, 6, 3), of the joints
    axes: Array  # (..., 2, 6, 3), of the joints


def solve_postures(body: Body, targets: Targets, guess: Array | None = None) -> Postures:
    """Solve for each target, starting from its `guess` of the angles or else the posture before.

    Raises OutOfReachError if Newton's method does not converge for one of them.
    """
    shape = targets.soles.shape[:-2]

    def flat(values: Array | float, *each: int) -> Array:
        return np.array(np.broadcast_to(values, (*shape, *each)), order="C").reshape(-1, *each)

    angles = flat(np.nan if guess is None else guess, 2, 6)
    geometry = flat(0.0, 3), flat(0.0, 2, 6, 3), flat(0.0, 2, 6, 3)
    found = Postures(angles, flat(targets.pelvis_orientation, 3), *geometry)
    soles, sole_rotations = flat(targets.soles, 2, 3), flat(targets.sole_rotations, 2, 3)
    if not _solve_all(body.copy(), soles, sole_rotations, found):
        raise OutOfReachError
    return Postures(*(array.reshape(*shape, *array.shape[1:]) for array in found))


def take_posture(body: Body, pelvis_orientation: Array, angles: Array) -> None:
    """Put `body` in this posture, and update its kinematics."""
    body.legs["links"]["angle"] = angles
    _update_kinematics(body, tuple(pelvis_orientation))


def knee_flexions(body: Body, angles: Array) -> Array:
    """Each knee's flexion, (..., 2) in rad from straight."""
    return body.legs["knee_sign"] * (angles[..., KNEE] - body.legs["straight_knee"])


@kernel
def _update_kinematics(body: Body, pelvis_orientation: Vector) -> None:
    set_pelvis_orientation(body, pelvis_orientation)
    update_kinematics(body)


@kernel
def _solve_all(body: Body, soles: Array, sole_rotations: Array, found: Postures) -> bool:
    for index in range(len(soles)):
        pelvis_orientation = _read(found.pelvis_orientation[index])
        left = _read(soles[index, 0]), _read(sole_rotations[index, 0])
        right = _read(soles[index, 1]), _read(sole_rotations[index, 1])
        if math.isfinite(found.angles[index, 0, 0]):
            for side in range(2):
                for joint in range(6):
                    body.legs[side].links[joint].angle = found.angles[index, side, joint]
        set_pelvis_orientation(body, pelvis_orientation)
        update_kinematics(body)
        motion = math.inf
        for _ in range(_MAX_NEWTON_STEPS):
            ik_step(body, pelvis_orientation, left, right)
            motion = 0.0
            for side in range(2):
                for joint in range(6):
                    motion += TICK * abs(body.legs[side].links[joint].rate)
            if motion < _TOLERANCE:
                break
        if not motion < _TOLERANCE:
            return False
        com = load(body.com)
        _write(found.pelvis[index], subtract((0.0, 0.0, 0.0), com))
        for side in range(2):
            for joint in range(6):
                link = body.legs[side].links[joint]
                found.angles[index, side, joint] = link.angle
                _write(found.origins[index, side, joint], subtract(load(link.origin), com))
                _write(found.axes[index, side, joint], load(link.axis))
    return True


@inlined
def _read(row: Array) -> Vector:
    return row[0], row[1], row[2]


@inlined
def _write(row: Array, v: Vector) -> None:
    row[0], row[1], row[2] = v
