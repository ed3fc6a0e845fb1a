"""The stride that a user's joint trajectory gives on a body, with each stance sole flat."""

from dataclasses import replace
from functools import partial

import numpy as np
from scipy.spatial.transform import Rotation

from controllers.body import Array, Body
from controllers.gait.cycle import Cycle, find_cycle
from controllers.gait.dynamics import Dynamics
from controllers.gait.limits import nearest_range
from controllers.gait.nominal import INTERIOR, INTERVALS, STEPS, NominalGait, steady
from controllers.gait.pendulum import (
    PHASE,
    SMOOTHSTEP,
    Horizontal,
    bounded_motion,
    derivative,
    horizontal,
    with_height,
)
from controllers.gait.postures import OutOfReachError, solve_postures
from controllers.gait.settings import Gait, Trajectory
from controllers.gait.soles import Soles, find_soles
from controllers.gait.start import with_start
from controllers.gait.stride import (
    COM_DROPS,
    HEIGHT,
    ORIENTATION,
    POSE_FLOATS,
    SOLE_ROTATION,
    SWING_FOOT,
    SWING_OFFSET,
    TRUNK,
    Feet,
    Stride,
    mean_pose,
    natural_frequency,
)
from controllers.gait.table import Walk
from controllers.gait.threads import one_thread
from models import Robot
from models.errors import GaitError

_MAX_YAW = 0.03  # rad that a stride may turn by
_MAX_TOE_OUT = 0.3  # rad
_MAX_NOMINAL_COP = 0.8  # share of the half sole
# A gait whose CoP is this far off the sole, for this share of a single support, cannot be walked.
_OFF_SOLE, _OFF_SOLE_SHARE = 0.01, 0.2  # m, share
_BALANCED_COP = 0.4  # share of the half sole, within which such a gait's CoP is put
_REPEATS = 9  # strides, of which the pendulum's middle one is steady


@one_thread()
def measure_gait(robot: Robot, trajectory: Trajectory, name: str) -> Gait:
    """The `Gait` of a trajectory, with the sizes and times that it has on this robot.

    The times are those of the step on the left foot, which is the one that scenarios disturb.
    """
    cycle = find_cycle(robot, trajectory)
    steps = _Steps(robot, cycle)
    sizes = {
        "step_length": steps.footholds.real.mean(),
        "step_width": abs(steps.footholds.imag).mean(),
        "clearance": steps.poses[..., SWING_OFFSET][..., 2].max(),
        "double_support": cycle.durations[0],
        "single_support": cycle.durations[1],
    }
    rounded = {key: round(float(size), 3) for key, size in sizes.items()}
    return Gait(name=name, trajectory=trajectory, **rounded)


@one_thread()
def nominal_from(
    robot: Robot, body: Body, dynamics: Dynamics, trajectory: Trajectory
) -> NominalGait:
    """The table of a trajectory, with a start from rest."""
    stride = _stride_from(robot, body, dynamics, trajectory)
    cop = stride.nominal_cops[:, None] + stride.cop_offset[1::2, INTERIOR]
    off_sole = abs(cop - _clipped(cop, body.half_sole))
    if (off_sole > _OFF_SOLE).mean(axis=1).max() > _OFF_SOLE_SHARE and (
        gait := _balanced(robot, body, dynamics, stride, off_sole.max())
    ):
        return gait
    return with_start(robot, body, dynamics, stride, designed=False)


def _balanced(
    robot: Robot, body: Body, dynamics: Dynamics, stride: Stride, off_sole: float
) -> NominalGait | None:
    """The stride with its CoM moved to where its CoP is on the sole, if the legs can reach that.

    No controller can follow a CoM whose CoP stays off the sole, as that of a slowed gait does. The
    times, the feet and the pelvis are kept, and the CoM gets the path of a designed gait.
    """
    cops = _clipped(stride.nominal_cops, _BALANCED_COP * body.half_sole)
    own, zeros = Walk(stride), np.zeros_like(stride.shift)
    own_com = (own.pendulum.com + own.shift - own.feet.stance).reshape(STEPS, 2, -1)
    for drop in COM_DROPS:
        poses, lowered = stride.poses.copy(), drop * stride.poses[0, 0, HEIGHT]
        poses[..., HEIGHT] -= lowered
        moved = replace(stride, nominal_cops=cops, poses=poses, shift=zeros, cop_offset=zeros)
        try:
            gait = with_start(robot, body, dynamics, moved, designed=False)
        except OutOfReachError:
            continue
        if nearest_range(robot, gait.angles).margin >= 0.0:
            distance = abs(steady(gait.table["com"] + gait.table["shift"] - own_com)).max()
            text = (
                f"on this body the gait needs a CoP {1000 * off_sole:.0f} mm off the sole, so its "
                f"CoM is moved horizontally by up to {1000 * distance:.0f} mm and lowered by "
                f"{1000 * lowered:.0f} mm; `exowalk gait --out` writes the angles that are played"
            )
            return replace(gait, cautions=(text,))
    return None


def _clipped(points: Horizontal, half_box: complex) -> Horizontal:
    x, y = half_box.real, half_box.imag
    return points.real.clip(-x, x) + 1j * points.imag.clip(-y, y)


def _stride_from(robot: Robot, body: Body, dynamics: Dynamics, trajectory: Trajectory) -> Stride:
    """The trajectory as a `Stride`. The CoM keeps its own path, as a pendulum's plus a shift."""
    cycle = find_cycle(robot, trajectory)
    steps, spacings = _Steps(robot, cycle), cycle.durations / INTERVALS
    feet, com = steps.feet, with_height(steps.com, steps.poses[..., HEIGHT])
    postures = solve_postures(body, feet.targets(com, steps.poses, steps.headings), cycle.angles)
    cop = dynamics.loads(com, postures, partial(derivative, spacings=spacings)).cop

    # The pendulum's CoP rests where the full model's lies on average in each single support.
    cops = _clipped(
        (cop - feet.stance)[1::2, INTERIOR].mean(axis=1), _MAX_NOMINAL_COP * body.half_sole
    )
    pose, width = mean_pose(steps.poses, cycle.durations), abs(steps.footholds.imag).mean()
    omega = natural_frequency(body, dynamics, width, cops.real.mean(), pose, steps.headings)

    start, end = feet.cop_ends(cops)
    pendulum_cop = start + np.where(np.arange(4)[:, None] % 2, 1.0, PHASE) * (end - start)
    offsets = steps.footholds.sum() * (np.arange(_REPEATS) - _REPEATS // 2)
    repeated = np.vstack([pendulum_cop + offset for offset in offsets])
    pendulum, _ = bounded_motion(repeated, np.tile(spacings, _REPEATS), omega)
    shift = steps.com - pendulum.reshape(_REPEATS, 4, -1)[_REPEATS // 2]
    geometry = cycle.durations, steps.footholds, cops, steps.headings
    return Stride(*geometry, omega, steps.poses, shift, cop_offset=cop - pendulum_cop)


class _Steps:
    """A cycle's footholds, CoM and poses, from the left sole and with x along the walk."""

    def __init__(self, robot: Robot, cycle: Cycle) -> None:
        soles = find_soles(robot, cycle.angles)
        by_stance = [
            Soles._make(part[2 * side : 2 * side + 2] for part in soles) for side in (0, 1)
        ]
        others = [step.other_from(side) for side, step in enumerate(by_stance)]
        # Each foot as it lands, in the frame of the stance sole.
        landings = np.array([horizontal(position[1, -1]) for position, _ in others])
        yaws = np.array([np.arctan2(axes[1, -1, 1, 0], axes[1, -1, 0, 0]) for _, axes in others])
        if abs(yaws.sum()) > _MAX_YAW:
            raise GaitError(f"it turns by {yaws.sum():.2f} rad in a stride, and must walk straight")
        splay = (yaws[0] - yaws[1]) / 2
        direction = np.angle(landings[0] + np.exp(1j * splay) * landings[1])
        self.headings = np.array([0.0, splay]) - direction
        if (toe_out := abs(self.headings).max()) > _MAX_TOE_OUT:
            raise GaitError(f"a foot points {toe_out:.2f} rad away from the direction of the walk")
        self.footholds: Horizontal = landings * np.exp(1j * self.headings)
        if (width := abs(self.footholds.imag).min()) <= 2 * robot.sole_half_size[1]:
            raise GaitError(f"the soles overlap at a width of {width:.3f} m")

        left, right = self.footholds
        prints = np.repeat([-right, 0.0, left, left + right], 2)[:, None]
        side, single = np.divmod(np.arange(4)[:, None], 2)
        self.feet = Feet(side, prints[2:6], prints[:4], prints[4:], single * PHASE)
        steps = [self._step(side, step, *others[side]) for side, step in enumerate(by_stance)]
        com, poses = (np.concatenate(part) for part in zip(*steps, strict=True))
        self.com, self.poses = com + self.feet.stance, poses
        self._close_gaps()

    def _step(
        self, side: int, soles: Soles, other: Array, other_axes: Array
    ) -> tuple[Horizontal, Array]:
        """The CoM and the poses of the step on one foot, from that foot's sole."""
        heading = Rotation.from_euler("z", self.headings[side]).as_matrix()
        pelvis = heading @ np.swapaxes(soles.axes[..., side, :, :], -1, -2)
        com = (pelvis @ (soles.com - soles.positions[..., side, :])[..., None])[..., 0]
        other, axes = other @ heading.T, heading @ other_axes
        ends = {"lift_off": -self.footholds[1 - side], "foothold": self.footholds[side]}
        poses = np.empty((2, INTERVALS + 1, POSE_FLOATS))
        quaternions = Rotation.from_matrix(pelvis.reshape(-1, 3, 3)).as_quat(canonical=True)
        poses[..., ORIENTATION] = quaternions[:, :3].reshape(2, -1, 3)
        poses[..., HEIGHT] = com[..., 2]
        poses[..., SWING_OFFSET] = other - self.feet._replace(**ends).swing_path()[:2]
        rotation = -axes[..., 1, 2], axes[..., 0, 2], axes[..., 1, 0]  # about x, y and z
        poses[..., SOLE_ROTATION] = np.stack(rotation, -1)
        return horizontal(com), poses

    def _close_gaps(self) -> None:
        """Spread over each swing the small error with which its foot meets the floor."""
        for double, single in (0, 1), (2, 3):
            planted = np.r_[np.zeros(5), np.sin(self.headings[1 - double // 2])]
            foot, following = self.poses[double : single + 1, :, SWING_FOOT], (single + 1) % 4
            foot -= foot[0, 0] - planted
            foot[1] += np.outer(SMOOTHSTEP, planted - foot[1, -1])
            trunk = self.poses[..., TRUNK]
            trunk[single] += np.outer(SMOOTHSTEP, trunk[following, 0] - trunk[single, -1])
            next_com = self.com[following, 0] + self.footholds.sum() * (following == 0)
            self.com[single] += SMOOTHSTEP * (next_com - self.com[single, -1])
