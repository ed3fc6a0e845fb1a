"""The first-order-hold QP of one axis: least effort, two end-state equalities, a box.

Most ticks end with the closed-form solution of the equalities, no bound being active. The rest use
a primal active-set method, whose every iterate meets the end states and the bounds: neither
degenerate bounds nor the limit on its steps can make it return an infeasible CoP.
"""

from replanner.axis import Scaled, moments
from replanner.compiler.jit import compiled, inlined
from replanner.hold import EFFORT, INVERSE_EFFORT, Hold
from replanner.record import PlanRecord

_STEPS_PER_NODE = 8
_FLAT = 1e-13  # a slope of the effort below this is rounding


@compiled
def solve_hold(scaled: tuple[Scaled, Scaled], hold: Hold, plan: PlanRecord) -> None:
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
        a, b = plan.weight[row], plan.weight[mirror]
        even_norm += (2.0 if row < mirror else 1.0) * even * (a + b)
        odd_norm += 2.0 * odd * (a - b)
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
            _start_feasible(plan, index, axis, hold)
            _descend(plan, index, nodes, axis.center)


@inlined
def _start_feasible(plan: PlanRecord, index: int, axis: Scaled, hold: Hold) -> None:
    """Meet α + β by raising the nodes from the first on; blend with its mirror image for α - β."""
    nodes, value = hold.nodes, plan.solution[index]
    alpha, beta = moments(axis, hold.decay, hold.rise, 0.0)
    left, tilt = alpha + beta, 0.0
    for node in range(nodes):
        a, b = plan.weight[node], plan.weight[nodes - 1 - node]
        plan.move[node] = 0.0 if left <= 0.0 else 1.0 if left >= a + b else left / (a + b)
        left -= a + b
        tilt += plan.move[node] * (a - b)
    blend = min(max(0.5 + 0.5 * (alpha - beta) / tilt, 0.0), 1.0) if tilt > 0.0 else 0.5
    for node in range(nodes):
        mirrored = plan.move[nodes - 1 - node]
        value[node] = mirrored + blend * (plan.move[node] - mirrored)
        plan.held[node] = False


@inlined
def _descend(plan: PlanRecord, index: int, nodes: int, center: float) -> None:
    """Go to the best point on the free nodes, hold a node that stops us, free one that pulls in."""
    value = plan.solution[index]
    at_best = False
    for _ in range(_STEPS_PER_NODE * nodes):
        free = 0
        for node in range(nodes):
            if not plan.held[node]:
                plan.free[free] = node
                free += 1
        if not _eliminate(plan, index, nodes, free, center):
            return
        if at_best or free == 2:
            released, steepest = -1, _FLAT
            for node in range(nodes):
                pull = plan.slope[node] if value[node] > 0.5 else -plan.slope[node]
                pull /= 1.0 + abs(plan.by_first[node]) + abs(plan.by_last[node])
                if plan.held[node] and pull > steepest:
                    released, steepest = node, pull
            if released < 0:
                return
            plan.held[released], at_best = False, False
            continue

        _newton_move(plan, nodes, free)
        step, blocking = 1.0, -1
        for place in range(free):
            room = value[plan.free[place]]
            room = 1.0 - room if plan.move[place] > 0.0 else room
            if room < step * abs(plan.move[place]):
                step, blocking = room / abs(plan.move[place]), place
        for place in range(free):
            node = plan.free[place]
            value[node] = min(max(value[node] + step * plan.move[place], 0.0), 1.0)
        at_best = blocking < 0
        if not at_best:
            plan.held[plan.free[blocking]] = True


@inlined
def _eliminate(plan: PlanRecord, index: int, nodes: int, free: int, center: float) -> bool:
    """Let the first and last free nodes keep the end states when another node rises by one.

    They fall by `by_first` and `by_last`, and the effort changes by `slope`. Of all free pairs
    theirs are the weights furthest apart in angle, which keeps both of order one on free nodes.
    """
    first, last = plan.free[0], plan.free[free - 1]
    a_first, b_first = _weights(plan, nodes, first)
    a_last, b_last = _weights(plan, nodes, last)
    area = a_first * b_last - b_first * a_last
    if not area > 0.0:
        return False
    for node in range(nodes):
        slope = 0.0
        for other in range(max(node - 1, 0), min(node + 2, nodes)):
            slope += EFFORT[nodes, node, other] * (plan.solution[index, other] - center)
        plan.slope[node] = slope
    slope_first, slope_last, per_area = plan.slope[first], plan.slope[last], 1.0 / area
    for node in range(nodes):
        a, b = _weights(plan, nodes, node)
        plan.by_first[node] = (a * b_last - b * a_last) * per_area
        plan.by_last[node] = (a_first * b - b_first * a) * per_area
        plan.slope[node] -= plan.by_first[node] * slope_first + plan.by_last[node] * slope_last
    return True


@inlined
def _weights(plan: PlanRecord, nodes: int, node: int) -> tuple[float, float]:
    # The floor keeps the angles in order when a long step's weights underflow.
    mirror = nodes - 1 - node
    return (
        max(plan.weight[node], 1e-100 * (mirror + 1)),
        max(plan.weight[mirror], 1e-100 * (node + 1)),
    )


@inlined
def _newton_move(plan: PlanRecord, nodes: int, free: int) -> None:
    """Write to `plan.move`, by place among the free nodes, the way to their best point."""
    effort, hessian, move = EFFORT[nodes], plan.hessian, plan.move
    first, last, end = plan.free[0], plan.free[free - 1], free - 1
    for row in range(1, end):
        i = plan.free[row]
        p, q = plan.by_first[i], plan.by_last[i]
        on_first = effort[i, first] - p * effort[first, first] - q * effort[last, first]
        on_last = effort[i, last] - p * effort[first, last] - q * effort[last, last]
        move[row] = -plan.slope[i]
        for column in range(row, end):
            j = plan.free[column]
            on_node = effort[i, j] - p * effort[first, j] - q * effort[last, j]
            hessian[row, column] = on_node - plan.by_first[j] * on_first - plan.by_last[j] * on_last
    for row in range(1, end):  # positive definite: the upper half, with no pivoting
        for below in range(row + 1, end):
            factor = hessian[row, below] / hessian[row, row]
            move[below] -= factor * move[row]
            for column in range(below, end):
                hessian[below, column] -= factor * hessian[row, column]
    move[0] = move[end] = 0.0
    for row in range(end - 1, 0, -1):
        for column in range(row + 1, end):
            move[row] -= hessian[row, column] * move[column]
        move[row] /= hessian[row, row]
        move[0] -= plan.by_first[plan.free[row]] * move[row]
        move[end] -= plan.by_last[plan.free[row]] * move[row]
