"""What the paper says of the feasible set's shape, from where the two states lie alone."""

import math

from replanner.analysis.extremals import bang_bang_controls
from replanner.analysis.phase_plane import PhasePlane, Point, in_phase_plane
from replanner.problem import Problem


def is_bounded(problem: Problem) -> bool:
    """Lemma 4's table: whether a one-axis problem that has a solution has a slowest one.

    The table covers the open regions only: a state on a line between two raises ValueError.
    """
    plane, start, end = in_phase_plane(problem)
    regions = plane.region(start), plane.region(end)
    if None in regions:
        raise ValueError("a state lies on a line between two regions, which the table leaves out")
    return not (regions[0] in (2, 5, 8) and regions[1] in (4, 5, 6))


def in_printed_two_interval_set(problem: Problem) -> bool:
    """Whether the states are in the set 𝒥 as the paper prints it. See `has_two_intervals`."""
    overshoot = _overshoot(*in_phase_plane(problem))
    return overshoot is not None and overshoot < 0.0


def has_two_intervals(problem: Problem) -> bool:
    """Lemma 6, corrected: whether a one-axis feasible set is [T_min, A] ∪ [B, ∞).

    The CoM cannot stop before the point from which it must set off, so it either passes without
    stopping or goes back. That is 𝒥 with its inequalities reversed; and passing must be possible.
    """
    overshoot = _overshoot(*in_phase_plane(problem))
    return overshoot is not None and overshoot > 0.0 and len(bang_bang_controls(problem)) > 1


def _overshoot(plane: PhasePlane, start: Point, end: Point) -> float | None:
    """How far the nearest stop (the paper's x_d) is past the last point to set off from (x_𝒟).

    None unless both states move the same way and both points are inside the CoP range.
    """
    way = math.copysign(1.0, start[0] + start[1])
    brake, drive = (plane.cop_max, plane.cop_min)[:: int(way)]
    stopping = plane.mirror_time(start, brake)
    setting_off = plane.mirror_time((-end[1], -end[0]), drive)
    if stopping is None or setting_off is None or way * (end[0] + end[1]) <= 0.0:
        return None
    stop = plane.flow(start, brake, 0.5 * stopping)
    launch = plane.flow(end, drive, -0.5 * setting_off)
    if plane.region(stop) != 5 or plane.region(launch) != 5:
        return None
    gap = way * (stop[0] - launch[0])
    return gap if abs(gap) > 1e-12 * (plane.cop_max - plane.cop_min) else 0.0
