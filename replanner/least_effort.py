"""The continuous least-effort CoP of one axis for a feasible duration.

It rests on a bound, follows one curved arc, and rests on a bound again; any of the three may be
absent. Each of these shapes comes down to at most one monotone equation in the arc's length, and a
shape that meets the end states within the bounds is the optimum. docs/replanner.md has the algebra.
"""

import math
from typing import NamedTuple

from replanner.arcs import Arc, curved_arc, straight_arc
from replanner.axis import Axis, Scaled, moments
from replanner.compiler.jit import compiled, inlined
from replanner.durations import LONGEST
from replanner.record import PlanRecord, begin_track, carry_ccm, carry_dcm

_MET = 2e-14  # end-state miss, in CoP ranges, at which no other shape is tried
_SHORTEST_ARC = 1e-9
_ROOT_STEPS = 60


class Shape(NamedTuple):
    """The CoP holds `first` for `head`, curves for `length`, then holds `last` for `tail`."""

    first: float  # scaled, from the cost's centre
    last: float
    head: float
    length: float
    tail: float


class _Equation(NamedTuple):
    """What fixes the arc's length: `_excess` is zero there."""

    both_held: bool
    first: float
    last: float  # with only the start held, the β of (CoP - first) instead
    goal: float


@compiled
def store_least_effort(plan: PlanRecord, index: int, axis: Axis, scaled: Scaled) -> None:
    """Fill one axis of a plan whose duration, ω and node count are set."""
    total = plan.omega * plan.duration
    shape = _best_shape(scaled, min(total, LONGEST))
    head, length, tail = shape.head, shape.length, shape.tail
    if total > LONGEST:  # the pendulum is at rest in the middle of the longest part: wait there
        if length >= max(head, tail):
            length += total - LONGEST
        elif head >= tail:
            head += total - LONGEST
        else:
            tail += total - LONGEST

    width = axis.cop_max - axis.cop_min
    begin_track(plan, index, axis, scaled)
    plan.time[index, 0] = 0.0
    plan.time[index, 1] = min(head, total)
    plan.time[index, 2] = min(head + length, total) if tail > 0.0 else total
    plan.time[index, 3] = total
    plan.cop[index, 0] = plan.cop[index, 1] = width * shape.first
    plan.cop[index, 2] = plan.cop[index, 3] = width * shape.last
    arcs = (straight_arc(head), curved_arc(length), straight_arc(tail))
    for node in range(3):
        carry_ccm(plan, index, node, arcs[node])
        carry_dcm(plan, index, 2 - node, arcs[2 - node])

    # Move the rounding left at the end to the start. Otherwise a caller who replans from this plan
    # along an end of the feasible set inherits it, tick after tick, until the set is empty.
    miss = width * (scaled.final_ccm - scaled.center) - plan.ccm[index, 3]
    decay = arcs[0].decay * arcs[1].decay * arcs[2].decay
    if abs(miss) < decay * width * min(1e3 * scaled.slack, 1e-7):
        plan.ccm[index, 0] += miss / decay
        for node in range(3):
            carry_ccm(plan, index, node, arcs[node])


@compiled
def _best_shape(axis: Scaled, total: float) -> Shape:
    whole = curved_arc(total)
    low, high = -axis.center, 1.0 - axis.center
    alpha, beta = moments(axis, whole.decay, whole.rise, axis.center)
    mean = (alpha + beta) / (whole.near + whole.far)
    tilt = (alpha - beta) / (whole.near - whole.far) if whole.near > whole.far else 0.0
    first, last = 0.5 * (mean + tilt), 0.5 * (mean - tilt)
    best = Shape(min(max(first, low), high), min(max(last, low), high), 0.0, total, 0.0)
    if best.first == first and best.last == last:
        return best

    # Where two shapes meet, rounding can put both just out of bounds: keep the one nearest.
    best_miss = _miss(best, alpha, beta)
    for attempt in range(8):
        if best_miss <= _MET:
            break
        if attempt < 2:
            shape = _bang_bang(axis, whole, total, float(attempt))
        elif attempt < 4:
            at_end = attempt == 3
            value = last if at_end else first
            if low <= value <= high:
                continue
            shape = _one_held(axis, whole, total, 1.0 if value > high else 0.0, at_end)
        else:
            start = float((attempt & 1) ^ (first > 0.0))
            shape = _both_held(axis, whole, total, start, 1.0 - start if attempt < 6 else start)
        miss = _miss(shape, alpha, beta)
        if miss < best_miss:
            best, best_miss = shape, miss
    return best


@compiled
def _miss(shape: Shape, alpha: float, beta: float) -> float:
    head, arc, tail = straight_arc(shape.head), curved_arc(shape.length), straight_arc(shape.tail)
    ahead = arc.near * shape.first + arc.far * shape.last + arc.decay * tail.rise * shape.last
    behind = arc.near * shape.last + arc.far * shape.first + arc.decay * head.rise * shape.first
    return abs(head.rise * shape.first + head.decay * ahead - alpha) + abs(
        tail.rise * shape.last + tail.decay * behind - beta
    )


@inlined
def _bang_bang(axis: Scaled, whole: Arc, total: float, start: float) -> Shape:
    """One switch, from the bound `start` to the other: the only CoP at an end of the set."""
    early, late = _switch_moments(axis, whole, start, 1.0 - start)
    head, _ = _place(abs(early), abs(late), total)
    return Shape(start - axis.center, 1.0 - start - axis.center, head, 0.0, total - head)


@inlined
def _both_held(axis: Scaled, whole: Arc, total: float, start: float, end: float) -> Shape:
    first, last = start - axis.center, end - axis.center
    early, late = _switch_moments(axis, whole, start, end)
    length = _solve(_Equation(True, first, last, abs(early * late) / whole.decay), total)
    arc_early, arc_late = _slope_moments(curved_arc(length), first, last)
    if arc_early == 0.0 or arc_late == 0.0:
        return Shape(first, last, 0.0, length, total - length)
    head, tail = _place(abs(early / arc_early), abs(late / arc_late), total - length)
    return Shape(first, last, head, length, tail)


@inlined
def _one_held(axis: Scaled, whole: Arc, total: float, bound: float, at_end: bool) -> Shape:
    """Solved for a held start; a held end is the same problem backward in time."""
    held = bound - axis.center
    alpha, beta = moments(axis, whole.decay, whole.rise, bound)
    if at_end:
        alpha, beta = beta, alpha
    length = _solve(_Equation(False, held, beta, abs(alpha) / whole.decay), total)
    arc = curved_arc(length)
    free = held + (beta - held * (arc.near + arc.far - arc.rise)) / arc.near
    free = min(max(free, -axis.center), 1.0 - axis.center)
    if at_end:
        return Shape(free, held, 0.0, length, total - length)
    return Shape(held, free, total - length, length, 0.0)


@inlined
def _switch_moments(axis: Scaled, whole: Arc, start: float, end: float) -> tuple[float, float]:
    """∫exp(-t) du and ∫exp(t - T) du of any CoP u that goes from `start` to `end`."""
    return (
        (axis.dcm - start) - whole.decay * (axis.final_dcm - end),
        (end - axis.final_ccm) - whole.decay * (start - axis.ccm),
    )


@inlined
def _slope_moments(arc: Arc, first: float, last: float) -> tuple[float, float]:
    """The same two integrals over a curved arc alone."""
    near, far = 1.0 - arc.near, arc.decay + arc.far
    return last * far - first * near, last * near - first * far


@compiled
def _place(head_decay: float, tail_decay: float, held: float) -> tuple[float, float]:
    """Split the time `held` between head and tail, trusting the larger decay: it has the digits."""
    larger = max(head_decay, tail_decay)
    shorter = min(max(-math.log(larger), 0.0), held) if larger > 0.0 else 0.5 * held
    return (shorter, held - shorter) if head_decay >= tail_decay else (held - shorter, shorter)


@compiled
def _excess(equation: _Equation, length: float) -> float:
    """Increases with the arc's length. A logarithm, so that it is nearly linear for long arcs."""
    arc = curved_arc(length)
    if equation.both_held:
        early, late = _slope_moments(arc, equation.first, equation.last)
        value = early * late
    else:
        sag = equation.first * (arc.near + arc.far - arc.rise)
        value = sag + (equation.last - sag) * arc.far / arc.near
    return math.log(max(abs(value), 1e-300) / max(equation.goal * arc.decay, 1e-300))


@compiled
def _solve(equation: _Equation, total: float) -> float:
    """The root of `_excess` by Chandrupatla's bracketing method, or the end nearest to it."""
    new, other = min(_SHORTEST_ARC, total), total
    f_new, f_other = _excess(equation, new), _excess(equation, other)
    if f_new >= 0.0:
        return new
    if f_other <= 0.0:
        return other
    share = 0.5
    for _ in range(_ROOT_STEPS):
        trial = new + share * (other - new)
        f_trial = _excess(equation, trial)
        if (f_trial > 0.0) == (f_new > 0.0):
            old, f_old = new, f_new
        else:
            old, f_old, other, f_other = other, f_other, new, f_new
        new, f_new = trial, f_trial
        least = 1e-15 * (1.0 + new) / abs(other - new)
        if abs(f_new) < 2e-15 or least > 0.5:
            break
        place = (new - other) / (old - other)
        level = (f_new - f_other) / (f_old - f_other)
        share = 0.5
        if level * level < place and (1.0 - level) * (1.0 - level) < 1.0 - place:
            share = f_new / (f_other - f_new) * f_old / (f_other - f_old)
            share += (
                (old - new) / (other - new) * f_new / (f_old - f_new) * f_other / (f_old - f_other)
            )
        share = min(max(share, least), 1.0 - least)
    return new if abs(f_new) < abs(f_other) else other
