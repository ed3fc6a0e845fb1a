"""What `replan` returns."""

import numpy as np
from numpy.typing import ArrayLike

from replanner.compiler.records import Floats
from replanner.entry import sample_plan
from replanner.problem import Problem, ProblemError
from replanner.record import as_plan


class Plan:
    """A duration, and the pendulum's motion over it. `replan` makes these.

    Attributes:
        problem: The problem that the plan solves.
        duration: The plan's length, s.
        method: The method that made it, "exact" or "bisection".
    """

    __slots__ = ("_floats", "duration", "method", "problem")

    # `replan` sets these itself: an __init__ would add a tenth to its time.
    problem: Problem
    duration: float
    method: str
    _floats: Floats

    def cop(self, t: ArrayLike) -> Floats:
        """The centre of pressure at the given times.

        Args:
            t: A time since the plan's start in s, or an array of them. Each is clipped to the plan.

        Returns:
            An array in m with the shape of `t`, and one more dimension for the axes.

        Raises:
            ProblemError: A time is NaN.
        """
        return self._sample(0, t)

    def com(self, t: ArrayLike) -> Floats:
        """The centre of mass at the given times.

        Args:
            t: A time since the plan's start in s, or an array of them. Each is clipped to the plan.

        Returns:
            An array in m with the shape of `t`, and one more dimension for the axes.

        Raises:
            ProblemError: A time is NaN.
        """
        return self._sample(1, t)

    def com_velocity(self, t: ArrayLike) -> Floats:
        """The centre of mass's velocity at the given times.

        Args:
            t: A time since the plan's start in s, or an array of them. Each is clipped to the plan.

        Returns:
            An array in m/s with the shape of `t`, and one more dimension for the axes.

        Raises:
            ProblemError: A time is NaN.
        """
        return self._sample(2, t)

    @property
    def knots(self) -> Floats:
        """The times in s, ends included, between which the CoP is smooth on every axis."""
        record = as_plan(self._floats)
        times = record["time"][:, : record["nodes"]]
        return np.unique(times / times[0, -1]) * self.duration

    def __repr__(self) -> str:
        return f"Plan(duration={self.duration!r}, method={self.method!r})"

    def __getstate__(self) -> tuple[Problem, float, str, bytes]:
        return self.problem, self.duration, self.method, self._floats.tobytes()

    def __setstate__(self, state: tuple[Problem, float, str, bytes]) -> None:
        self.problem, self.duration, self.method, floats = state
        self._floats = np.frombuffer(floats).copy()  # numba would compile anew for a read-only one

    def _sample(self, quantity: int, t: ArrayLike) -> Floats:
        times = np.asarray(t, dtype=np.float64)
        values = np.empty((times.size, len(self.problem.com)))
        if not sample_plan(self._floats, quantity, times.flatten(), values):
            raise ProblemError("t must be a number, not nan")
        return values.reshape(*times.shape, values.shape[1])
