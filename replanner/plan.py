"""What `replan` returns."""

import numpy as np
from numpy.typing import ArrayLike

from replanner.entry import sample_plan
from replanner.packing import Array
from replanner.problem import Problem
from replanner.record import PLAN


class Plan:
    """A duration, and the pendulum's motion over it.

    `cop`, `com` and `com_velocity` take a time in s from the plan's start, or an array of them, and
    return one value per axis in the last dimension. Times are clipped to 0 … `duration`.
    """

    __slots__ = ("_floats", "duration", "method", "problem")

    # `replan` sets these itself: an __init__ would add a tenth to its time.
    problem: Problem
    duration: float  # s
    method: str  # the one that made the plan: "exact" or "bisection"
    _floats: Array

    def cop(self, t: ArrayLike) -> Array:
        return self._sample(0, t)

    def com(self, t: ArrayLike) -> Array:
        return self._sample(1, t)

    def com_velocity(self, t: ArrayLike) -> Array:
        return self._sample(2, t)

    @property
    def knots(self) -> Array:
        """The times in s, ends included, between which the CoP is smooth on every axis."""
        record = self._floats.view(PLAN)[0]
        times = record["time"][:, : record["nodes"]]
        return np.unique(times / times[0, -1]) * self.duration

    def __repr__(self) -> str:
        return f"Plan(duration={self.duration!r}, method={self.method!r})"

    def _sample(self, quantity: int, t: ArrayLike) -> Array:
        times = np.asarray(t, dtype=np.float64)
        values = np.empty((times.size, len(self.problem.com)))
        if not sample_plan(self._floats, quantity, times.flatten(), values):
            raise ValueError("t must be a number, not nan")
        return values.reshape(*times.shape, values.shape[1])
