"""The designer's gaits: the protocol's steps, in a posture that a few numbers give."""

from typing import Annotated

import numpy as np
from numpy.typing import NDArray

from controllers.body import Body
from controllers.gait.dynamics import Dynamics
from controllers.gait.nominal import INTERVALS
from controllers.gait.pendulum import PHASE, Array, Level, raised
from controllers.gait.postures import Targets, knee_flexions, solve_postures
from controllers.gait.settings import Gait
from controllers.gait.stride import (
    DETOUR,
    HEIGHT,
    LEAN,
    POSE_FLOATS,
    Stride,
    natural_frequency,
    standing_targets,
)
from controllers.gait.table import Walk
from models.robot import KNEE
from replanner.compiler.records import Floats, Record


class Shape(Record):
    """Harmonics of the stride.

    Left and right mirror each other, so pitch and height have the even ones, with a mean, and roll
    and yaw the odd ones.
    """

    pitch: Annotated[Floats, (5,)]  # rad
    roll: Annotated[Floats, (4,)]  # rad
    yaw: Annotated[Floats, (4,)]  # rad
    height: Annotated[Floats, (5,)]  # m, of the CoM
    nominal_cop: Annotated[Floats, (2,)]  # m, on the sole: forward and inward


Shapes = NDArray[np.void]  # of `Shape`, with any number of dimensions
STRAIGHT = np.zeros(2)  # rad, the soles' headings

_WALKING_BEND = 0.4  # rad, of an upright gait's straightest knee; it decides the CoM's height
_HEIGHT_PASSES = 4


def upright_shape(gait: Gait, body: Body, dynamics: Dynamics) -> Shapes:
    """A still pelvis, a centred CoP, and the highest level CoM that keeps both knees bent."""
    shape = np.zeros((), Shape.dtype)
    shape["pitch"][0] = 2.0 * np.arcsin(body.pelvis_orientation.y)
    shape["height"][0] = 0.88 * (body.com.z - body.legs[0].sole.z)  # low enough for any stride
    links = body.legs[0].links
    thigh, shank = (
        np.hypot(links[j].rest_offset.x, links[j].rest_offset.z) for j in (KNEE, KNEE + 1)
    )
    for _ in range(_HEIGHT_PASSES):
        walk = Walk(stride_of(gait, body, dynamics, shape))
        com = raised(walk.pendulum()[0][: len(walk.poses)], shape["height"][0])
        lean, soles, turns = walk.kept.targets(com, walk.poses, STRAIGHT)
        postures = solve_postures(body, Targets(lean[:, ::4], soles[:, ::4], turns[:, ::4]))
        legs = postures.origins[..., KNEE + 1, :] - postures.origins[..., KNEE - 1, :]
        # By the law of cosines, how much longer the square of each leg may get.
        spare = (
            2
            * thigh
            * shank
            * (np.cos(_WALKING_BEND) - np.cos(knee_flexions(body, postures.angles)))
        )
        rise = np.sqrt(np.maximum(legs[..., 2] ** 2 + spare, 0.0)) + legs[..., 2]
        shape["height"][0] += 0.7 * rise.min()  # the CoM rises less than the hips do
    return shape


def stride_of(gait: Gait, body: Body, dynamics: Dynamics, shape: Shapes) -> Stride:
    durations = np.tile([gait.double_support, gait.single_support], 2)
    time = (durations.cumsum() - durations)[:, None] + np.outer(durations, PHASE)
    swing = np.outer([0, 1, 0, 1], PHASE)
    poses = poses_of(gait, shape, (time / durations.sum()).ravel(), swing.ravel())
    mean = np.zeros(POSE_FLOATS)
    mean[LEAN], mean[HEIGHT] = (0.0, np.sin(shape["pitch"][0] / 2), 0.0), shape["height"][0]
    standing = standing_targets(gait.step_width, shape["nominal_cop"][0], mean, STRAIGHT)
    none = np.zeros((4, INTERVALS + 1), complex)
    return Stride(
        durations=durations,
        footholds=gait.step_length + 1j * gait.step_width * np.array([-1, 1]),
        homes=homes_of(shape),
        headings=STRAIGHT,
        omega=natural_frequency(body, dynamics, standing, mean[HEIGHT]),
        poses=poses.reshape(4, INTERVALS + 1, POSE_FLOATS),
        shift=none,
        wander=none,
    )


def homes_of(shapes: Shapes) -> Level:
    """On the left sole and on the right, (..., 2)."""
    return shapes["nominal_cop"][..., :1] + 1j * shapes["nominal_cop"][..., 1:] * np.array([-1, 1])


def poses_of(gait: Gait, shapes: Shapes, turn: Array, swing: Array) -> Array:
    """At these shares of the stride and phases of the swing: (..., samples, POSE_FLOATS)."""

    def waves(*orders: int) -> list[Array]:
        return [wave(2 * np.pi * order * turn) for order in orders for wave in (np.cos, np.sin)]

    even, odd = np.array([np.ones_like(turn), *waves(2, 4)]), np.array(waves(1, 3))
    poses = np.zeros((*shapes.shape, len(turn), POSE_FLOATS))
    angles = shapes["roll"] @ odd, shapes["pitch"] @ even, shapes["yaw"] @ odd
    poses[..., LEAN], poses[..., HEIGHT] = np.sin(np.stack(angles, -1) / 2), shapes["height"] @ even
    poses[..., DETOUR][..., 2] = gait.clearance * (4.0 * swing * (1.0 - swing)) ** 2
    return poses
