"""The bang-bang controls of the paper's Lemma 2, found by crossing arcs in the phase plane."""

import math
from dataclasses import dataclass

from replanner.analysis.phase_plane import PhasePlane, Point, in_phase_plane
from replanner.problem import Problem
from replanner.solve import feasible_durations

_CLOSE = 1e-9  # in CoP ranges, or in units of 1/ω
_SAME = 1e-6  # arcs that only touch cross twice in rounding, this far apart


@dataclass(frozen=True)
class BangBang:
    """The CoP is on the bound `first` until `switch` s, then on `second` until `duration` s."""

    first: float
    second: float
    switch: float
    duration: float


def bang_bang_controls(problem: Problem) -> list[BangBang]:
    """Every control with at most one switch that solves a one-axis problem, shortest first.

    Every end of the feasible set is among their durations. A control that waits at an equilibrium
    on a bound is given with no wait.
    """
    plane, start, end = in_phase_plane(problem)
    # Arcs cross where two hyperbolas do; a CoP range from 0 to 1 keeps the digits far from home.
    low, width = plane.cop_min, plane.cop_max - plane.cop_min
    start, end = (((x1 - low) / width, (x2 + low) / width) for x1, x2 in (start, end))
    bounds = (plane.cop_min, plane.cop_max)
    controls: list[BangBang] = []
    for first, second in ((0, 1), (1, 0)):
        for corner in _crossings(start, first, end, second):
            head, tail = _travel_time(start, corner, first), _travel_time(corner, end, second)
            if head is None or tail is None or head + tail < _CLOSE:
                continue
            duration = (head + tail) / plane.omega
            if not any(abs(duration - known.duration) < _SAME / plane.omega for known in controls):
                controls.append(
                    BangBang(bounds[first], bounds[second], head / plane.omega, duration)
                )
    return sorted(controls, key=lambda control: control.duration)


def minimum_time_control(problem: Problem) -> BangBang | None:
    """The quickest control; None if there is no solution, or always a quicker one."""
    intervals, controls = feasible_durations(problem), bang_bang_controls(problem)
    return controls[0] if controls and intervals and intervals[0][0] > 0.0 else None


def maximum_time_control(problem: Problem) -> BangBang | None:
    """The slowest control; None if there is no solution, or always a slower one."""
    intervals, controls = feasible_durations(problem), bang_bang_controls(problem)
    return controls[-1] if controls and intervals and intervals[-1][1] < math.inf else None


def _crossings(start: Point, first: float, end: Point, second: float) -> list[Point]:
    """A constant CoP u conserves (x₁ - u)(x₂ + u) = (ċ/ω)² - (c - u)²."""
    before = (start[0] - first) * (start[1] + first)
    after = (end[0] - second) * (end[1] + second)
    com = 0.5 * (first + second + (after - before) / (second - first))
    lead_squared = before + (com - first) ** 2
    if lead_squared < -1e-14:
        return []
    lead = math.sqrt(max(lead_squared, 0.0))
    return [(com + lead, lead - com), (com - lead, -lead - com)]


def _travel_time(origin: Point, goal: Point, cop: float) -> float | None:
    """ωt from `origin` to `goal` at a constant CoP, or None if it never gets there."""
    if math.dist(origin, goal) < _CLOSE:
        return 0.0
    diverging, converging = origin[0] - cop, goal[1] + cop
    if max(abs(diverging), abs(converging)) < _CLOSE:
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
