"""The replanner for other compiled code: no allocation, no exception, every loop bounded.

Call these from a numba function, with `plan` one element of an array of dtype `PLAN`. They trust
their axes to be well formed; `replanner.replan` is the checked way in from Python. `MAX_NODES` is
the most nodes that a plan can hold.
"""

import math

from replanner.axis import Axis, scale
from replanner.compiler.jit import compiled
from replanner.durations import nearest_duration
from replanner.hold import discretize, qp_is_feasible, store_nodes
from replanner.hold_qp import solve_qp
from replanner.least_effort import store_least_effort
from replanner.record import MAX_NODES, PLAN, PlanRecord, plan_state

__all__ = [
    "MAX_NODES",
    "PLAN",
    "Axis",
    "PlanRecord",
    "plan_state",
    "solve_bisection",
    "solve_exact",
]


@compiled
def solve_exact(omega: float, x: Axis, y: Axis, target: float, plan: PlanRecord) -> bool:
    """Plan the feasible duration nearest to a target, with the continuous least-effort CoP.

    Args:
        omega: The pendulum's natural frequency, 1/s.
        x: The first axis.
        y: The second axis. For a problem of one axis, pass `x` again.
        target: The duration that is wanted, s.
        plan: The record to write the plan to.

    Returns:
        Whether a duration is feasible. If none is, the record still holds its last plan.

    Examples:
        >>> import numpy as np
        >>> x = Axis(-0.07, 0.25, 0.07, 0.25, cop_min=-0.1, cop_max=0.1, cop_center=0.0)
        >>> plan = np.zeros(1, PLAN).view(np.recarray)[0]
        >>> solve_exact(3.13, x, x, 0.8, plan), float(plan.duration)
        (True, 0.8)
    """
    if not 0.0 < target < math.inf:
        return False
    scaled = scale(omega, x), scale(omega, y)
    duration = nearest_duration(omega, scaled[0], scaled[1], target, plan)
    if duration == 0.0:
        return False
    plan.duration, plan.omega, plan.nodes, plan.curved = duration, omega, 4, 1
    for index in range(2):
        store_least_effort(plan, index, y if index else x, scaled[index])
    return True


@compiled
def solve_bisection(
    omega: float,
    x: Axis,
    y: Axis,
    target: float,
    guess: float,
    nodes: int,
    iterations: int,
    plan: PlanRecord,
) -> bool:
    """Plan by the paper's method: bisect between the target and a guess, on the QP's feasibility.

    If the target is infeasible, the result is within |target − guess| / 2^iterations of an edge of
    the feasible set.

    Args:
        omega: The pendulum's natural frequency, 1/s.
        x: The first axis.
        y: The second axis. For a problem of one axis, pass `x` again.
        target: The duration that is wanted, s.
        guess: A duration that is known to be feasible, s.
        nodes: How many nodes the piecewise linear CoP has, from 2 to `MAX_NODES`.
        iterations: How many times the interval is halved.
        plan: The record to write the plan to.

    Returns:
        Whether a duration that it tried is feasible. If none is, the record keeps its last plan.
    """
    if not (0.0 < target < math.inf and 2 <= nodes <= MAX_NODES):
        return False
    scaled = scale(omega, x), scale(omega, y)
    # The target, then the midpoints, and last the best of them again, or the guess if none was.
    feasible, infeasible, trial = guess, target, target
    for attempt in range(iterations + 2):
        hold = discretize(omega * trial, nodes, plan)
        if qp_is_feasible(scaled[0], hold, plan) and qp_is_feasible(scaled[1], hold, plan):
            if attempt == 0 or attempt > iterations:
                solve_qp(scaled, hold, plan)
                plan.duration = trial
                store_nodes(omega, x, y, scaled, hold, plan)
                return True
            feasible = trial
        elif not 0.0 < guess < math.inf:
            return False
        else:
            infeasible = trial
        trial = 0.5 * (feasible + infeasible) if attempt < iterations else feasible
    return False
