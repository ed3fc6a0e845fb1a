"""A user's joint trajectory as one closed stride, cut into its four supports by the feet alone."""

from typing import NamedTuple

import mujoco
import numpy as np
from numpy.polynomial import chebyshev
from scipy.interpolate import CubicSpline

from controllers.gait.limits import nearest_range
from controllers.gait.pendulum import PHASE, Array
from controllers.gait.settings import Trajectory
from controllers.timing import TICK
from models import Robot
from models.robot import SIDES

_CLOSED = 0.02  # rad, between a joint's last angle and its first
_ON_THE_FLOOR = 1e-5  # m
_NEAR_THE_FLOOR = 0.01  # m; a foot that stays this near it has landed
_THROUGH_THE_FLOOR = 0.003  # m
_FLAT = 0.05  # rad, of a sole as it lands
_SHORTEST_TRANSFER = 0.02  # s; what a gait with no double support gets
_LONGEST_STRIDE = 6.0  # s
_SNAP = 0.004  # s; a contact this near a sample of the file is at that sample


class Cycle(NamedTuple):
    """Double and single support on the left foot, then on the right."""

    durations: Array  # s, (4,)
    angles: Array  # rad, (4, samples, 2, 6)


class Soles(NamedTuple):
    """In the pelvis's frame, by sample and side."""

    places: Array  # m, (..., 2, 3)
    axes: Array  # (..., 2, 3, 3)
    com: Array  # m, (..., 3)

    def seen_from(self, side: int) -> tuple[Array, Array]:
        """The other sole's place and axes, in this one's."""
        back = np.swapaxes(self.axes[..., side, :, :], -1, -2)
        apart = self.places[..., 1 - side, :] - self.places[..., side, :]
        return (back @ apart[..., None])[..., 0], back @ self.axes[..., 1 - side, :, :]


def find_soles(robot: Robot, angles: Array) -> Soles:
    model, data = robot.model, mujoco.MjData(robot.model)
    data.qpos[:7] = 0, 0, 0, 1, 0, 0, 0
    soles, addresses, found = list(robot.soles), model.jnt_qposadr[robot.joints], []
    for posture in angles.reshape(-1, 2, 6):
        data.qpos[addresses] = posture
        mujoco.mj_kinematics(model, data)
        mujoco.mj_comPos(model, data)
        axes = data.site_xmat[soles].reshape(2, 3, 3)
        found.append((data.site_xpos[soles], axes, data.subtree_com[robot.pelvis].copy()))
    parts = (np.array(part) for part in zip(*found, strict=True))
    return Soles._make(part.reshape(*angles.shape[:-2], *part.shape[1:]) for part in parts)


def find_cycle(robot: Robot, trajectory: Trajectory) -> Cycle:
    """Raises ValueError, with the place and the amount, for what is no walk of this robot."""
    time, angles = np.array(trajectory.time), np.transpose(trajectory.angles).reshape(-1, 2, 6)
    if (nearest := nearest_range(robot, angles)).margin < 0.0:
        raise ValueError(f"at {time[nearest.sample]:g} s {nearest.outside_range()}")
    stride = _Stride(robot, time, angles)
    left, right = (stride.swing(side) for side in range(2))
    # The left foot lands and takes the weight; then the right one swings and lands.
    start, period = left[1], stride.period
    middle = start + (right[1] - start) % period
    durations, pieces = [], []
    for landing, end, swing in ((start, middle, right), (middle, start + period, left)):
        lift_off = max(end - (swing[1] - swing[0]), landing + _SHORTEST_TRANSFER)
        path = stride.between(landing, end)
        for first, last in (landing, lift_off), (lift_off, end):
            durations.append(round(last - first, 3))
            pieces.append(_smoothed(path, first, last))
    return Cycle(np.array(durations), _joined(np.array(pieces)))


class _Stride:
    """Times are the file's own, and go round with the stride."""

    def __init__(self, robot: Robot, time: Array, angles: Array) -> None:
        if time[-1] - time[0] > _LONGEST_STRIDE:
            raise ValueError(
                f"it lasts {time[-1] - time[0]:g} s, and a stride may last {_LONGEST_STRIDE:g}: "
                "give one step or one stride, and any time in ms as `time (ms)`"
            )
        self._robot, self._given = robot, time[-1]
        self._time, self._angles = _closed(robot, time, angles)
        self.period = self._time[-1] - self._time[0]
        self._ticks = self._time[0] + TICK * np.arange(round(self.period / TICK))
        # Straight between samples: a spline would ring where a foot strikes the floor.
        soles = find_soles(robot, self._angles)
        self._seen = [soles.seen_from(1 - side) for side in range(2)]

    def swing(self, side: int) -> tuple[float, float]:
        """When this foot lifts off and lands. It swings while it gains on the other."""
        place, axes = self._seen[side]
        half = np.array(self._robot.sole_half_size)
        lowest = place[:, 2] - abs(axes[:, 2, :2]) @ half
        ahead, height = (np.interp(self._ticks, self._time, v) for v in (place[:, 0], place[:, 2]))
        first = int(ahead.argmin())
        way = np.roll(ahead - ahead.min(), -first) / max(np.ptp(ahead), 1e-9)
        begins, ends = int(np.argmax(way > 0.1)), int(np.argmax(way > 0.9))
        passes = np.diff(np.sign(way - 0.5)[abs(way - 0.5) > 0.25])
        if np.ptp(ahead) < 0.01 or np.count_nonzero(passes > 0) != 1:
            raise ValueError(
                f"the {SIDES[side]} foot must swing forward once: give one step or one stride"
            )
        begins, ends = (int(np.flatnonzero(way[:ends] <= 0.1)[-1]) + first, ends + first)
        lift_off, landing = (
            self._contact(side, height, begins, -1),
            self._contact(side, height, ends, 1),
        )
        core = (self._time - self._ticks[0] - TICK * begins) % self.period <= TICK * (ends - begins)
        aloft = core | ((self._time - lift_off) % self.period < landing - lift_off)
        deepest = int(np.where(aloft, lowest, np.inf).argmin())
        if lowest[deepest] < -_THROUGH_THE_FLOOR:
            depth = f"{-1000 * lowest[deepest]:.0f} mm through the floor"
            raise ValueError(self._at(self._time[deepest], side, f"goes {depth}"))
        tilt = np.arccos(min(np.interp(landing, self._time, axes[:, 2, 2], period=self.period), 1))
        if tilt > _FLAT:
            raise ValueError(self._at(landing, side, f"lands {tilt:.2f} rad from flat"))
        return lift_off, landing

    def between(self, first: float, last: float) -> CubicSpline:
        """The angles from one landing to the next, from the samples of that step alone."""
        time = (self._time[:-1] + self.period * np.arange(-2, 4)[:, None]).ravel()
        inside = np.flatnonzero((first - 1e-9 <= time) & (time <= last + 1e-9))
        if len(inside) < 6:
            raise ValueError(f"a step has {len(inside)} samples, and needs at least 6")
        return CubicSpline(time[inside], self._angles[inside % (len(self._time) - 1)])

    def _contact(self, side: int, height: Array, tick: int, way: int) -> float:
        """From the middle of the swing, on or back to where the foot is down."""
        ticks = tick + way * np.arange(len(height) // 2)
        now, later = height.take(ticks, mode="wrap"), height.take(ticks + 30 * way, mode="wrap")
        down = (now <= _ON_THE_FLOOR) | ((now < _NEAR_THE_FLOOR) & (now - later < _ON_THE_FLOOR))
        # Were the foot to hang, the other's lifting would at last make it seem to be down.
        stays = (abs(now - later) < _ON_THE_FLOOR) & (
            abs(now - height.take(ticks + 60 * way, mode="wrap")) < _ON_THE_FLOOR
        )
        found = int((down | stays).argmax())
        time = float(self._ticks[0] + TICK * ticks[found])
        if not down[found]:
            raise ValueError(
                self._at(time, side, f"stays {1000 * now[found]:.0f} mm above the floor")
            )
        gaps = (self._time - time + self.period / 2) % self.period - self.period / 2
        gap = gaps[abs(gaps).argmin()]
        return time + gap if abs(gap) <= _SNAP else time

    def _at(self, time: float, side: int, trouble: str) -> str:
        """In the file's own times, also for the mirrored step."""
        time = self._time[0] + (time - self._time[0]) % self.period
        if time > self._given + 1e-9 and self._given - self._time[0] < 0.75 * self.period:
            time, side = time - self.period / 2, 1 - side
        return f"at {time:.3f} s the {SIDES[side]} foot {trouble}"


def _closed(robot: Robot, time: Array, angles: Array) -> tuple[Array, Array]:
    """A whole stride, whose last sample is its first. The file may stop a sample short."""
    longer = np.r_[time, 2 * time[-1] - time[-2]], np.r_[angles, 2 * angles[-1:] - angles[-2:-1]]
    mirror = _Mirror(robot)
    ways: list[tuple[Array, Array, Array, int]] = [
        (samples[0], samples[1], wanted, mirrored)
        for samples in ((time, angles), longer)
        for mirrored, wanted in enumerate((angles[0], mirror.of(angles[0])))
    ]
    time, angles, wanted, mirrored = min(ways, key=lambda way: abs(way[1][-1] - way[2]).sum())
    gap = angles[-1] - wanted
    if abs(gap).max() > _CLOSED:
        joint = robot.joint_names[abs(gap).argmax()]
        start = "the mirror image of the start" if mirrored else "its start"
        raise ValueError(
            f"it does not close: at the end, {joint!r} is {abs(gap).max():.3f} rad from {start}"
        )
    angles = angles - np.multiply.outer((time - time[0]) / (time[-1] - time[0]), gap)
    if not mirrored:
        return time, angles
    return np.r_[time, time[1:] + time[-1] - time[0]], np.r_[angles, mirror.of(angles[1:])]


class _Mirror:
    """Swaps the legs, whichever way each joint's axis points and wherever its zero is."""

    def __init__(self, robot: Robot) -> None:
        data = mujoco.MjData(robot.model)
        data.qpos[robot.model.jnt_qposadr[robot.joints]] = self._middle = robot.crouch
        mujoco.mj_kinematics(robot.model, data)
        left, right = data.xaxis[robot.joints]
        self._signs = np.sign((left * right) @ (-1, 1, -1))

    def of(self, angles: Array) -> Array:
        return self._middle + self._signs * (angles - self._middle)[..., ::-1, :]


def _smoothed(path: CubicSpline, first: float, last: float) -> Array:
    """One polynomial for a support, so that rounding and noise do not become accelerations."""
    nodes = np.linspace(0.0, 1.0, 400)
    degree = int(np.clip(3 + 15 * (last - first), 3, 15))
    samples = path(first + nodes * (last - first)).reshape(len(nodes), 12)
    fit = chebyshev.chebfit(2 * nodes - 1, samples, degree)
    return np.asarray(chebyshev.chebval(2 * PHASE - 1, fit), float).T.reshape(-1, 2, 6)


def _joined(pieces: Array) -> Array:
    """Each single support takes up the small gaps to the double supports beside it."""
    for single in (1, 3):
        before, after = pieces[single - 1, -1], pieces[(single + 1) % 4, 0]
        gaps = np.array([before - pieces[single, 0], after - pieces[single, -1]])
        pieces[single] += np.tensordot(np.column_stack([1.0 - PHASE, PHASE]), gaps, 1)
    return pieces
