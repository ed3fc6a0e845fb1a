"""The continuous least-effort CoP u of one axis, for a feasible duration T.

By Pontryagin's principle, the u that minimises ∫(u − center)² dt within its bounds is

    u(t) = clip(center + λ·exp(−t) + μ·exp(t − T), 0, 1).

So it is clipped, follows one hyperbolic arc, and is clipped again; any of the three may be
absent. Each such profile comes down to at most one monotone equation in the arc's length, and the
one that meets the end states within the bounds is the optimum. docs/replanner.md has the algebra.
"""

import math
from typing import NamedTuple

from replanner.arcs import Arc, hyperbolic_arc, linear_arc
from replanner.axis import Axis, UnitAxis, moments
from replanner.compiler.jit import compiled, inlined
from replanner.durations import MAX_HORIZON
from replanner.record import PlanRecord, begin_axis, propagate_ccm, propagate_dcm

_CONVERGED = 2e-14  # the end-state error, in CoP ranges, below which no other profile is tried
_SHORTEST_ARC = 1e-9
_ROOT_STEPS = 60


class Profile(NamedTuple):
    """A CoP that is constant, follows a hyperbolic arc, and is constant again.

    Attributes:
        first: The scaled CoP before the arc, measured from the effort's centre.
        last: The same after the arc.
        head: The time before the arc, in units of 1/ω.
        length: The arc's length.
        tail: The time after the arc.
    """

    first: float
    last: float
    head: float
    length: float
    tail: float


class _Equation(NamedTuple):
    """The equation f(length) = goal · exp(−length) for the arc's length. `_log_ratio` has f."""

    both_clipped: bool
    first: float
    last: float  # if only the start is clipped, the β of (CoP - first) instead
    goal: float


@compiled
def store_least_effort(plan: PlanRecord, index: int, axis: Axis, scaled: UnitAxis) -> None:
    """Fill one axis of a plan whose duration, ω and node count are set."""
    horizon = plan.omega * plan.duration
    profile = _best_profile(scaled, min(horizon, MAX_HORIZON))
    head, length, tail = profile.head, profile.length, profile.tail
    if horizon > MAX_HORIZON:  # wait in the longest part, in the middle of which it is at rest
        if length >= max(head, tail):
            length += horizon - MAX_HORIZON
        elif head >= tail:
            head += horizon - MAX_HORIZON
        else:
            tail += horizon - MAX_HORIZON

    width = axis.cop_max - axis.cop_min
    begin_axis(plan, index, axis, scaled)
    plan.time[index, 0] = 0.0
    plan.time[index, 1] = min(head, horizon)
    plan.time[index, 2] = min(head + length, horizon) if tail > 0.0 else horizon
    plan.time[index, 3] = horizon
    plan.cop[index, 0] = plan.cop[index, 1] = width * profile.first
    plan.cop[index, 2] = plan.cop[index, 3] = width * profile.last
    arcs = (linear_arc(head), hyperbolic_arc(length), linear_arc(tail))
    for node in range(3):
        propagate_ccm(plan, index, node, arcs[node])
        propagate_dcm(plan, index, 2 - node, arcs[2 - node])

    # Move the rounding error from the end state to the start. Otherwise a caller who replans from
    # this plan, on the edge of the feasible set, adds it up tick after tick until the set is empty.
    residual = width * (scaled.final_ccm - scaled.center) - plan.ccm[index, 3]
    decay = arcs[0].decay * arcs[1].decay * arcs[2].decay
    if abs(residual) < decay * width * min(1e3 * scaled.tolerance, 1e-7):
        plan.ccm[index, 0] += residual / decay
        for node in range(3):
            propagate_ccm(plan, index, node, arcs[node])


@compiled
def _best_profile(axis: UnitAxis, horizon: float) -> Profile:
    """Try the unclipped profile, then the two bang-bang ones, then those with clipped ends."""
    whole = hyperbolic_arc(horizon)
    low, high = -axis.center, 1.0 - axis.center
    alpha, beta = moments(axis, whole.decay, whole.rise, axis.center)
    even = (alpha + beta) / (whole.near + whole.far)
    odd = (alpha - beta) / (whole.near - whole.far) if whole.near > whole.far else 0.0
    first, last = 0.5 * (even + odd), 0.5 * (even - odd)
    best = Profile(min(max(first, low), high), min(max(last, low), high), 0.0, horizon, 0.0)
    if best.first == first and best.last == last:
        return best

    # Where two profiles meet, rounding can put both just out of bounds, so the best is kept.
    least_residual = _residual(best, alpha, beta)
    for attempt in range(8):
        if least_residual <= _CONVERGED:
            break
        if attempt < 2:
            profile = _bang_bang(axis, whole, horizon, float(attempt))
        elif attempt < 4:
            at_end = attempt == 3
            value = last if at_end else first
            if low <= value <= high:
                continue
            profile = _one_clipped(axis, whole, horizon, 1.0 if value > high else 0.0, at_end)
        else:
            start = float((attempt & 1) ^ (first > 0.0))
            end = 1.0 - start if attempt < 6 else start
            profile = _both_clipped(axis, whole, horizon, start, end)
        residual = _residual(profile, alpha, beta)
        if residual < least_residual:
            best, least_residual = profile, residual
    return best


@compiled
def _residual(profile: Profile, alpha: float, beta: float) -> float:
    """By how much the profile's moments differ from α and β."""
    first, last, arc = profile.first, profile.last, hyperbolic_arc(profile.length)
    head, tail = linear_arc(profile.head), linear_arc(profile.tail)
    after_head = arc.near * first + arc.far * last + arc.decay * tail.rise * last
    before_tail = arc.near * last + arc.far * first + arc.decay * head.rise * first
    alpha_error = head.rise * first + head.decay * after_head - alpha
    return abs(alpha_error) + abs(tail.rise * last + tail.decay * before_tail - beta)


@inlined
def _bang_bang(axis: UnitAxis, whole: Arc, horizon: float, start: float) -> Profile:
    """One switch, from the bound `start` to the other: the only CoP at the feasible set's edge."""
    early, late = _switch_moments(axis, whole, start, 1.0 - start)
    head, _ = _split_time(abs(early), abs(late), horizon)
    return Profile(start - axis.center, 1.0 - start - axis.center, head, 0.0, horizon - head)


@inlined
def _both_clipped(axis: UnitAxis, whole: Arc, horizon: float, start: float, end: float) -> Profile:
    """The profile that begins on the bound `start` and ends on the bound `end`."""
    first, last = start - axis.center, end - axis.center
    early, late = _switch_moments(axis, whole, start, end)
    length = _find_length(_Equation(True, first, last, abs(early * late) / whole.decay), horizon)
    arc_early, arc_late = _slope_moments(hyperbolic_arc(length), first, last)
    if arc_early == 0.0 or arc_late == 0.0:
        return Profile(first, last, 0.0, length, horizon - length)
    head, tail = _split_time(abs(early / arc_early), abs(late / arc_late), horizon - length)
    return Profile(first, last, head, length, tail)


@inlined
def _one_clipped(axis: UnitAxis, whole: Arc, horizon: float, bound: float, at_end: bool) -> Profile:
    """The profile that begins on `bound`. One that ends there is the same, backward in time."""
    clipped = bound - axis.center
    alpha, beta = moments(axis, whole.decay, whole.rise, bound)
    if at_end:
        alpha, beta = beta, alpha
    length = _find_length(_Equation(False, clipped, beta, abs(alpha) / whole.decay), horizon)
    arc = hyperbolic_arc(length)
    free = clipped + (beta - clipped * (arc.near + arc.far - arc.rise)) / arc.near
    free = min(max(free, -axis.center), 1.0 - axis.center)
    if at_end:
        return Profile(free, clipped, 0.0, length, horizon - length)
    return Profile(clipped, free, horizon - length, length, 0.0)


@inlined
def _switch_moments(axis: UnitAxis, whole: Arc, start: float, end: float) -> tuple[float, float]:
    """∫exp(-t) du and ∫exp(t - T) du of any CoP u that goes from `start` to `end`."""
    return (
        (axis.dcm - start) - whole.decay * (axis.final_dcm - end),
        (end - axis.final_ccm) - whole.decay * (start - axis.ccm),
    )


@inlined
def _slope_moments(arc: Arc, first: float, last: float) -> tuple[float, float]:
    """The two integrals of `_switch_moments`, over a hyperbolic arc alone."""
    near, far = 1.0 - arc.near, arc.decay + arc.far
    return last * far - first * near, last * near - first * far


@compiled
def _split_time(head_decay: float, tail_decay: float, clipped: float) -> tuple[float, float]:
    """Split the clipped time into head and tail, by the larger decay, which is more precise."""
    larger = max(head_decay, tail_decay)
    shorter = min(max(-math.log(larger), 0.0), clipped) if larger > 0.0 else 0.5 * clipped
    return (
        (shorter, clipped - shorter) if head_decay >= tail_decay else (clipped - shorter, shorter)
    )


@compiled
def _log_ratio(equation: _Equation, length: float) -> float:
    """The logarithm of the equation's left side over its right: rising, and nearly linear."""
    arc = hyperbolic_arc(length)
    if equation.both_clipped:
        early, late = _slope_moments(arc, equation.first, equation.last)
        value = early * late
    else:
        offset = equation.first * (arc.near + arc.far - arc.rise)
        value = offset + (equation.last - offset) * arc.far / arc.near
    return math.log(max(abs(value), 1e-300) / max(equation.goal * arc.decay, 1e-300))


@compiled
def _find_length(equation: _Equation, horizon: float) -> float:
    """The root of `_log_ratio` by Chandrupatla's bracketing method, or the end nearest to it."""
    new, other = min(_SHORTEST_ARC, horizon), horizon
    f_new, f_other = _log_ratio(equation, new), _log_ratio(equation, other)
    if f_new >= 0.0:
        return new
    if f_other <= 0.0:
        return other
    fraction = 0.5
    for _ in range(_ROOT_STEPS):
        trial = new + fraction * (other - new)
        f_trial = _log_ratio(equation, trial)
        if (f_trial > 0.0) == (f_new > 0.0):
            old, f_old = new, f_new
        else:
            old, f_old, other, f_other = other, f_other, new, f_new
        new, f_new = trial, f_trial
        least = 1e-15 * (1.0 + new) / abs(other - new)
        if abs(f_new) < 2e-15 or least > 0.5:
            break
        xi = (new - other) / (old - other)
        phi = (f_new - f_other) / (f_old - f_other)
        fraction = 0.5
        if phi * phi < xi and (1.0 - phi) * (1.0 - phi) < 1.0 - xi:
            fraction = f_new / (f_other - f_new) * f_old / (f_other - f_old)
            term = (old - new) / (other - new) * f_new / (f_old - f_new)
            fraction += term * f_other / (f_old - f_other)
        fraction = min(max(fraction, least), 1.0 - least)
    return new if abs(f_new) < abs(f_other) else other
