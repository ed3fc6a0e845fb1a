"""The paper's bisection on a general QP solver: quadprog, which is Goldfarb and Idnani's method.

The QP is the paper's, with 2P variables and 4P + 4 constraints. Only its four equalities depend on
the duration, and compiled code writes those, so nearly all the time goes to the solver.
"""

import functools
import math
from collections.abc import Callable

import numpy as np
import quadprog

from replanner.axis import Axis, UnitAxis, moments, scale, unpack
from replanner.compiler.jit import compiled, kernel
from replanner.compiler.records import Floats
from replanner.hold import Quadrature, discretize, effort_matrix, qp_is_feasible, store_nodes
from replanner.hold_qp import solve_qp
from replanner.record import MAX_NODES, PLAN_FLOATS, PlanRecord, as_plan

# quadprog can cycle, or call a feasible problem inconsistent, when bounds are met exactly.
_BOUND_RELAXATION = 1e-9
_CONVERGED = 1e-14  # of the CoP range: an end-state error that is only rounding
EQUALITIES = 4


class HoldQP:
    """The paper's QP for both axes: minimise ½ uᵀHu such that `rows @ u ≥ rhs`.

    The first `EQUALITIES` rows hold with equality. u is the x nodes and then the y nodes, measured
    from the effort's centre in units of the CoP range.
    """

    def __init__(self, omega: float, x: Axis, y: Axis, nodes: int) -> None:
        self.nodes = nodes
        self.hessian, self._inverse_factor, rows = _constant_parts(nodes)
        self.rows = rows.copy()
        self.rhs = np.empty(len(rows))
        self._linear = np.zeros(2 * nodes)
        self.packed = np.array((omega, *x, *y))
        self._workspace = np.empty(PLAN_FLOATS)

    def set_duration(self, duration: float) -> None:
        self._feasible = _assemble(self.packed, duration, self.rows, self.rhs, self._workspace)

    def solve(self) -> Floats | None:
        """The optimum by quadprog, or None if the QP is infeasible."""
        try:
            solution = quadprog.solve_qp(
                self._inverse_factor, self._linear, self.rows.T, self.rhs, EQUALITIES, True
            )[0]
        except ValueError:
            return None
        return solution if self._feasible else None  # else only the relaxed bounds allow it


def bisect(
    program: HoldQP,
    solve: Callable[[], Floats | None],
    target: float,
    guess: float,
    iterations: int,
) -> tuple[float, Floats | None]:
    """The duration that the paper's search ends on, and its solution if it has one."""
    program.set_duration(target)
    best = solve()
    if best is not None or not 0.0 < guess < math.inf:
        return target, best
    feasible, infeasible = guess, target
    for _ in range(iterations):
        trial = 0.5 * (feasible + infeasible)
        program.set_duration(trial)
        solution = solve()
        if solution is None:
            infeasible = trial
        else:
            feasible, best = trial, solution
    if best is None:
        program.set_duration(guess)
        best = solve()
    return feasible, best


def solve_bisection_quadprog(
    omega: float,
    x: Axis,
    y: Axis,
    target: float,
    guess: float,
    nodes: int,
    iterations: int,
    plan: PlanRecord,
) -> bool:
    """`kernels.solve_bisection` on quadprog, to be called from Python."""
    if not (0.0 < target < math.inf and 2 <= nodes <= MAX_NODES):
        return False
    program = HoldQP(omega, x, y, nodes)
    duration, solution = bisect(program, program.solve, target, guess, iterations)
    if solution is None:
        return False
    _store(program.packed, duration, solution, plan)
    return True


@functools.cache
def _constant_parts(nodes: int) -> tuple[Floats, Floats, Floats]:
    hessian = np.kron(np.eye(2), effort_matrix(nodes)).astype(np.float64)
    inverse_factor = np.triu(np.linalg.inv(np.linalg.cholesky(hessian).T))
    identity = np.eye(2 * nodes)
    rows = np.vstack([np.zeros((EQUALITIES, 2 * nodes)), identity, -identity])
    return hessian, inverse_factor, rows


@kernel
def _assemble(
    packed: Floats, duration: float, rows: Floats, rhs: Floats, workspace: Floats
) -> bool:
    """Write the constraints, and say whether the true bounds can meet them."""
    omega, x, y = unpack(packed)
    plan = as_plan(workspace)
    nodes = rows.shape[1] // 2
    hold = discretize(omega * duration, nodes, plan)
    # The sum and difference of the two equalities, each of order one however short the step is.
    per_sum = 1.0 / hold.rise
    per_difference = per_sum * per_sum
    for index in range(2):
        axis = scale(omega, y if index else x)
        alpha, beta = moments(axis, hold.decay, hold.rise, axis.center)
        rhs[2 * index] = (alpha + beta) * per_sum
        rhs[2 * index + 1] = (alpha - beta) * per_difference
        for node in range(nodes):
            a, b = plan.weight[node], plan.weight[nodes - 1 - node]
            column = index * nodes + node
            rows[2 * index, column] = (a + b) * per_sum
            rows[2 * index + 1, column] = (a - b) * per_difference
            rhs[EQUALITIES + column] = -axis.center - _BOUND_RELAXATION
            rhs[EQUALITIES + 2 * nodes + column] = axis.center - 1.0 - _BOUND_RELAXATION
    return qp_is_feasible(scale(omega, x), hold, plan) and qp_is_feasible(
        scale(omega, y), hold, plan
    )


@kernel
def _store(packed: Floats, duration: float, solution: Floats, plan: PlanRecord) -> None:
    omega, x, y = unpack(packed)
    scaled = scale(omega, x), scale(omega, y)
    nodes = len(solution) // 2
    hold = discretize(omega * duration, nodes, plan)
    for index in range(2):
        for node in range(nodes):
            value = scaled[index].center + solution[index * nodes + node]
            plan.solution[index, node] = min(max(value, 0.0), 1.0)
        if not _correct_end_state(scaled[index], hold, plan, index):
            solve_qp(scaled, hold, plan)  # on the feasible set's edge, where the CoP is unique
            break
    plan.duration = duration
    store_nodes(omega, x, y, scaled, hold, plan)


@compiled
def _correct_end_state(axis: UnitAxis, hold: Quadrature, plan: PlanRecord, index: int) -> bool:
    """Let the free nodes make up for those that were clipped back to the true bounds.

    Even an error of 1e-9 would start the next plan outside the feasible set. Returns False if the
    free nodes cannot do it.
    """
    values, last = plan.solution[index], hold.nodes - 1
    alpha, beta = moments(axis, hold.decay, hold.rise, 0.0)
    evens = mixed = odds = 0.0
    for node in range(hold.nodes):
        a, b = plan.weight[node], plan.weight[last - node]
        alpha, beta = alpha - a * values[node], beta - b * values[node]
        if 0.0 < values[node] < 1.0:
            evens, mixed, odds = evens + (a + b) ** 2, mixed + a * a - b * b, odds + (a - b) ** 2
    if max(abs(alpha), abs(beta)) <= _CONVERGED:
        return True
    determinant = evens * odds - mixed * mixed
    if not determinant > 1e-9 * evens * odds:  # fewer than two are free
        return False
    even = (odds * (alpha + beta) - mixed * (alpha - beta)) / determinant
    odd = (evens * (alpha - beta) - mixed * (alpha + beta)) / determinant
    for node in range(hold.nodes):
        a, b = plan.weight[node], plan.weight[last - node]
        if 0.0 < values[node] < 1.0:
            values[node] += even * (a + b) + odd * (a - b)
            if not 0.0 <= values[node] <= 1.0:
                return False
    return True
