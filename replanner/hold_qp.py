"""The first-order-hold QP of one axis: least effort, two end-state equalities, a box.

This is Goldfarb and Idnani's dual active-set method on a small tableau. The equalities are met
first, in closed form; most ticks end there, with no bound active.
"""

import math

from replanner.axis import Scaled, moments
from replanner.hold import INVERSE_EFFORT, Hold
from replanner.jit import compiled, inlined
from replanner.record import Record

_PIVOTS_PER_NODE = 8
_SINGULAR = 1e-11  # a pivot below this is rounding: the bound depends on those already active


@compiled
def solve_hold(scaled: tuple[Scaled, Scaled], hold: Hold, plan: Record) -> None:
    """Write both axes' node values to `plan.solution`. `can_reach` must hold for both."""
    nodes = hold.nodes
    # α + β is met by a CoP that is even about the middle and α - β by an odd one, independently.
    even_norm = odd_norm = 0.0
    for row in range((nodes + 1) // 2):
        mirror = nodes - 1 - row
        even = odd = 0.0
        for node in range(nodes):
            a, b = plan.weight[node], plan.weight[nodes - 1 - node]
            even += INVERSE_EFFORT[nodes, row, node] * (a + b)
            odd += INVERSE_EFFORT[nodes, row, node] * (a - b)
        plan.even[row] = plan.even[mirror] = even
        plan.odd[row], plan.odd[mirror] = odd, -odd
        even_norm += (
            (2.0 if row < mirror else 1.0) * even * (plan.weight[row] + plan.weight[mirror])
        )
        odd_norm += 2.0 * odd * (plan.weight[row] - plan.weight[mirror])
    per_even, per_odd = 1.0 / even_norm, (1.0 / odd_norm if odd_norm > 0.0 else 0.0)

    for index in range(2):
        axis = scaled[index]
        alpha, beta = moments(axis, hold.decay, hold.rise, axis.center)
        even, odd = (alpha + beta) * per_even, (alpha - beta) * per_odd
        inside = True
        for node in range(nodes):
            value = axis.center + even * plan.even[node] + odd * plan.odd[node]
            plan.solution[index, node] = value
            inside &= 0.0 <= value <= 1.0
        if not inside:
            for row in range(nodes):
                for node in range(nodes):
                    plan.tableau[row, node] = (
                        INVERSE_EFFORT[nodes, row, node]
                        - plan.even[row] * plan.even[node] * per_even
                        - plan.odd[row] * plan.odd[node] * per_odd
                    )
            _enforce_bounds(plan, index, nodes, axis.slack)


@compiled
def _enforce_bounds(plan: Record, index: int, nodes: int, slack: float) -> None:
    """Activate violated bounds one by one, and release those whose multiplier changes sign.

    `side` is 1 for a node held at 0, -1 for one held at 1, and 0 for a free one. `solution` holds
    a free node's value and a held node's multiplier. Column j of `tableau` is how all of those move
    with a free node j's multiplier.
    """
    value, side = plan.solution[index], plan.side
    for node in range(nodes):
        side[node] = 0.0
    held, entering, push, multiplier = 0, -1, 0.0, 0.0
    for _ in range(_PIVOTS_PER_NODE * nodes):
        if entering < 0:
            worst = 0.0
            for node in range(nodes):
                excess = abs(value[node] - 0.5) - 0.5
                # Clipping a node moves the end states by its excess times its weight.
                weight = plan.weight[node] + plan.weight[nodes - 1 - node]
                matters = excess > 1e-7 or excess * weight > 4.0 * slack
                if side[node] == 0.0 and excess > worst and matters:
                    entering, worst = node, excess
            if entering < 0:
                break
            push, multiplier = (1.0 if value[entering] < 0.0 else -1.0), 0.0

        step, blocking = math.inf, -1
        if held < nodes - 2 and plan.tableau[entering, entering] > _SINGULAR:
            gap = abs(value[entering] - 0.5) - 0.5
            step, blocking = gap / plan.tableau[entering, entering], entering
        for node in range(nodes):
            rate = -push * side[node] * plan.tableau[node, entering]
            if rate > _SINGULAR and side[node] * value[node] < step * rate:
                step, blocking = side[node] * value[node] / rate, node
        if blocking < 0:
            break  # on the polygon's edge, and over it by no more than rounding

        multiplier += push * step
        for node in range(nodes):
            value[node] += push * step * plan.tableau[node, entering]
        _pivot(plan, nodes, blocking)
        if blocking == entering:
            value[entering], side[entering] = multiplier, push
            held, entering = held + 1, -1
        else:
            value[blocking], side[blocking] = 0.5 - 0.5 * side[blocking], 0.0
            held -= 1

    for node in range(nodes):
        free = min(max(value[node], 0.0), 1.0)
        value[node] = free if side[node] == 0.0 else 0.5 - 0.5 * side[node]


@inlined
def _pivot(plan: Record, nodes: int, at: int) -> None:
    """Exchange the roles of a node's value and its multiplier."""
    tableau = plan.tableau
    inverse = 1.0 / tableau[at, at]
    for row in range(nodes):
        if row != at:
            factor = tableau[row, at] * inverse
            for column in range(nodes):
                tableau[row, column] -= factor * tableau[at, column]
            tableau[row, at] = factor
    for column in range(nodes):
        tableau[at, column] *= -inverse
    tableau[at, at] = inverse
