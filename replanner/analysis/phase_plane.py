"""The paper's phase plane: x₁ = c + ċ/ω, the DCM, against x₂ = -c + ċ/ω, both in m."""

import math
from dataclasses import dataclass

from replanner.problem import Problem, ProblemError

Point = tuple[float, float]  # (x₁, x₂)


@dataclass(frozen=True)
class PhasePlane:
    """The pendulum along one axis, in the paper's coordinates.

    A point is (x₁, x₂) = (c + ċ/ω, −c + ċ/ω) in m, where c is the centre of mass. x₁ is the
    divergent component of motion. With the centre of pressure (CoP) u,

        ẋ₁ = ω(x₁ − u),    ẋ₂ = −ω(x₂ + u).

    Attributes:
        omega: The natural frequency ω, 1/s.
        cop_min: The CoP's lower bound, the paper's u_m, m.
        cop_max: Its upper bound, the paper's u_M, m.

    Examples:
        >>> PhasePlane(3.13, -0.1, 0.1).region((0.0, 0.0))
        5
    """

    omega: float
    cop_min: float
    cop_max: float

    def region(self, x: Point) -> int | None:
        """Find which of the paper's nine open regions holds a point.

        The lines x₁ = u and x₂ = −u, for u at each bound, divide the plane into a 3 × 3 grid.

        Args:
            x: The point (x₁, x₂), m.

        Returns:
            The region's number, from 1 at the top left to 9 at the bottom right; None on a line.
        """
        bounds = (self.cop_min, self.cop_max)
        if x[0] in bounds or -x[1] in bounds:
            return None
        return 1 + sum(x[0] > u for u in bounds) + 3 * sum(-x[1] > u for u in bounds)

    def flow(self, x: Point, cop: float, t: float) -> Point:
        """Follow a point under a constant CoP.

        Args:
            x: The point (x₁, x₂), m.
            cop: The CoP, m.
            t: For how long, s. A negative time goes backward.

        Returns:
            The point that is reached, m.
        """
        growth = math.exp(self.omega * t)
        return cop + (x[0] - cop) * growth, (x[1] + cop) / growth - cop

    def mirror_time(self, x: Point, cop: float) -> float | None:
        """Find how long a constant CoP takes to reverse a point's velocity (the paper's Lemma 3).

        The point (x₁, x₂) then reaches its mirror image (−x₂, −x₁).

        Args:
            x: The point (x₁, x₂), m.
            cop: The CoP, m.

        Returns:
            The time in s; None if the point is outside that CoP's open double cone, and so never
            turns back.
        """
        if (x[0] + x[1]) * (cop - x[0]) <= 0.0:
            return None
        return math.log((cop + x[1]) / (cop - x[0])) / self.omega

    def problem(self, start: Point, end: Point) -> Problem:
        """Pose the problem of going from one point to another.

        Args:
            start: The first point (x₁, x₂), m.
            end: The point to be reached, m.

        Returns:
            A problem of one axis, with this plane's ω and bounds.

        Raises:
            ProblemError: A value is out of the range that `Problem` allows.
        """
        states = [(0.5 * (x1 - x2), 0.5 * self.omega * (x1 + x2)) for x1, x2 in (start, end)]
        return Problem(self.omega, *states[0], *states[1], self.cop_min, self.cop_max)


def in_phase_plane(problem: Problem) -> tuple[PhasePlane, Point, Point]:
    """Express a problem in the paper's coordinates.

    Args:
        problem: A problem of one axis.

    Returns:
        Its plane, and its start and end as points (x₁, x₂) in m.

    Raises:
        ProblemError: The problem has two axes.
    """
    if len(problem.com) != 1:
        raise ProblemError("the phase plane has one axis: pass problem.along(0) or .along(1)")
    axis, omega = problem.axes[0], problem.omega
    velocity, final_velocity = axis.velocity / omega, axis.final_velocity / omega
    return (
        PhasePlane(omega, axis.cop_min, axis.cop_max),
        (velocity + axis.com, velocity - axis.com),
        (final_velocity + axis.final_com, final_velocity - axis.final_com),
    )
