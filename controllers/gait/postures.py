"""The postures that put the soles and the pelvis where a gait wants them."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from controllers.body import Body
from controllers.inverse_kinematics import ik_step
from controllers.kinematics import set_pelvis_orientation, update_kinematics
from controllers.timing import TICK
from controllers.vectors import Vector, load, subtract
from models.robot import KNEE
from replanner.compiler.jit import inlined, kernel

Array = NDArray[np.float64]

_NEWTON_STEPS = 100  # at most, for each posture
_SETTLED = 1e-8  # rad in the last step, so far less than that is left


class OutOfReachError(ValueError):
    """No posture puts the soles there."""


class Targets(NamedTuple):
    """In the step frame's axes. The arrays may be broadcast against one another."""

    pelvis_orientation: Array  # (..., 3), the vector part of the pelvis's quaternion
    soles: Array  # m, (..., 2, 3), from the CoM
    turns: Array  # rad, (..., 2, 3), each sole's small turn from level and straight


class Postures(NamedTuple):
    """Places are from the CoM, in the step frame's axes."""

    angles: Array  # rad, (..., 2, 6)
    pelvis_orientation: Array  # (..., 3)
    pelvis: Array  # m, (..., 3), the IMU
    origins: Array  # m, (..., 2, 6, 3), of the joints
    axes: Array  # (..., 2, 6, 3)


def solve_postures(body: Body, targets: Targets, near: Array | None = None) -> Postures:
    """Each is sought from the angles `near` it, or else from the posture before it."""
    shape = targets.soles.shape[:-2]

    def filled(values: Array | float, *each: int) -> Array:
        return np.array(np.broadcast_to(values, (*shape, *each)), order="C").reshape(-1, *each)

    angles = filled(np.nan if near is None else near, 2, 6)
    found = Postures(
        angles,
        filled(targets.pelvis_orientation, 3),
        *(filled(0.0, *each) for each in ((3,), (2, 6, 3), (2, 6, 3))),
    )
    if not _solve_all(body.copy(), filled(targets.soles, 2, 3), filled(targets.turns, 2, 3), found):
        raise OutOfReachError
    return Postures(*(array.reshape(*shape, *array.shape[1:]) for array in found))


def take_posture(body: Body, lean: Array, angles: Array) -> None:
    body.legs["links"]["angle"] = angles
    _refresh(body, tuple(lean))


def knee_flexions(body: Body, angles: Array) -> Array:
    """rad from straight, (..., 2)."""
    return body.legs["knee_sign"] * (angles[..., KNEE] - body.legs["straight_knee"])


@kernel
def _refresh(body: Body, lean: Vector) -> None:
    set_pelvis_orientation(body, lean)
    update_kinematics(body)


@kernel
def _solve_all(body: Body, soles: Array, turns: Array, found: Postures) -> bool:
    for index in range(len(soles)):
        lean = _read(found.pelvis_orientation[index])
        left = _read(soles[index, 0]), _read(turns[index, 0])
        right = _read(soles[index, 1]), _read(turns[index, 1])
        if math.isfinite(found.angles[index, 0, 0]):
            for side in range(2):
                for joint in range(6):
                    body.legs[side].links[joint].angle = found.angles[index, side, joint]
        set_pelvis_orientation(body, lean)
        update_kinematics(body)
        motion = math.inf
        for _ in range(_NEWTON_STEPS):
            ik_step(body, lean, left, right)
            motion = 0.0
            for side in range(2):
                for joint in range(6):
                    motion += TICK * abs(body.legs[side].links[joint].rate)
            if motion < _SETTLED:
                break
        if not motion < _SETTLED:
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
def _read(three: Array) -> Vector:
    return three[0], three[1], three[2]


@inlined
def _write(three: Array, v: Vector) -> None:
    three[0], three[1], three[2] = v
