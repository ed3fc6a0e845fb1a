"""The bang-bang controls of the paper's Lemma 2, found by crossing arcs in the phase plane."""

import math
from dataclasses import dataclass

from replanner.analysis.phase_plane import PhasePlane, Point, in_phase_plane
from replanner.problem import Problem
from replanner.solve import feasible_durations

_TOLERANCE = 1e-9  # in CoP ranges, or in units of 1/ω
_SAME_DURATION = 1e-6  # in units of 1/ω; rounding makes tangent arcs cross twice, this far apart


@dataclass(frozen=True)
class BangBang:
    """A centre of pressure (CoP) that switches once, from one of its bounds to the other.

    Attributes:
        first: The CoP before the switch, m.
        second: The CoP after it, m.
        switch: The time of the switch, s.
        duration: The time at which the final state is reached, s.
    """

    first: float
    second: float
    switch: float
    duration: float


def bang_bang_controls(problem: Problem) -> list[BangBang]:
    """Find every control with at most one switch that solves a problem (the paper's Lemma 2).

    Every end of the feasible set is among their durations. A control that could wait at an
    equilibrium on a bound is given with no wait.

    Args:
        problem: A problem of one axis.

    Returns:
        The controls, shortest first.

    Raises:
        ProblemError: The problem has two axes.

    Examples:
        >>> step = Problem(3.13, -0.07, 0.25, 0.07, 0.25, cop_min=-0.1, cop_max=0.1)
        >>> [(c.first, c.second, round(c.duration, 2)) for c in bang_bang_controls(step)]
        [(-0.1, 0.1, 0.46)]
    """
    plane, start, end = in_phase_plane(problem)
    # Scaling the CoP range to [0, 1] keeps the digits of a problem that is far from the origin.
    low, width = plane.cop_min, plane.cop_max - plane.cop_min
    start, end = (((x1 - low) / width, (x2 + low) / width) for x1, x2 in (start, end))
    bounds, omega = (plane.cop_min, plane.cop_max), plane.omega
    controls: list[BangBang] = []
    for first, second in ((0, 1), (1, 0)):
        for switch in _crossings(start, first, end, second):
            head, tail = (
                _travel_time(start, switch, first),
                _travel_time(switch, end, second),
            )
            if head is None or tail is None or head + tail < _TOLERANCE:
                continue
            duration = (head + tail) / omega
            if not any(
                abs(duration - known.duration) < _SAME_DURATION / omega for known in controls
            ):
                controls.append(BangBang(bounds[first], bounds[second], head / omega, duration))
    return sorted(controls, key=lambda control: control.duration)


def minimum_time_control(problem: Problem) -> BangBang | None:
    """Find the quickest control that solves a problem.

    Args:
        problem: A problem of one axis.

    Returns:
        The control; None if there is no solution, or if there is always a quicker one.

    Raises:
        ProblemError: The problem has two axes.
    """
    intervals, controls = feasible_durations(problem), bang_bang_controls(problem)
    return controls[0] if controls and intervals and intervals[0][0] > 0.0 else None


def maximum_time_control(problem: Problem) -> BangBang | None:
    """Find the slowest control that solves a problem.

    Args:
        problem: A problem of one axis.

    Returns:
        The control; None if there is no solution, or if there is always a slower one.

    Raises:
        ProblemError: The problem has two axes.
    """
    intervals, controls = feasible_durations(problem), bang_bang_controls(problem)
    return controls[-1] if controls and intervals and intervals[-1][1] < math.inf else None


def _crossings(start: Point, first: float, end: Point, second: float) -> list[Point]:
    """Where the orbit from `start` at the CoP `first` meets the orbit to `end` at `second`.

    An orbit is a hyperbola, since a constant CoP u conserves (x₁ − u)(x₂ + u) = (ċ/ω)² − (c − u)².
    """
    before = (start[0] - first) * (start[1] + first)
    after = (end[0] - second) * (end[1] + second)
    com = 0.5 * (first + second + (after - before) / (second - first))
    velocity_squared = before + (com - first) ** 2
    if velocity_squared < -1e-14:
        return []
    velocity = math.sqrt(max(velocity_squared, 0.0))
    return [(com + velocity, velocity - com), (com - velocity, -velocity - com)]


def _travel_time(origin: Point, goal: Point, cop: float) -> float | None:
    """ωt from `origin` to `goal` at a constant CoP, or None if it never gets there."""
    if math.dist(origin, goal) < _TOLERANCE:
        return 0.0
    diverging, converging = origin[0] - cop, goal[1] + cop
    if max(abs(diverging), abs(converging)) < _TOLERANCE:
        return None
    if abs(diverging) > abs(converging):
        growth = (goal[0] - cop) / diverging
    else:
        growth = (origin[1] + cop) / converging
    if growth < 1.0:
        return None
    time = math.log(growth)
    arrival = PhasePlane(1.0, 0.0, 1.0).flow(origin, cop, time)
    return time if math.dist(arrival, goal) < 1e-6 * (1.0 + math.hypot(*goal)) else None
