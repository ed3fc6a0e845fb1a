"""The quadratic program (QP) of one axis under a first-order hold. Its unknowns u are the nodes:

    minimise (u − center)ᵀ M (u − center)    such that    aᵀu = α,    bᵀu = β,    0 ≤ u ≤ 1.

M is `hold.effort_matrix`, a is the nodes' weights and b is a reversed. Most ticks end with the
closed-form solution of the two equalities, since no bound is active. The others use a primal
active-set method. Each of its iterates meets all the constraints, so neither degenerate bounds nor
the limit on its steps can make it return an infeasible CoP.
"""

from replanner.axis import UnitAxes, UnitAxis, moments
from replanner.compiler.jit import compiled, inlined
from replanner.hold import EFFORT, INVERSE_EFFORT, Quadrature
from replanner.record import PlanRecord

_STEPS_PER_NODE = 8
_ZERO_GRADIENT = 1e-13  # a gradient of the effort below this is rounding


@compiled
def solve_qp(scaled: UnitAxes, hold: Quadrature, plan: PlanRecord) -> None:
    """Write both axes' node values to `plan.solution`. `qp_is_feasible` must hold for both."""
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
            _find_feasible_point(plan, index, axis, hold)
            _run_active_set(plan, index, nodes, axis.center)


@inlined
def _find_feasible_point(plan: PlanRecord, index: int, axis: UnitAxis, hold: Quadrature) -> None:
    """Write node values that meet all the constraints.

    Raising the nodes in turn meets α + β. Blending that with its mirror image then meets α − β.
    """
    nodes, value = hold.nodes, plan.solution[index]
    alpha, beta = moments(axis, hold.decay, hold.rise, 0.0)
    rest, difference = alpha + beta, 0.0
    for node in range(nodes):
        a, b = plan.weight[node], plan.weight[nodes - 1 - node]
        plan.move[node] = 0.0 if rest <= 0.0 else 1.0 if rest >= a + b else rest / (a + b)
        rest -= a + b
        difference += plan.move[node] * (a - b)
    blend = min(max(0.5 + 0.5 * (alpha - beta) / difference, 0.0), 1.0) if difference > 0.0 else 0.5
    for node in range(nodes):
        mirrored = plan.move[nodes - 1 - node]
        value[node] = mirrored + blend * (plan.move[node] - mirrored)
        plan.held[node] = False


@inlined
def _run_active_set(plan: PlanRecord, index: int, nodes: int, center: float) -> None:
    """Descend from a feasible point to the optimum. `plan.held` marks the active set.

    Each step goes toward the minimum over the free nodes, and a node that meets a bound
    becomes active. At that minimum, the node whose multiplier most has the wrong sign is released.
    """
    value = plan.solution[index]
    at_minimum = False
    for _ in range(_STEPS_PER_NODE * nodes):
        free = 0
        for node in range(nodes):
            if not plan.held[node]:
                plan.free[free] = node
                free += 1
        if not _reduce_gradient(plan, index, nodes, free, center):
            return
        if at_minimum or free == 2:
            released, largest = -1, _ZERO_GRADIENT
            for node in range(nodes):
                multiplier = plan.slope[node] if value[node] > 0.5 else -plan.slope[node]
                multiplier /= 1.0 + abs(plan.by_first[node]) + abs(plan.by_last[node])
                if plan.held[node] and multiplier > largest:
                    released, largest = node, multiplier
            if released < 0:
                return
            plan.held[released], at_minimum = False, False
            continue

        _newton_step(plan, nodes, free)
        step, blocking = 1.0, -1
        for place in range(free):
            distance = value[plan.free[place]]
            distance = 1.0 - distance if plan.move[place] > 0.0 else distance
            if distance < step * abs(plan.move[place]):
                step, blocking = distance / abs(plan.move[place]), place
        for place in range(free):
            node = plan.free[place]
            value[node] = min(max(value[node] + step * plan.move[place], 0.0), 1.0)
        at_minimum = blocking < 0
        if not at_minimum:
            plan.held[plan.free[blocking]] = True


@inlined
def _reduce_gradient(plan: PlanRecord, index: int, nodes: int, free: int, center: float) -> bool:
    """Eliminate the equalities through the first and last free nodes. False if they are singular.

    When another node rises by one, those two fall by `plan.by_first` and `plan.by_last` to keep the
    end states, and `plan.slope` is the reduced gradient of the effort. Their weights are the
    furthest apart in angle of all free pairs, which keeps the elimination well conditioned.
    """
    first, last = plan.free[0], plan.free[free - 1]
    a_first, b_first = _weights(plan, nodes, first)
    a_last, b_last = _weights(plan, nodes, last)
    determinant = a_first * b_last - b_first * a_last
    if not determinant > 0.0:
        return False
    for node in range(nodes):
        gradient = 0.0
        for other in range(max(node - 1, 0), min(node + 2, nodes)):
            gradient += EFFORT[nodes, node, other] * (plan.solution[index, other] - center)
        plan.slope[node] = gradient
    at_first, at_last, inverse = plan.slope[first], plan.slope[last], 1.0 / determinant
    for node in range(nodes):
        a, b = _weights(plan, nodes, node)
        plan.by_first[node] = (a * b_last - b * a_last) * inverse
        plan.by_last[node] = (a_first * b - b_first * a) * inverse
        plan.slope[node] -= plan.by_first[node] * at_first + plan.by_last[node] * at_last
    return True


@inlined
def _weights(plan: PlanRecord, nodes: int, node: int) -> tuple[float, float]:
    """A node's weights in α and β. The floor keeps their angles in order if they underflow."""
    mirror = nodes - 1 - node
    return (
        max(plan.weight[node], 1e-100 * (mirror + 1)),
        max(plan.weight[mirror], 1e-100 * (node + 1)),
    )


@inlined
def _newton_step(plan: PlanRecord, nodes: int, free: int) -> None:
    """Write the step to the minimum over the free nodes to `plan.move`, in `plan.free`'s order."""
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
    for row in range(1, end):  # Gaussian elimination; positive definite, so with no pivoting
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
