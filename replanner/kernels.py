"""The replanner for other compiled code: no allocation, no exception, every loop bounded.

Call these from a numba function, with `plan` one element of an array of `PLAN`. They trust their
axes to be well formed; `replanner.replan` is the checked way in from Python.
"""

import math

from replanner.axis import Axis, scale
from replanner.compiler.jit import compiled
from replanner.durations import nearest_duration
from replanner.hold import can_reach, store_hold, weigh_nodes
from replanner.hold_qp import solve_hold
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
    """Plan the feasible duration nearest to `target` s, with the continuous least-effort CoP.

    Returns False, and leaves the plan as it was, if no duration is feasible.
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
    """The paper's method: bisect between `target` and `guess` s on the QP's feasibility.

    The result is within abs(target - guess) / 2**iterations of an edge of the feasible set.
    Returns False, and leaves the plan as it was, if no duration that it tried is feasible.
    """
    if not (0.0 < target < math.inf and 2 <= nodes <= MAX_NODES):
        return False
    scaled = scale(omega, x), scale(omega, y)
    # The target, then the midpoints, and last the best of them again, or the guess if none was.
    good, bad, trial = guess, target, target
    for attempt in range(iterations + 2):
        hold = weigh_nodes(omega * trial, nodes, plan)
        if can_reach(scaled[0], hold, plan) and can_reach(scaled[1], hold, plan):
            if attempt == 0 or attempt > iterations:
                solve_hold(scaled, hold, plan)
                plan.duration = trial
                store_hold(omega, x, y, scaled, hold, plan)
                return True
            good = trial
        elif not 0.0 < guess < math.inf:
            return False
        else:
            bad = trial
        trial = 0.5 * (good + bad) if attempt < iterations else good
    return False
