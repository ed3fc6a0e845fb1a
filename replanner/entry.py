"""The kernels as Python calls them, with flat arrays in and out.

Those that make a plan return its duration in s, or 0 if they found none.
"""

import math

from replanner.axis import UnitAxis, scale, unpack
from replanner.compiler.jit import compiled, kernel
from replanner.compiler.records import Floats
from replanner.durations import find_intervals, nearest_duration
from replanner.hold import discretize, qp_is_feasible
from replanner.kernels import solve_bisection, solve_exact
from replanner.record import PlanRecord, as_plan, plan_state

_BRACKET_STEPS = 28  # offsets from 1/1024 of a duration to 11 times it


@kernel
def plan_exact(problem: Floats, target: float, floats: Floats) -> float:
    omega, x, y = unpack(problem)
    plan = as_plan(floats)
    return plan.duration if solve_exact(omega, x, y, target, plan) else 0.0


@kernel
def plan_bisection(
    problem: Floats, target: float, guess: float, nodes: int, iterations: int, floats: Floats
) -> float:
    omega, x, y = unpack(problem)
    plan = as_plan(floats)
    if not solve_bisection(omega, x, y, target, guess, nodes, iterations, plan):
        return 0.0
    # Over a long step the QP's tolerance can hide an end-state error that the closed form sees.
    feasible = _is_feasible(omega, scale(omega, x), scale(omega, y), plan.duration, plan)
    return plan.duration if feasible else 0.0


@kernel
def is_feasible(problem: Floats, duration: float, floats: Floats) -> bool:
    omega, x, y = unpack(problem)
    return _is_feasible(omega, scale(omega, x), scale(omega, y), duration, as_plan(floats))


@kernel
def find_bracket(problem: Floats, target: float, nodes: int, floats: Floats) -> tuple[float, float]:
    """A target and a guess for the bisection, when the caller has no feasible guess.

    A CoP with a few nodes reaches fewer states than a continuous one. So this steps away from the
    closed form's duration, to both sides, until the QP is feasible. The guess is 0 if it never is.
    """
    omega, x_axis, y_axis = unpack(problem)
    x, y, plan = scale(omega, x_axis), scale(omega, y_axis), as_plan(floats)
    nearest = nearest_duration(omega, x, y, target, plan)
    failed_offset, offset = 0.0, nearest / 1024
    for _ in range(_BRACKET_STEPS):
        for side in (1.0, -1.0):
            trial = nearest + side * offset
            if trial <= 0.0:
                continue
            hold = discretize(omega * trial, nodes, plan)
            reached = qp_is_feasible(x, hold, plan) and qp_is_feasible(y, hold, plan)
            if reached and _is_feasible(omega, x, y, trial, plan):
                return nearest + side * failed_offset, trial
        failed_offset, offset = offset, offset * math.sqrt(2.0)
    return target, 0.0


@kernel
def list_intervals(problem: Floats, floats: Floats, intervals: Floats) -> int:
    """Write the feasible intervals in s to the rows of `intervals`, and return how many."""
    omega, x, y = unpack(problem)
    plan = as_plan(floats)
    count = find_intervals(scale(omega, x), scale(omega, y), plan)
    for row in range(count):
        for end in range(2):
            intervals[row, end] = math.log1p(plan.intervals[row, end]) / omega
    return count


@kernel
def sample_plan(floats: Floats, quantity: int, times: Floats, values: Floats) -> bool:
    """Write one of `plan_state`'s results to `values`, by time and axis; False on a NaN time."""
    plan = as_plan(floats)
    for row in range(len(times)):
        if math.isnan(times[row]):
            return False
        for axis in range(values.shape[1]):
            values[row, axis] = plan_state(plan, axis, times[row])[quantity]
    return True


@compiled
def _is_feasible(omega: float, x: UnitAxis, y: UnitAxis, duration: float, plan: PlanRecord) -> bool:
    return abs(nearest_duration(omega, x, y, duration, plan) - duration) <= 1e-7 * duration
