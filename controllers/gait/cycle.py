"""A user's joint trajectory as one closed stride, cut into its four supports by the feet alone."""

from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev
from scipy.interpolate import CubicSpline

from controllers.body import Array
from controllers.gait.limits import nearest_range
from controllers.gait.pendulum import PHASE
from controllers.gait.selection import close_stride
from controllers.gait.settings import Trajectory
from controllers.gait.soles import find_soles
from controllers.timing import TICK
from models import Robot
from models.errors import GaitError
from models.robot import SIDES

_ON_THE_FLOOR = 1e-5  # m
_NEAR_THE_FLOOR = 0.01  # m; a foot that stays this near it has landed
_MAX_PENETRATION = 0.003  # m
_MAX_LANDING_TILT = 0.05  # rad, of a sole as it lands
_MIN_DOUBLE_SUPPORT = 0.02  # s; what a gait with no double support gets
_MAX_STRIDE = 20.0  # s
_SNAP = 0.004  # s; a contact this near a sample of the file is at that sample


class Cycle(NamedTuple):
    """Double and single support on the left foot, then on the right."""

    durations: Array  # s, (4,)
    angles: Array  # rad, (4, samples, 2, 6)


def find_cycle(robot: Robot, trajectory: Trajectory) -> Cycle:
    """Raises GaitError, with the time and the amount, if it is not a walk of this robot."""
    time, angles = np.array(trajectory.time), np.transpose(trajectory.angles).reshape(-1, 2, 6)
    if (nearest := nearest_range(robot, angles)).margin < 0.0:
        raise GaitError(f"at {time[nearest.sample]:g} s {nearest.outside_range()}")
    stride = _Stride(robot, time, angles)
    left, right = (stride.swing(side) for side in range(2))
    # The left foot lands and takes the weight; then the right one swings and lands.
    start, period = left[1], stride.period
    middle = start + (right[1] - start) % period
    durations, pieces = [], []
    for landing, end, swing in ((start, middle, right), (middle, start + period, left)):
        lift_off = max(end - (swing[1] - swing[0]), landing + _MIN_DOUBLE_SUPPORT)
        path = stride.between(landing, end)
        for first, last in (landing, lift_off), (lift_off, end):
            durations.append(round(last - first, 3))
            pieces.append(_smoothed(path, first, last, _noise(angles)))
    return Cycle(np.array(durations), _joined(np.array(pieces)))


class _Stride:
    """A closed stride. Times are the file's own, and repeat with the stride's period."""

    def __init__(self, robot: Robot, time: Array, angles: Array) -> None:
        if time[-1] - time[0] > _MAX_STRIDE:
            raise GaitError(
                f"its stride lasts {time[-1] - time[0]:g} s, and may last {_MAX_STRIDE:g}; if the "
                "time is not in s, give --time-unit, or --sample-rate for frames"
            )
        self._robot, self._given = robot, time[-1]
        self._time, self._angles = close_stride(robot, time, angles)
        self.period = self._time[-1] - self._time[0]
        self._ticks = self._time[0] + TICK * np.arange(round(self.period / TICK))
        # These are interpolated linearly, since a spline would ring where a foot strikes the floor.
        soles = find_soles(robot, self._angles)
        self._relative = [soles.other_from(1 - side) for side in range(2)]

    def swing(self, side: int) -> tuple[float, float]:
        """When this foot lifts off and lands. It swings while it gains on the other."""
        position, axes = self._relative[side]
        half = np.array(self._robot.sole_half_size)
        lowest = position[:, 2] - abs(axes[:, 2, :2]) @ half
        ahead, _, height = (np.interp(self._ticks, self._time, part) for part in position.T)
        first = int(ahead.argmin())
        progress = np.roll(ahead - ahead.min(), -first) / max(np.ptp(ahead), 1e-9)
        begins, ends = int(np.argmax(progress > 0.1)), int(np.argmax(progress > 0.9))
        passes = np.diff(np.sign(progress - 0.5)[abs(progress - 0.5) > 0.25])
        if np.ptp(ahead) < 0.01 or np.count_nonzero(passes > 0) != 1:
            raise GaitError(f"the {SIDES[side]} foot must swing forward once in each stride")
        begins, ends = (int(np.flatnonzero(progress[:ends] <= 0.1)[-1]) + first, ends + first)
        lift_off = self._contact(side, height, begins, -1)
        landing = self._contact(side, height, ends, 1)
        core = (self._time - self._ticks[0] - TICK * begins) % self.period <= TICK * (ends - begins)
        aloft = core | ((self._time - lift_off) % self.period < landing - lift_off)
        deepest = int(np.where(aloft, lowest, np.inf).argmin())
        if lowest[deepest] < -_MAX_PENETRATION:
            depth = f"{-1000 * lowest[deepest]:.0f} mm through the floor"
            raise GaitError(self._at(self._time[deepest], side, f"goes {depth}"))
        return lift_off, landing

    def between(self, first: float, last: float) -> CubicSpline:
        """The angles from one landing to the next, from the samples of that step alone."""
        time = (self._time[:-1] + self.period * np.arange(-2, 4)[:, None]).ravel()
        inside = np.flatnonzero((first - 1e-9 <= time) & (time <= last + 1e-9))
        if len(inside) < 6:
            raise GaitError(f"a step has {len(inside)} samples, and needs at least 6")
        return CubicSpline(time[inside], self._angles[inside % (len(self._time) - 1)])

    def _contact(self, side: int, height: Array, tick: int, direction: int) -> float:
        """From the middle of the swing, search forward (1) or back (-1) for the floor."""
        ticks = tick + direction * np.arange(len(height) // 2)
        now, later = (
            height.take(ticks, mode="wrap"),
            height.take(ticks + 30 * direction, mode="wrap"),
        )
        down = (now <= _ON_THE_FLOOR) | ((now < _NEAR_THE_FLOOR) & (now - later < _ON_THE_FLOOR))
        # A foot that hangs in the air would seem to be down once the other foot lifts.
        stays = (abs(now - later) < _ON_THE_FLOOR) & (
            abs(now - height.take(ticks + 60 * direction, mode="wrap")) < _ON_THE_FLOOR
        )
        found = int((down | stays).argmax())
        time = float(self._ticks[0] + TICK * ticks[found])
        if direction > 0 or not down[found]:
            self._require_flat(side, time)
        if not down[found]:
            raise GaitError(
                self._at(time, side, f"stays {1000 * now[found]:.0f} mm above the floor")
            )
        gaps = (self._time - time + self.period / 2) % self.period - self.period / 2
        gap = gaps[abs(gaps).argmin()]
        return time + gap if abs(gap) <= _SNAP else time

    def _require_flat(self, side: int, time: float) -> None:
        """The angles alone cannot tell a foot on its heel from the other foot on its toes."""
        cosine = np.interp(time, self._time, self._relative[side][1][:, 2, 2], period=self.period)
        if (tilt := np.arccos(min(cosine, 1.0))) > _MAX_LANDING_TILT:
            raise GaitError(
                self._at(time, side, f"meets the floor {tilt:.2f} rad from flat")
                + f", where {_MAX_LANDING_TILT} is allowed. Heel-to-toe walking is not supported: "
                "the controller needs each stance sole flat, with no heel strike and no toe-off"
            )

    def _at(self, time: float, side: int, fault: str) -> str:
        """Word a fault, with the time and the foot that the file has, also in a mirrored step."""
        time = self._time[0] + (time - self._time[0]) % self.period
        if time > self._given + 1e-9 and self._given - self._time[0] < 0.75 * self.period:
            time, side = time - self.period / 2, 1 - side
        return f"at {time:.3f} s the {SIDES[side]} foot {fault}"


def _noise(angles: Array) -> float:
    """The standard deviation of the angles' noise and rounding, in rad.

    Fourth differences cancel a smooth motion and multiply white noise by √70, and the median of
    a normal variable's size is 0.6745 standard deviations.
    """
    return float(np.median(abs(np.diff(angles, 4, axis=0))) / (0.6745 * np.sqrt(70.0)))


def _smoothed(path: CubicSpline, first: float, last: float, noise: float) -> Array:
    """One polynomial for a support, so that rounding and noise do not become accelerations.

    Its degree is the lowest that fits to within the noise, up to a limit for the support's length.
    """
    nodes = np.linspace(0.0, 1.0, 400)
    samples = path(first + nodes * (last - first)).reshape(len(nodes), 12)
    for degree in range(2, int(np.clip(3 + 15 * (last - first), 3, 15)) + 1):
        fit = chebyshev.chebfit(2 * nodes - 1, samples, degree)
        if np.std(chebyshev.chebval(2 * nodes - 1, fit).T - samples) < noise:
            break
    return np.asarray(chebyshev.chebval(2 * PHASE - 1, fit), float).T.reshape(-1, 2, 6)


def _joined(pieces: Array) -> Array:
    """Each single support takes up the small gaps to the double supports beside it."""
    for single in (1, 3):
        before, after = pieces[single - 1, -1], pieces[(single + 1) % 4, 0]
        gaps = np.array([before - pieces[single, 0], after - pieces[single, -1]])
        pieces[single] += np.tensordot(np.column_stack([1.0 - PHASE, PHASE]), gaps, 1)
    return pieces
