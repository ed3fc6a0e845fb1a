"""The set of feasible durations in closed form; docs/replanner.md derives it.

A duration T is written here as its growth, w = exp(ωT) - 1. Feasibility is the sign of two
quadratics in w, and unlike exp(-ωT), w keeps its digits for the shortest and the longest steps.
"""

import math

from replanner.axis import Scaled
from replanner.compiler.jit import compiled, inlined
from replanner.record import PlanRecord

LONGEST = 300.0  # ωT past which nothing changes in doubles, and w² is still finite
_SHORTEST = 1e-12  # a root below this is the trivial T = 0


@compiled
def _is_reachable(x: Scaled, y: Scaled, growth: float, lenient: bool) -> bool:
    """Whether some CoP within bounds takes both axes to their final states in this duration."""
    for axis in (x, y):
        slack = axis.slack if lenient else 0.0
        dcm_gap, ccm_gap = axis.dcm - axis.final_dcm, axis.final_ccm - axis.ccm
        if not (
            _one_side_holds(axis.dcm, dcm_gap, axis.final_ccm, ccm_gap, growth, slack)
            and _one_side_holds(axis.final_ccm, ccm_gap, axis.dcm, dcm_gap, growth, slack)
        ):
            return False
    return True


@inlined
def _one_side_holds(a: float, a_gap: float, b: float, b_gap: float, w: float, slack: float) -> bool:
    """0 ≤ α ≤ 1 - q and β(1 - α) ≥ qα, divided by powers of q."""
    alpha = a * w + a_gap
    room = (1.0 - a) * w - a_gap
    beta = b * w + b_gap
    # The allowances are capped, or any state on a bound would pass once T is long enough.
    loose = min(min(1e4 * slack, 1e-8 + slack) * (1.0 + w), 0.5)
    tight = (1.0 + w) * min(slack * (2.0 + abs(beta) + abs(room)), 1e-6)
    margin = beta * room + ((b - a) * w + (b_gap - a_gap))
    return alpha >= -loose and room >= -loose and margin >= -tight


@compiled
def find_intervals(x: Scaled, y: Scaled, plan: PlanRecord) -> int:
    """Write the feasible growths to `plan.intervals`, in order, and return how many there are."""
    breaks = 0
    for axis in (x, y):
        dcm_gap, ccm_gap = axis.dcm - axis.final_dcm, axis.final_ccm - axis.ccm
        for root in _roots(axis.dcm, dcm_gap, axis.final_ccm, ccm_gap) + _roots(
            axis.final_ccm, ccm_gap, axis.dcm, dcm_gap
        ):
            if _SHORTEST < root < 1e100:
                place = breaks
                while place > 0 and plan.breaks[place - 1] > root:
                    plan.breaks[place] = plan.breaks[place - 1]
                    place -= 1
                plan.breaks[place] = root
                breaks += 1

    count = 0
    previous = 0.0
    for index in range(breaks + 1):
        low = previous
        high = plan.breaks[index] if index < breaks else math.inf
        previous = high
        inside = min(0.5 * (low + high), 2.0 * low + 1.0)  # the allowances grow with w
        if not _is_reachable(x, y, inside, True):
            # A root can be feasible all alone, as on the last arc of a bang-bang plan.
            if not (index < breaks and _is_reachable(x, y, high, True)):
                continue
            low = high
        if count == 0 or plan.intervals[count - 1, 1] < low:
            plan.intervals[count, 0] = low
            count += 1
        plan.intervals[count - 1, 1] = high
    return count


@compiled
def _roots(a: float, a_gap: float, b: float, b_gap: float) -> tuple[float, float]:
    """Where β(1 - α) = qα. With no real root, the vertex: rounding may have hidden a double one."""
    square = b * (1.0 - a)
    linear = (b - a) - b * a_gap + b_gap * (1.0 - a)
    constant = (b_gap - a_gap) - a_gap * b_gap
    discriminant = linear * linear - 4.0 * square * constant
    if discriminant < 0.0:
        return -0.5 * linear / square, 0.0
    pivot = -0.5 * (linear + math.copysign(math.sqrt(discriminant), linear))
    return (pivot / square if square != 0.0 else 0.0), (constant / pivot if pivot != 0.0 else 0.0)


@compiled
def nearest_duration(omega: float, x: Scaled, y: Scaled, target: float, plan: PlanRecord) -> float:
    """The feasible duration nearest to `target`, the shorter of two as near; 0 if there is none."""
    growth = math.expm1(min(omega * target, LONGEST))
    if _is_reachable(x, y, growth, False):
        return target
    below, above = 0.0, math.inf
    for index in range(find_intervals(x, y, plan)):
        low, high = plan.intervals[index, 0], plan.intervals[index, 1]
        if low > growth:
            above = math.log1p(low) / omega
            break
        if high >= growth:
            return target
        below = high
    if below == 0.0:
        return above if above < math.inf else 0.0
    below = math.log1p(below) / omega
    return below if target - below <= above - target else above
