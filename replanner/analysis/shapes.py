"""What the paper says of the feasible set's shape, from where the two states lie alone."""

import math

from replanner.analysis.extremals import bang_bang_controls
from replanner.analysis.phase_plane import PhasePlane, Point, in_phase_plane
from replanner.problem import Problem, ProblemError


def is_bounded(problem: Problem) -> bool:
    """Look up in the paper's table whether a problem has a longest feasible duration (Lemma 4).

    Args:
        problem: A problem of one axis that has a solution.

    Returns:
        False if the pendulum can take as long as it likes.

    Raises:
        ProblemError: The problem has two axes, or a state lies on a line between two regions,
            which the table does not cover.
    """
    plane, start, end = in_phase_plane(problem)
    regions = plane.region(start), plane.region(end)
    if None in regions:
        raise ProblemError("a state lies on a line between two regions, which the table omits")
    return not (regions[0] in (2, 5, 8) and regions[1] in (4, 5, 6))


def in_printed_two_interval_set(problem: Problem) -> bool:
    """Test the condition for two feasible intervals as the paper prints it, in its Lemma 6.

    Its inequalities are the wrong way round. `has_two_intervals` is the corrected test.

    Args:
        problem: A problem of one axis.

    Returns:
        Whether the two states are in the paper's set 𝒥.

    Raises:
        ProblemError: The problem has two axes.
    """
    overshoot = _overshoot(*in_phase_plane(problem))
    return overshoot is not None and overshoot < 0.0


def has_two_intervals(problem: Problem) -> bool:
    """Test whether the feasible durations are two intervals, [T_min, A] ∪ [B, ∞).

    That happens when the centre of mass cannot stop before the last point from which it can reach
    the final state from rest. It must then either pass without stopping, or stop and go back. This
    is the paper's Lemma 6 with its inequalities reversed, and with passing required to be possible.

    Args:
        problem: A problem of one axis.

    Returns:
        Whether there are two intervals.

    Raises:
        ProblemError: The problem has two axes.
    """
    overshoot = _overshoot(*in_phase_plane(problem))
    return overshoot is not None and overshoot > 0.0 and len(bang_bang_controls(problem)) > 1


def _overshoot(plane: PhasePlane, start: Point, end: Point) -> float | None:
    """How far the nearest stop (the paper's x_d) is past the last point to start from (x_𝒟), in m.

    None unless both states move the same way and both points are inside the CoP range.
    """
    direction = math.copysign(1.0, start[0] + start[1])
    brake, drive = (plane.cop_max, plane.cop_min)[:: int(direction)]
    stopping = plane.mirror_time(start, brake)
    launching = plane.mirror_time((-end[1], -end[0]), drive)
    if stopping is None or launching is None or direction * (end[0] + end[1]) <= 0.0:
        return None
    stop = plane.flow(start, brake, 0.5 * stopping)
    launch = plane.flow(end, drive, -0.5 * launching)
    if plane.region(stop) != 5 or plane.region(launch) != 5:
        return None
    gap = direction * (stop[0] - launch[0])
    return gap if abs(gap) > 1e-12 * (plane.cop_max - plane.cop_min) else 0.0
