"""The stride that a user's joint trajectory gives on a body, with each stance sole flat."""

from functools import partial

import numpy as np
from scipy.spatial.transform import Rotation

from controllers.body import Body
from controllers.gait.cycle import Cycle, Soles, find_cycle, find_soles
from controllers.gait.dynamics import Dynamics
from controllers.gait.nominal import INTERVALS
from controllers.gait.pendulum import (
    FADE,
    PHASE,
    Array,
    Level,
    as_level,
    bounded_motion,
    derivative,
    raised,
)
from controllers.gait.postures import solve_postures
from controllers.gait.settings import Gait, Trajectory
from controllers.gait.stepping import minimum_jerk
from controllers.gait.stride import (
    DETOUR,
    HEIGHT,
    LEAN,
    POSE_FLOATS,
    TURN,
    Feet,
    Stride,
    natural_frequency,
    standing_targets,
)
from controllers.gait.table import mean_pose
from controllers.gait.threads import one_thread
from models import Robot

_MOST_TURN = 0.03  # rad in a stride
_MOST_TOE_OUT = 0.3  # rad
_HOME_WITHIN = 0.8  # of the half sole
_REPEATS = 9  # strides, of which the pendulum's middle one is steady


@one_thread()
def measure_gait(robot: Robot, trajectory: Trajectory, name: str) -> Gait:
    """With its sizes, and the times of its step on the left foot, which is the disturbed one."""
    cycle = find_cycle(robot, trajectory)
    steps = _Steps(robot, cycle)
    sizes = {
        "step_length": steps.footholds.real.mean(),
        "step_width": abs(steps.footholds.imag).mean(),
        "clearance": steps.poses[..., DETOUR][..., 2].max(),
        "double_support": cycle.durations[0],
        "single_support": cycle.durations[1],
    }
    return Gait(
        name=name, trajectory=trajectory, **{k: round(float(v), 3) for k, v in sizes.items()}
    )


@one_thread()
def stride_from(robot: Robot, body: Body, dynamics: Dynamics, trajectory: Trajectory) -> Stride:
    """The CoM keeps the trajectory's own path: what the pendulum does not give is its shift."""
    cycle = find_cycle(robot, trajectory)
    steps, spans = _Steps(robot, cycle), cycle.durations / INTERVALS
    feet, com = steps.feet, raised(steps.com, steps.poses[..., HEIGHT])
    postures = solve_postures(body, feet.targets(com, steps.poses, steps.headings), cycle.angles)
    cop = dynamics.effort(com, postures, partial(derivative, spans=spans)).cop

    homes, half = (cop - feet.stance)[1::2, 4:-4].mean(axis=1), _HOME_WITHIN * body.half_sole
    homes = homes.real.clip(-half.real, half.real) + 1j * homes.imag.clip(-half.imag, half.imag)
    mean, width = mean_pose(steps.poses, cycle.durations), abs(steps.footholds.imag).mean()
    standing = standing_targets(width, homes.real.mean(), mean, steps.headings)
    omega = natural_frequency(body, dynamics, standing, mean[HEIGHT])

    start, end = feet.behind + homes[1 - feet.side], feet.stance + homes[feet.side]
    plain = start + np.where(np.arange(4)[:, None] % 2, 1.0, PHASE) * (end - start)
    offsets = steps.footholds.sum() * (np.arange(_REPEATS) - _REPEATS // 2)
    repeated = np.vstack([plain + offset for offset in offsets])
    pendulum, _ = bounded_motion(repeated, np.tile(spans, _REPEATS), omega)
    middle = 4 * (_REPEATS // 2)
    return Stride(
        cycle.durations,
        steps.footholds,
        homes,
        steps.headings,
        omega,
        steps.poses,
        shift=steps.com - pendulum[middle : middle + 4],
        wander=cop - plain,
    )


class _Steps:
    """The cycle's places and poses, in axes along the walk, from the left sole."""

    def __init__(self, robot: Robot, cycle: Cycle) -> None:
        soles = find_soles(robot, cycle.angles)
        by_stance = [
            Soles._make(part[2 * side : 2 * side + 2] for part in soles) for side in range(2)
        ]
        seen = [own.seen_from(side) for side, own in enumerate(by_stance)]
        # Each foot as it lands, in the other's axes.
        places = np.array([as_level(place[1, -1]) for place, _ in seen])
        turns = np.array([np.arctan2(axes[1, -1, 1, 0], axes[1, -1, 0, 0]) for _, axes in seen])
        if abs(turns.sum()) > _MOST_TURN:
            raise ValueError(
                f"it turns by {turns.sum():.2f} rad in a stride, and must walk straight"
            )
        apart = (turns[0] - turns[1]) / 2
        self.headings = np.array([0.0, apart]) - np.angle(
            places[0] + np.exp(1j * apart) * places[1]
        )
        if abs(self.headings).max() > _MOST_TOE_OUT:
            raise ValueError(
                f"a foot stands {abs(self.headings).max():.2f} rad from the way of the walk"
            )
        self.footholds: Level = places * np.exp(1j * self.headings)
        if abs(self.footholds.imag).min() <= 2 * robot.sole_half_size[1]:
            raise ValueError(
                f"the soles overlap at a width of {abs(self.footholds.imag).min():.3f} m"
            )

        left, right = self.footholds
        places = np.repeat([-right, 0.0, left, left + right], 2)[:, None]
        rows = np.arange(4)[:, None]
        self.feet = Feet(rows // 2, places[2:6], places[:4], places[4:], rows % 2 * PHASE)
        stances = [self._on(side, own, *seen[side]) for side, own in enumerate(by_stance)]
        com, poses = (np.concatenate(part) for part in zip(*stances, strict=True))
        self.com, self.poses = com + self.feet.stance, poses
        self._close_gaps()

    def _on(self, side: int, soles: Soles, other: Array, other_axes: Array) -> tuple[Level, Array]:
        """The CoM and the poses of one step, from its stance sole."""
        heading = Rotation.from_euler("z", self.headings[side]).as_matrix()
        pelvis = heading @ np.swapaxes(soles.axes[..., side, :, :], -1, -2)
        com = (pelvis @ (soles.com - soles.places[..., side, :])[..., None])[..., 0]
        other, axes = other @ heading.T, heading @ other_axes
        behind, ahead = -self.footholds[1 - side], self.footholds[side]
        poses = np.empty((2, INTERVALS + 1, POSE_FLOATS))
        leans = Rotation.from_matrix(pelvis.reshape(-1, 3, 3)).as_quat(canonical=True)
        poses[..., LEAN], poses[..., HEIGHT] = leans[:, :3].reshape(2, -1, 3), com[..., 2]
        poses[..., DETOUR] = other - raised(
            behind + minimum_jerk(self.feet.swing[:2]) * (ahead - behind), 0.0
        )
        poses[..., TURN] = np.stack([-axes[..., 1, 2], axes[..., 0, 2], axes[..., 1, 0]], -1)
        return as_level(com), poses

    def _close_gaps(self) -> None:
        """A foot lands a little above or below the floor, or askew: the swing makes up for it."""
        for double, single in (0, 1), (2, 3):
            planted = np.r_[np.zeros(5), np.sin(self.headings[1 - double // 2])]
            foot, following = self.poses[double : single + 1, :, HEIGHT + 1 :], (single + 1) % 4
            foot -= foot[0, 0] - planted
            foot[1] += np.outer(FADE, planted - foot[1, -1])
            trunk = self.poses[..., : HEIGHT + 1]
            trunk[single] += np.outer(FADE, trunk[following, 0] - trunk[single, -1])
            lap = self.footholds.sum() * (following == 0)
            self.com[single] += FADE * (self.com[following, 0] + lap - self.com[single, -1])
