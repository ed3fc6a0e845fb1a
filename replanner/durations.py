"""The set of feasible durations, in closed form. docs/replanner.md derives it.

With q = exp(−ωT) and the moments α and β of `axis.moments`, a duration T is feasible exactly when

    0 ≤ α ≤ 1 − q,    0 ≤ β ≤ 1 − q,    β(1 − α) ≥ qα,    α(1 − β) ≥ qβ.

The code works in the growth w = exp(ωT) − 1, in which the last two are quadratics. Unlike q, it
keeps its digits for the shortest and the longest steps.
"""

import math

from replanner.axis import UnitAxis
from replanner.compiler.jit import compiled, inlined
from replanner.record import PlanRecord

MAX_HORIZON = 300.0  # ωT past which nothing changes in doubles, and w² is still finite
_ZERO_ROOT = 1e-12  # a root below this is the trivial T = 0


@compiled
def _is_reachable(x: UnitAxis, y: UnitAxis, growth: float, lenient: bool) -> bool:
    """Whether some CoP within bounds takes both axes to their final states in this duration."""
    for axis in (x, y):
        tolerance = axis.tolerance if lenient else 0.0
        dcm_gap, ccm_gap = axis.dcm - axis.final_dcm, axis.final_ccm - axis.ccm
        if not (
            _half_holds(axis.dcm, dcm_gap, axis.final_ccm, ccm_gap, growth, tolerance)
            and _half_holds(axis.final_ccm, ccm_gap, axis.dcm, dcm_gap, growth, tolerance)
        ):
            return False
    return True


@inlined
def _half_holds(a: float, a_gap: float, b: float, b_gap: float, w: float, error: float) -> bool:
    """Whether 0 ≤ α ≤ 1 − q and β(1 − α) ≥ qα. Swapping a and b tests the other two conditions.

    Here α / q = a·w + a_gap and β / q = b·w + b_gap.
    """
    alpha = a * w + a_gap
    headroom = (1.0 - a) * w - a_gap
    beta = b * w + b_gap
    # The errors allowed are capped, or any state on a bound would pass once T is long enough.
    bound_error = min(min(1e4 * error, 1e-8 + error) * (1.0 + w), 0.5)
    margin_error = (1.0 + w) * min(error * (2.0 + abs(beta) + abs(headroom)), 1e-6)
    margin = beta * headroom + ((b - a) * w + (b_gap - a_gap))
    return alpha >= -bound_error and headroom >= -bound_error and margin >= -margin_error


@compiled
def find_intervals(x: UnitAxis, y: UnitAxis, plan: PlanRecord) -> int:
    """Write the feasible growths to `plan.intervals`, in order, and return how many there are."""
    breaks = 0
    for axis in (x, y):
        dcm_gap, ccm_gap = axis.dcm - axis.final_dcm, axis.final_ccm - axis.ccm
        for root in _roots(axis.dcm, dcm_gap, axis.final_ccm, ccm_gap) + _roots(
            axis.final_ccm, ccm_gap, axis.dcm, dcm_gap
        ):
            if _ZERO_ROOT < root < 1e100:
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
        inside = min(0.5 * (low + high), 2.0 * low + 1.0)  # low, since the tolerances grow with w
        if not _is_reachable(x, y, inside, True):
            # A root can be an isolated feasible point, as on the last arc of a bang-bang plan.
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
    """The growths at which β(1 − α) = qα.

    With none, the parabola's vertex is returned, since rounding may have hidden a double root.
    """
    quadratic = b * (1.0 - a)
    linear = (b - a) - b * a_gap + b_gap * (1.0 - a)
    constant = (b_gap - a_gap) - a_gap * b_gap
    discriminant = linear * linear - 4.0 * quadratic * constant
    if discriminant < 0.0:
        return -0.5 * linear / quadratic, 0.0
    pivot = -0.5 * (linear + math.copysign(math.sqrt(discriminant), linear))
    return (pivot / quadratic if quadratic != 0.0 else 0.0), (
        constant / pivot if pivot != 0.0 else 0.0
    )


@compiled
def nearest_duration(
    omega: float, x: UnitAxis, y: UnitAxis, target: float, plan: PlanRecord
) -> float:
    """The feasible duration nearest to `target`, in s; the shorter in a tie; 0 if there is none."""
    growth = math.expm1(min(omega * target, MAX_HORIZON))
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
