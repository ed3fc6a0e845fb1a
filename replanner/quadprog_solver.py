"""The paper's bisection on a general QP solver: quadprog, which is Goldfarb and Idnani's method.

The QP is the paper's, with 2P variables and 4P + 4 constraints. Only its four equalities depend on
the duration, and compiled code writes those, so nearly all the time goes to the solver.
"""

import functools
import math
from collections.abc import Callable

import numpy as np
import quadprog

from replanner.axis import Axis, Scaled, moments, scale
from replanner.compiler.jit import compiled, kernel
from replanner.hold import Hold, can_reach, effort_matrix, store_hold, weigh_nodes
from replanner.hold_qp import solve_hold
from replanner.packing import PLAN_FLOATS, Array, as_plan, unpack
from replanner.record import MAX_NODES, PlanRecord

# quadprog can cycle, or call a feasible problem inconsistent, when bounds are met exactly.
_WIDER = 1e-9
_MET = 1e-14  # of the CoP range: an end state missed by no more than rounding
EQUALITIES = 4


class HoldProgram:
    """Minimise ½ uᵀHu with `rows @ u` equal to `levels` in the first four rows, above in the rest.

    u is the x nodes then the y nodes, from the cost's centre, in CoP ranges.
    """

    def __init__(self, omega: float, x: Axis, y: Axis, nodes: int) -> None:
        self.nodes = nodes
        self.hessian, self._inverse_factor, rows = _constant_parts(nodes)
        self.rows = rows.copy()
        self.levels = np.empty(len(rows))
        self._linear = np.zeros(2 * nodes)
        self._packed = np.array((omega, *x, *y))
        self._scratch = np.empty(PLAN_FLOATS)

    def set_duration(self, duration: float) -> None:
        self._in_reach = _assemble(self._packed, duration, self.rows, self.levels, self._scratch)

    def solve(self) -> Array | None:
        """The optimum by quadprog, or None if the QP is infeasible."""
        try:
            solution = quadprog.solve_qp(
                self._inverse_factor, self._linear, self.rows.T, self.levels, EQUALITIES, True
            )[0]
        except ValueError:
            return None
        return solution if self._in_reach else None  # else only the wider bounds allow it

    def store(self, duration: float, solution: Array, plan: PlanRecord) -> None:
        _store(self._packed, duration, solution, plan)


def bisect(
    program: HoldProgram,
    solve: Callable[[], Array | None],
    target: float,
    guess: float,
    iterations: int,
) -> tuple[float, Array | None]:
    """The duration that the paper's search ends on, and its solution if it has one."""
    program.set_duration(target)
    best = solve()
    if best is not None or not 0.0 < guess < math.inf:
        return target, best
    good, bad = guess, target
    for _ in range(iterations):
        trial = 0.5 * (good + bad)
        program.set_duration(trial)
        solution = solve()
        if solution is None:
            bad = trial
        else:
            good, best = trial, solution
    if best is None:
        program.set_duration(guess)
        best = solve()
    return good, best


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
    program = HoldProgram(omega, x, y, nodes)
    duration, solution = bisect(program, program.solve, target, guess, iterations)
    if solution is None:
        return False
    program.store(duration, solution, plan)
    return True


@functools.cache
def _constant_parts(nodes: int) -> tuple[Array, Array, Array]:
    hessian = np.kron(np.eye(2), effort_matrix(nodes)).astype(np.float64)
    inverse_factor = np.triu(np.linalg.inv(np.linalg.cholesky(hessian).T))
    identity = np.eye(2 * nodes)
    rows = np.vstack([np.zeros((EQUALITIES, 2 * nodes)), identity, -identity])
    return hessian, inverse_factor, rows


@kernel
def _assemble(packed: Array, duration: float, rows: Array, levels: Array, scratch: Array) -> bool:
    """Write the constraints, and say whether the true bounds can meet them."""
    omega, x, y = unpack(packed)
    plan = as_plan(scratch)
    nodes = rows.shape[1] // 2
    hold = weigh_nodes(omega * duration, nodes, plan)
    # The sum and difference of the two equalities, each of order one however short the step is.
    per_sum = 1.0 / hold.rise
    per_difference = per_sum * per_sum
    for index in range(2):
        axis = scale(omega, y if index else x)
        alpha, beta = moments(axis, hold.decay, hold.rise, axis.center)
        levels[2 * index] = (alpha + beta) * per_sum
        levels[2 * index + 1] = (alpha - beta) * per_difference
        for node in range(nodes):
            a, b = plan.weight[node], plan.weight[nodes - 1 - node]
            column = index * nodes + node
            rows[2 * index, column] = (a + b) * per_sum
            rows[2 * index + 1, column] = (a - b) * per_difference
            levels[EQUALITIES + column] = -axis.center - _WIDER
            levels[EQUALITIES + 2 * nodes + column] = axis.center - 1.0 - _WIDER
    return can_reach(scale(omega, x), hold, plan) and can_reach(scale(omega, y), hold, plan)


@kernel
def _store(packed: Array, duration: float, solution: Array, plan: PlanRecord) -> None:
    omega, x, y = unpack(packed)
    scaled = scale(omega, x), scale(omega, y)
    nodes = len(solution) // 2
    hold = weigh_nodes(omega * duration, nodes, plan)
    for index in range(2):
        for node in range(nodes):
            value = scaled[index].center + solution[index * nodes + node]
            plan.solution[index, node] = min(max(value, 0.0), 1.0)
        if not _meet_end_state(scaled[index], hold, plan, index):
            solve_hold(scaled, hold, plan)  # on the edge of the set, where only one CoP is left
            break
    plan.duration = duration
    store_hold(omega, x, y, scaled, hold, plan)


@compiled
def _meet_end_state(axis: Scaled, hold: Hold, plan: PlanRecord, index: int) -> bool:
    """Let the free nodes make up for those that were clipped back to the true bounds.

    Even a miss of 1e-9 would start the next plan outside the feasible set.
    """
    values, last = plan.solution[index], hold.nodes - 1
    alpha, beta = moments(axis, hold.decay, hold.rise, 0.0)
    evens = mixed = odds = 0.0
    for node in range(hold.nodes):
        a, b = plan.weight[node], plan.weight[last - node]
        alpha, beta = alpha - a * values[node], beta - b * values[node]
        if 0.0 < values[node] < 1.0:
            evens, mixed, odds = evens + (a + b) ** 2, mixed + a * a - b * b, odds + (a - b) ** 2
    if max(abs(alpha), abs(beta)) <= _MET:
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
