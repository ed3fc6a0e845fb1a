"""Two steps that repeat, as the designer makes them or as a user's trajectory gives them."""

import contextlib
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from controllers.body import Body
from controllers.gait.dynamics import Dynamics
from controllers.gait.pendulum import Array, Level, derivative, raised
from controllers.gait.postures import OutOfReachError, Targets, solve_postures
from controllers.gait.stepping import minimum_jerk

# The parts of a `Pose`, as ten floats along the last axis.
LEAN, HEIGHT, DETOUR, TURN = slice(0, 3), 3, slice(4, 7), slice(7, 10)
POSE_FLOATS = 10

# Shares of its height. A gait that rolls its pelvis can carry the CoM higher than a stand does.
_SINKING = (0.0, 0.02, 0.05)


@dataclass(frozen=True, eq=False)
class Stride:
    """Four supports: double and single on the left foot, then on the right. Pairs are by stance."""

    durations: Array  # s, (4,)
    footholds: Level  # m, (2,), where the other foot lands, from the stance sole
    homes: Level  # m, (2,), where the pendulum's CoP rests on the stance sole
    headings: Array  # rad, (2,), of each sole on the floor
    omega: float  # 1/s
    poses: Array  # (4, samples, POSE_FLOATS)
    shift: Level  # m, (4, samples), of the CoM from the pendulum; a first guess will do
    wander: Level  # m, (4, samples), of the full model's CoP from the pendulum's


class Feet(NamedTuple):
    """Where the feet are at each instant of a walk, in one frame."""

    side: NDArray[np.int_]  # the stance foot
    stance: Level  # m, the centre of its sole
    behind: Level  # m, where the other foot lifts off
    ahead: Level  # m, where it lands
    swing: Array  # the phase of its swing, 0 in double support

    def by_side(self, stance: NDArray, other: NDArray) -> NDArray:
        """Pairs (left, right), along a new axis after those of time."""
        axis = self.swing.ndim
        left = (self.side == 0).reshape(
            self.side.shape + (1,) * (max(np.ndim(stance), np.ndim(other)) - axis)
        )
        return np.stack([np.where(left, stance, other), np.where(left, other, stance)], axis)

    def targets(self, com: Array, poses: Array, headings: Array) -> Targets:
        other = raised(self.behind + minimum_jerk(self.swing) * (self.ahead - self.behind), 0.0)
        soles = self.by_side(raised(self.stance, 0.0) - com, other + poses[..., DETOUR] - com)
        planted = raised(np.zeros(1), np.sin(headings)[self.side])
        return Targets(poses[..., LEAN], soles, self.by_side(planted, poses[..., TURN]))

    def pressures(self, cop: Level, homes: Level, single: NDArray) -> tuple[Level, Array]:
        """Each foot's CoP and share of the weight, if both stray as far from their homes."""
        stance, other = self.stance + homes[self.side], self.behind + homes[1 - self.side]
        load = np.where(single, 1.0, np.clip(((cop - other) / (stance - other)).real, 0.0, 1.0))
        miss = cop - (other + load * (stance - other))
        return self.by_side(stance + miss, other + miss), self.by_side(load, 1.0 - load)


def natural_frequency(body: Body, dynamics: Dynamics, standing: Targets, height: float) -> float:
    """ω from the CoP that a sideways sway needs. A heavy body's is well under √(g/h)."""
    spans = np.array([0.01])
    sway = raised(0.5j * (spans * np.arange(-1.0, 2.0))[None] ** 2, 0.0)  # at 1 m/s²
    for sinking in _SINKING:
        offset = sway - np.array([0.0, 0.0, sinking * height])
        with contextlib.suppress(OutOfReachError):
            postures = solve_postures(
                body, standing._replace(soles=standing.soles - offset[:, :, None])
            )
            com = sway + np.array([0.0, 0.0, (1.0 - sinking) * height])
            effort = dynamics.effort(com, postures, lambda values: derivative(values, spans))
            return float(np.sqrt((sinking - 1.0) / effort.cop[0, 1].imag))
    raise OutOfReachError


def standing_targets(width: float, home: float, pose: Array, headings: Array) -> Targets:
    """Side by side, with the CoM `home` m ahead of the soles' centres."""
    soles = raised(-home + 0.5j * width * np.array([1, -1]), -pose[HEIGHT])
    return Targets(pose[LEAN], soles, raised(np.zeros(1), np.sin(headings)))
