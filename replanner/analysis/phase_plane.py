"""The paper's phase plane: x₁ = c + ċ/ω, the DCM, against x₂ = -c + ċ/ω, both in m."""

import math
from dataclasses import dataclass

from replanner.problem import Problem

Point = tuple[float, float]  # (x₁, x₂)


@dataclass(frozen=True)
class PhasePlane:
    """The pendulum along one axis, with its CoP between the paper's u_m and u_M."""

    omega: float
    cop_min: float
    cop_max: float

    def region(self, x: Point) -> int | None:
        """The open region that holds `x`, or None on a line between two.

        They are numbered 1 to 9 as a page is read: the lines are x₁ = u and x₂ = -u for each bound.
        """
        bounds = (self.cop_min, self.cop_max)
        if x[0] in bounds or -x[1] in bounds:
            return None
        return 1 + sum(x[0] > u for u in bounds) + 3 * sum(-x[1] > u for u in bounds)

    def flow(self, x: Point, cop: float, t: float) -> Point:
        """Where `x` is after `t` s at a constant CoP; `t` may be negative."""
        growth = math.exp(self.omega * t)
        return cop + (x[0] - cop) * growth, (x[1] + cop) / growth - cop

    def mirror_time(self, x: Point, cop: float) -> float | None:
        """Lemma 3: the time in which a constant CoP takes `x` to (-x₂, -x₁), reversing its speed.

        None if `x` is outside that CoP's open double cone.
        """
        if (x[0] + x[1]) * (cop - x[0]) <= 0.0:
            return None
        return math.log((cop + x[1]) / (cop - x[0])) / self.omega

    def problem(self, start: Point, end: Point) -> Problem:
        """The one-axis problem of going from `start` to `end`."""
        states = [(0.5 * (x1 - x2), 0.5 * self.omega * (x1 + x2)) for x1, x2 in (start, end)]
        return Problem(self.omega, *states[0], *states[1], self.cop_min, self.cop_max)


def in_phase_plane(problem: Problem) -> tuple[PhasePlane, Point, Point]:
    """A one-axis problem's plane, start and end."""
    if len(problem.com) != 1:
        raise ValueError("the phase plane has one axis: pass problem.along(0) or problem.along(1)")
    axis, omega = problem.axes[0], problem.omega
    lead, final_lead = axis.velocity / omega, axis.final_velocity / omega
    return (
        PhasePlane(omega, axis.cop_min, axis.cop_max),
        (lead + axis.com, lead - axis.com),
        (final_lead + axis.final_com, final_lead - axis.final_com),
    )
