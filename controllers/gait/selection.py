"""One closed stride from a recording, which may hold a step, a stride or a whole walk."""

from typing import NamedTuple

import mujoco
import numpy as np
from scipy.interpolate import CubicSpline

from controllers.body import Array
from controllers.gait.settings import MAX_SAMPLES, MIN_SAMPLES, Trajectory
from controllers.gait.soles import find_soles
from models import Robot
from models.errors import GaitError

_MAX_GAP = 0.02  # rad, between a joint's last angle and its first
_FOOT_SPACING = 0.02  # s between the samples at which a long recording's feet are looked at
_MIN_LEAD = 0.25  # share of the longest step by which a foot must lead, so that noise is no step
_PERIOD_SPREAD = 0.3  # share by which a stride's duration may differ from the usual
_UNUSUAL = 0.1  # rad of gap that cost as much as a stride of twice the usual length or duration


class _Span(NamedTuple):
    """Samples that may be a whole step or stride."""

    time: Array  # s
    angles: Array  # rad, (samples, 2, 6)
    gap: Array  # rad, (2, 6), by which the last sample misses the posture that would close it
    mirrored: bool = False  # whether that posture is the mirror image of the first


def select_stride(robot: Robot, time: Array, angles: Array) -> Trajectory:
    """All of a recording of one step or one stride, and the steadiest stride of a longer one.

    The steadiest has the least gap between its ends, and a length and a duration near the
    recording's medians. The result keeps the recording's own times.
    """
    coarse = slice(None, None, max(int(_FOOT_SPACING / np.median(np.diff(time))), 1))
    soles = find_soles(robot, angles[coarse])
    lead = (soles.other_from(1)[0][:, 0] - soles.other_from(0)[0][:, 0]) / 2  # m, of the left foot
    apart = np.flatnonzero(abs(lead) > _MIN_LEAD * abs(lead).max())
    changes = np.flatnonzero(np.diff(np.sign(lead[apart])))
    passes = (time[coarse][apart[changes]] + time[coarse][apart[changes + 1]]) / 2  # s, mid-swings

    whole = _closest_ending(robot, time, angles) if len(time) >= MIN_SAMPLES else None
    is_stride = whole and not whole.mirrored and abs(whole.gap).max() <= _MAX_GAP
    if whole and len(passes) > (2 if is_stride else 1):
        best = _steadiest(time, angles, passes, np.interp(time, time[coarse], lead))
        if best and abs(best.gap).max() <= _MAX_GAP:
            time, angles = best.time, best.angles
        elif best and len(passes) > 2:
            raise GaitError(
                f"none of its strides closes: in the best, from {best.time[0]:g} to "
                f"{best.time[-1]:g} s, {_gap_text(robot, best)}"
            )
    if not MIN_SAMPLES <= len(time) <= MAX_SAMPLES:
        raise GaitError(f"a stride has {MIN_SAMPLES} to {MAX_SAMPLES:,} rows, not {len(time):,}")
    return Trajectory(time=time.tolist(), angles=angles.reshape(-1, 12).T.tolist())


def close_stride(robot: Robot, time: Array, angles: Array) -> tuple[Array, Array]:
    """A whole stride whose last sample is its first. A small gap is spread over all the samples."""
    time, angles, gap, mirrored = span = _closest_ending(robot, time, angles)
    if abs(gap).max() > _MAX_GAP:
        raise GaitError(f"it does not close: at the end, {_gap_text(robot, span)}")
    angles = angles - np.multiply.outer((time - time[0]) / (time[-1] - time[0]), gap)
    if not mirrored:
        return time, angles
    return np.r_[time, time[1:] + time[-1] - time[0]], np.r_[angles, _mirror(robot, angles[1:])]


def _closest_ending(robot: Robot, time: Array, angles: Array) -> _Span:
    """The likeliest of four readings: a step or a stride, with its closing sample or without."""
    endings = [(False, angles[0]), (True, _mirror(robot, angles[0]))]
    following = 2 * angles[-1] - angles[-2]
    distances = [abs(last - end).sum() for last in (angles[-1], following) for _, end in endings]
    is_short, ending = divmod(int(np.argmin(distances)), 2)
    mirrored, end = endings[ending]
    if is_short:
        # The missing sample is the one that closes it. Extrapolation is off by about a second
        # difference, so only a gap beyond that is the recording's own.
        error = 2 * abs(np.diff(angles, 2, axis=0)).max(axis=0)
        time = np.r_[time, 2 * time[-1] - time[-2]]
        angles = np.r_[angles, [np.clip(end, following - error, following + error)]]
    return _Span(time, angles, angles[-1] - end, mirrored)


def _steadiest(time: Array, angles: Array, passes: Array, lead: Array) -> _Span | None:
    """The best of the strides that begin at the first sample or as one foot passes the other."""
    period = 2 * float(np.median(np.diff(passes)))
    starts = np.searchsorted(time, [time[0], *passes])
    spans = [span for start in starts if (span := _stride_at(time, angles, start, period))]
    if not spans:
        return None
    ends = np.array([(span.time[0], span.time[-1]) for span in spans])
    lengths = [np.ptp(lead[first:last]) for first, last in np.searchsorted(time, ends)]
    sizes = np.column_stack([lengths, np.diff(ends)])
    gaps = np.array([abs(span.gap).max() for span in spans])
    unusual = abs(sizes / np.median(sizes, axis=0) - 1.0).sum(axis=1)
    costs = (gaps + _UNUSUAL * unusual + (gaps > _MAX_GAP)).round(4)
    return spans[np.lexsort([abs(ends.mean(axis=1) - passes.mean()), costs])[0]]  # ties: the middle


def _stride_at(time: Array, angles: Array, start: int, period: float) -> _Span | None:
    """From the sample `start` to when its posture comes again, which may be between samples."""
    bounds = time[start] + period * np.array([1.0 - _PERIOD_SPREAD, 1.0 + _PERIOD_SPREAD])
    window = slice(*np.searchsorted(time, bounds))
    if len(time[window]) < 2:
        return None
    path = CubicSpline(time[window], angles[window])
    instants = np.union1d(time[window], np.linspace(path.x[0], path.x[-1], 1000))
    end = instants[np.square(path(instants) - angles[start]).sum(axis=(1, 2)).argmin()]
    inside = slice(start, np.searchsorted(time, end - np.diff(time[window]).min() / 2))
    return _Span(
        np.r_[time[inside], end], np.r_[angles[inside], [path(end)]], path(end) - angles[start]
    )


def _gap_text(robot: Robot, span: _Span) -> str:
    joint = robot.joint_names[abs(span.gap).argmax()]
    start = "the mirror image of the start" if span.mirrored else "its start"
    return f"{joint!r} is {abs(span.gap).max():.3f} rad from {start}"


def _mirror(robot: Robot, angles: Array) -> Array:
    """Swap the legs, whichever way each joint's axis points and wherever its zero is."""
    data = mujoco.MjData(robot.model)
    data.qpos[robot.model.jnt_qposadr[robot.joints]] = robot.crouch
    mujoco.mj_kinematics(robot.model, data)
    left, right = data.xaxis[robot.joints]
    signs = np.sign((left * right) @ (-1, 1, -1))
    return robot.crouch + signs * (angles - robot.crouch)[..., ::-1, :]
