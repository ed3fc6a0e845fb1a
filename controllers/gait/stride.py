"""Two steps that repeat, as the designer makes them or as a user's trajectory gives them."""

import contextlib
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from controllers.body import Array, Body
from controllers.gait.dynamics import Dynamics
from controllers.gait.pendulum import PHASE, Horizontal, derivative, with_height
from controllers.gait.postures import OutOfReachError, Targets, solve_postures
from controllers.gait.stepping import minimum_jerk

# Where the fields of a `Pose` lie, when it is held as ten floats along an array's last axis.
ORIENTATION, HEIGHT, SWING_OFFSET, SOLE_ROTATION = slice(0, 3), 3, slice(4, 7), slice(7, 10)
TRUNK, SWING_FOOT = slice(0, 4), slice(4, 10)  # the first two fields, and the last two
POSE_FLOATS = 10

# Shares of the CoM's height by which to lower it, in turn, until the legs reach a posture.
COM_DROPS = (0.0, 0.02, 0.05)


@dataclass(frozen=True, eq=False)
class Stride:
    """Four supports: double and single on the left foot, then on the right.

    Arrays of two are by stance foot, left first.
    """

    durations: Array  # s, (4,)
    footholds: Horizontal  # m, (2,), where the other foot lands, from the stance sole
    nominal_cops: Horizontal  # m, (2,), where the pendulum's CoP rests on the stance sole
    headings: Array  # rad, (2,), of each sole on the floor
    omega: float  # 1/s, the pendulum's natural frequency
    poses: Array  # (4, samples, POSE_FLOATS)
    shift: Horizontal  # m, (4, samples), of the CoM from the pendulum's; a first guess will do
    cop_offset: Horizontal  # m, (4, samples), of the full model's CoP from the pendulum's


class Feet(NamedTuple):
    """Where the feet are at each instant of a walk, all in one frame."""

    side: NDArray[np.int_]  # the stance foot: 0 is left
    stance: Horizontal  # m, the centre of its sole
    lift_off: Horizontal  # m, where the other foot lifts off
    foothold: Horizontal  # m, where the other foot lands
    swing_phase: Array  # from 0 to 1; 0 in double support

    def by_side(self, stance: NDArray, other: NDArray) -> NDArray:
        """The two feet's values as (left, right), along a new axis after those of time."""
        axis = self.swing_phase.ndim
        more_axes = max(np.ndim(stance), np.ndim(other)) - axis
        left = (self.side == 0).reshape(self.side.shape + (1,) * more_axes)
        return np.stack([np.where(left, stance, other), np.where(left, other, stance)], axis)

    def swing_path(self) -> Array:
        """The other foot on its minimum-jerk path along the floor, (..., 3) in m."""
        progress = minimum_jerk(self.swing_phase)
        return with_height(self.lift_off + progress * (self.foothold - self.lift_off), 0.0)

    def targets(self, com: Array, poses: Array, headings: Array) -> Targets:
        """What the inverse kinematics must reach, with the CoM at `com`, (..., 3) in m."""
        other = self.swing_path() + poses[..., SWING_OFFSET]
        soles = self.by_side(with_height(self.stance, 0.0) - com, other - com)
        planted = with_height(np.zeros(1), np.sin(headings)[self.side])
        rotations = self.by_side(planted, poses[..., SOLE_ROTATION])
        return Targets(poses[..., ORIENTATION], soles, rotations)

    def cop_ends(self, nominal_cops: Horizontal) -> tuple[Horizontal, Horizontal]:
        """The nominal CoP under the other foot before it lifts off, and under the stance foot."""
        return self.lift_off + nominal_cops[1 - self.side], self.stance + nominal_cops[self.side]

    def share_load(
        self, cop: Horizontal, nominal_cops: Horizontal, single: NDArray
    ) -> tuple[Horizontal, Array]:
        """Each foot's own CoP and share of the weight, if both CoPs are equally off nominal."""
        other, stance = self.cop_ends(nominal_cops)
        share = np.where(single, 1.0, np.clip(((cop - other) / (stance - other)).real, 0.0, 1.0))
        error = cop - (other + share * (stance - other))
        return self.by_side(stance + error, other + error), self.by_side(share, 1.0 - share)


def mean_pose(poses: Array, durations: Array) -> Array:
    """The time average of poses that are given by support and sample."""
    return durations @ np.trapezoid(poses, PHASE, axis=1) / durations.sum()


def natural_frequency(
    body: Body, dynamics: Dynamics, width: float, cop_x: float, pose: Array, headings: Array
) -> float:
    """The pendulum's ω in 1/s, from the CoP p that the full model needs to sway sideways.

        ω² = ÿ / (y − p_y), at y = 0 and ÿ = 1 m/s²

    For a heavy body that is well under √(g/h). It stands in `pose`, with its soles `width` m
    apart and its CoM `cop_x` m ahead of their centres.
    """
    soles = with_height(-cop_x + 0.5j * width * np.array([1, -1]), -pose[HEIGHT])
    rotations, spacings = with_height(np.zeros(1), np.sin(headings)), np.array([0.01])
    sway = with_height(0.5j * (spacings * np.arange(-1.0, 2.0))[None] ** 2, 0.0)
    for drop in COM_DROPS:  # a gait that rolls its pelvis may carry the CoM higher than a stand
        offset = sway - np.array([0.0, 0.0, drop * pose[HEIGHT]])
        with contextlib.suppress(OutOfReachError):
            targets = Targets(pose[ORIENTATION], soles - offset[:, :, None], rotations)
            postures = solve_postures(body, targets)
            com = sway + np.array([0.0, 0.0, (1.0 - drop) * pose[HEIGHT]])
            cop = dynamics.loads(com, postures, partial(derivative, spacings=spacings)).cop
            return float(np.sqrt((drop - 1.0) / cop[0, 1].imag))
    raise OutOfReachError
