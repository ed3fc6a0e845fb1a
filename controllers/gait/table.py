"""From a stride to the controller's table: a start from rest, then the stride over and over.

A pendulum whose CoP rests at one place on each sole gives most of the CoM's path. Moving limbs add
angular momentum, so the full model's CoP strays from that. A small shift of the CoM, found by
iterating on inverse dynamics, brings it to where the stride wants it.
"""

from functools import partial
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from controllers.body import Body
from controllers.gait.dynamics import Dynamics, joint_torques
from controllers.gait.limits import ankle_region, knee_reserve
from controllers.gait.nominal import (
    FIRST_SUPPORT,
    INTERVALS,
    STEPS,
    GaitConstants,
    GaitSample,
    NominalGait,
    Pose,
)
from controllers.gait.pendulum import FADE, PHASE, Array, Level, bounded_motion, derivative, raised
from controllers.gait.postures import knee_flexions, solve_postures, take_posture
from controllers.gait.stride import DETOUR, HEIGHT, Feet, Stride
from controllers.vectors import clip_to_box
from models import Robot
from replanner.compiler.records import blank

_HORIZON = 2 * (STEPS + 6)  # supports: the DCM of the last one kept depends on those after it
_KEPT = 2 * STEPS
_SHIFT_PASSES = 4
_SLOWEST_KNEE = 1.0  # rad/s; whatever the gait, a knee must be able to correct
_ON_THE_SOLE = 0.9  # of its half size
_LEAST_BEND = 0.75  # of the gait's straightest knee


class Walk:
    """The first few steps, by support and sample, in a frame that starts between the feet."""

    def __init__(self, stride: Stride) -> None:
        self.stride, self.rows = stride, np.arange(_HORIZON) % 4
        self.spans = np.r_[FIRST_SUPPORT, stride.durations[self.rows[1:]]] / INTERVALS  # s
        # Place 0 is where the right foot starts; step n stands on place n.
        moves = stride.footholds[(np.arange(_HORIZON // 2 + 1) + 1) % 2]
        moves[0] = 1j * moves[0].imag
        places = np.r_[0.0, moves.cumsum()] - moves[0] / 2
        behind, stance, ahead = (
            np.repeat(places[n : n + _HORIZON // 2], 2)[:, None] for n in range(3)
        )
        side, single = self.rows[:, None] // 2, self.rows[:, None] % 2
        self.feet = Feet(side, stance, behind, ahead, single * PHASE)
        self.kept = Feet._make(field[:_KEPT] for field in self.feet)
        self.poses, self.shift = self._poses(), stride.shift[self.rows[:_KEPT]]
        self.shift[0] = _from_rest(0j, self.shift[1], self.spans[1])

    def pendulum(self) -> tuple[NDArray, ...]:
        """Its place, velocity and CoP, and the stance foot's share of the weight."""
        feet, homes, omega = self.feet, self.stride.homes, self.stride.omega
        start, end = feet.behind + homes[1 - feet.side], feet.stance + homes[feet.side]
        load = np.where(self.rows[:, None] % 2, 1.0, PHASE)
        load[0] = 0.5 + 0.5 * PHASE
        cop, dip = start + load * (end - start), np.zeros(load.shape, complex)
        # A dip in the first support lets the CoM start at rest, between the feet.
        dip[0] = np.sin(np.pi * PHASE)
        offset, per_dip = (bounded_motion(c, self.spans, omega)[0][0, 0] for c in (cop, dip))
        cop = cop - (offset - cop[0, 0]) / per_dip * dip
        load = np.clip(((cop - start) / (end - start)).real, 0.0, 1.0)
        return *bounded_motion(cop, self.spans, omega), cop, load

    def _poses(self) -> Array:
        steady = self.stride.poses
        poses, rest = steady[self.rows[:_KEPT]], mean_pose(steady, self.stride.durations)
        rest[HEIGHT + 1 :] = steady[0, 0, HEIGHT + 1 :]
        travel = (self.feet.ahead - self.feet.behind).real[:, 0]
        poses[1, :, DETOUR.start] *= travel[1] / travel[5]  # the first swing is a half one
        poses[0] = _from_rest(rest, poses[1], self.spans[1])
        return poses


def mean_pose(poses: Array, durations: Array) -> Array:
    return durations @ np.trapezoid(poses, PHASE, axis=1) / durations.sum()


def tabulate(robot: Robot, body: Body, dynamics: Dynamics, walk: Walk) -> NominalGait:
    """Raises OutOfReachError."""
    stride, feet, poses, omega = walk.stride, walk.kept, walk.poses, walk.stride.omega
    pendulum, velocity, cop, load = (array[:_KEPT] for array in walk.pendulum())
    rate = partial(derivative, spans=walk.spans[:_KEPT])
    guess, wander = walk.shift, stride.wander[walk.rows[:_KEPT]]
    wander[0] = 0.0

    correction, near = np.zeros_like(cop), None
    for _ in range(_SHIFT_PASSES + 1):
        shift = guess + _faded_in(correction)
        com = raised(pendulum + shift, poses[..., HEIGHT])
        postures = solve_postures(body, feet.targets(com, poses, stride.headings), near)
        effort, near = dynamics.effort(com, postures, rate), postures.angles
        miss = effort.cop - cop - wander
        miss = np.vstack([miss, np.tile(miss[-4:], ((_HORIZON - _KEPT) // 4, 1))])
        correction = correction + bounded_motion(-miss, walk.spans, omega)[0][:_KEPT]

    table = np.zeros(cop.shape, GaitSample.dtype).view(np.recarray)
    table.com, table.velocity, table.cop = pendulum - feet.stance, velocity, cop - feet.stance
    table.shift, table.shift_velocity, table.shift_acceleration = (
        shift,
        rate(shift),
        rate(rate(shift)),
    )
    table.cop_excess, table.load_share = effort.cop - cop - shift, load
    table.vertical_acceleration = rate(rate(poses[..., HEIGHT]))
    bends = knee_flexions(body, postures.angles)
    table.other_flexion = np.where(feet.side, bends[..., 0], bends[..., 1])
    table.pose, table.pose_slope = (
        np.ascontiguousarray(floats).view(Pose.dtype)[..., 0]
        for floats in (poses, np.gradient(poses, axis=1, edge_order=2))
    )
    torques = joint_torques(
        effort,
        com,
        postures,
        *feet.pressures(effort.cop, stride.homes, walk.rows[:_KEPT, None] % 2),
    )

    constants, body = _constants(walk), body.copy()
    constants.knee_rate = max(abs(rate(bends)[1::2]).max(), _SLOWEST_KNEE)
    constants.peak_unloading = max(-table.vertical_acceleration[-3::2, 4:-4].min(), 0.0)
    swings = (_KEPT - 1, _KEPT - 3)  # steady, on the left foot and on the right
    constants.knee_reserve = min(
        knee_reserve(robot, body, postures, row, side) for side, row in enumerate(swings)
    )
    for side, (row, stance) in enumerate(zip(swings, constants.stances, strict=True)):
        own, half = (effort.cop - feet.stance)[row, 4:-4], _ON_THE_SOLE * body.half_sole
        stance.gait_cop_min = clip_to_box(complex(own.real.min(), own.imag.min()), half)
        stance.gait_cop_max = clip_to_box(complex(own.real.max(), own.imag.max()), half)
        sole = raised(feet.stance[row, 0], 0.0) - com[row]
        stance.ankle_cop_min, stance.ankle_cop_max = ankle_region(
            robot, body, postures, row, side, sole
        )
    take_posture(body, postures.pelvis_orientation[0, 0], postures.angles[0, 0])
    body.min_flexion = _LEAST_BEND * bends.min()
    body.half_sole = _upright_box(body.half_sole, abs(stride.headings).max())
    samples, angles, torques = (
        cast(NDArray, np.asarray(rows)).reshape(STEPS, 2, *rows.shape[1:])
        for rows in (table, postures.angles, torques)
    )
    return NominalGait(body, constants, samples, angles, torques)


def _constants(walk: Walk) -> GaitConstants:
    stride, constants = walk.stride, blank(GaitConstants)
    constants.omega = stride.omega
    constants.height = mean_pose(stride.poses, stride.durations)[HEIGHT]
    constants.speed = stride.footholds.real.sum() / stride.durations.sum()
    constants.clearance = stride.poses[..., DETOUR][..., 2].max()
    stances = constants.stances
    stances["double_support"], stances["single_support"] = stride.durations.reshape(2, 2).T
    stances["foothold"], stances["nominal_cop"] = stride.footholds, stride.homes
    stances["heading"] = np.exp(1j * stride.headings)
    return constants


def _from_rest(rest: Any, swing: NDArray, span: float) -> NDArray:
    """A first support that ends with the first swing's own value and rate. The rate comes late."""
    slope = derivative(swing[None], np.array([span]))[0, 0] * FIRST_SUPPORT
    late = PHASE**8 * (PHASE - 1.0)
    return rest + np.multiply.outer(FADE, swing[0] - rest) + np.multiply.outer(late, slope)


def _faded_in(values: Level) -> Level:
    return np.vstack([FADE * values[0], values[1:]])


def _upright_box(half_sole: complex, heading: float) -> complex:
    """The box of the sole's own shape, along the walk, that fits in a sole turned by `heading`."""
    length, width = half_sole.real, half_sole.imag
    return half_sole * width / (width * np.cos(heading) + length * np.sin(heading))
