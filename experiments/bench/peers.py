"""Other ways to solve the replanning problem, each set up as well as we know how.

All three get the paper's discretisation ready made by compiled code, in scaled units, with whatever
does not depend on the duration prepared once. Each returns a duration in s, or NaN for a failure.
"""

import math
import time
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.optimize import minimize

from replanner.axis import Axis
from replanner.compiler.records import Floats
from replanner.quadprog_solver import EQUALITIES, HoldQP, bisect

NODES, ITERATIONS = 4, 10  # the paper's P and N

_EFFORT_WEIGHT = 1e-4  # small beside the duration's squared error, which comes first
_TOLERANCE = 1e-6  # SciPy's default; a tighter one ends nearer the optimum, and later
_DIFFERENCE_STEP = 1e-7  # s, for the finite difference in the duration


class Stopwatch:
    """Adds up the time spent inside the functions that it wraps."""

    def __init__(self) -> None:
        self.nanoseconds = 0

    def wrap(self, function: Callable[..., Any]) -> Callable[..., Any]:
        def timed(*arguments: Any) -> Any:
            start = time.perf_counter_ns()
            result = function(*arguments)
            self.nanoseconds += time.perf_counter_ns() - start
            return result

        return timed


Peer = Callable[..., float]  # with the arguments of `bisect_on_quadprog`


def bisect_on_quadprog(
    omega: float, x: Axis, y: Axis, target: float, guess: float, watch: Stopwatch | None = None
) -> float:
    """The paper's bisection on quadprog, with the Hessian factorised beforehand."""
    program = HoldQP(omega, x, y, NODES)
    solve = watch.wrap(program.solve) if watch else program.solve
    duration, solution = bisect(program, solve, target, guess, ITERATIONS)
    return math.nan if solution is None else duration


def make_bisection_on_daqp() -> Peer | None:
    """The bisection on DAQP, with one workspace and simple bounds. None if it is not installed."""
    try:
        import daqp
    except ImportError:
        return None
    size = 2 * NODES
    at_rest = Axis(0.0, 0.0, 0.0, 0.0, -1.0, 1.0, 0.0)
    first = HoldQP(1.0, at_rest, at_rest, NODES)
    first.set_duration(1.0)
    lower, upper = np.append(-np.ones(size), np.zeros(EQUALITIES)), np.zeros(size + EQUALITIES)
    sense = np.array([0] * size + [5] * EQUALITIES, dtype=np.intc)  # 5 marks an equality
    model = daqp.Model()
    model.setup(first.hessian, np.zeros(size), first.rows[:EQUALITIES], upper, lower, sense)

    def bisect_on_daqp(
        omega: float, x: Axis, y: Axis, target: float, guess: float, watch: Stopwatch | None = None
    ) -> float:
        program = HoldQP(omega, x, y, NODES)
        rows, rhs = program.rows[:EQUALITIES], program.rhs[:EQUALITIES]
        lower[:size], upper[:size] = _bounds(x, y)

        def call() -> Floats | None:
            if model.update(None, None, rows, upper, lower) < 0:
                return None
            solution, _, status, _ = model.solve()
            return solution if status > 0 else None

        timed_call = watch.wrap(call) if watch else call

        def solve() -> Floats | None:
            lower[size:] = upper[size:] = rhs
            return timed_call()

        duration, solution = bisect(program, solve, target, guess, ITERATIONS)
        return math.nan if solution is None else duration

    return bisect_on_daqp


def solve_nlp(
    omega: float, x: Axis, y: Axis, target: float, guess: float, watch: Stopwatch | None = None
) -> float:
    """SLSQP on the nodes and the duration together, with gradients, from the guess's own optimum.

    `watch` gets SciPy's time less that of our callbacks.
    """
    program = HoldQP(omega, x, y, NODES)
    rows, rhs = program.rows[:EQUALITIES], program.rhs[:EQUALITIES]

    def cost(z: Floats) -> tuple[float, Floats]:
        gradient = np.empty(len(z))
        gradient[:-1] = _EFFORT_WEIGHT * (program.hessian @ z[:-1])
        gradient[-1] = z[-1] - target
        return 0.5 * (gradient[:-1] @ z[:-1] + gradient[-1] ** 2), gradient

    def residual(z: Floats, offset: float = 0.0) -> Floats:
        program.set_duration(z[-1] + offset)
        return rows @ z[:-1] - rhs

    def jacobian(z: Floats) -> Floats:
        result = np.empty((EQUALITIES, len(z)))
        result[:, -1] = (residual(z, _DIFFERENCE_STEP) - residual(z)) / _DIFFERENCE_STEP
        result[:, :-1] = rows
        return result

    program.set_duration(guess)
    optimum = program.solve()
    start = np.append(np.zeros(2 * NODES) if optimum is None else optimum, guess)
    bounds = [*zip(*_bounds(x, y), strict=True), (1e-3, None)]
    callbacks = Stopwatch()
    wrap = callbacks.wrap if watch else lambda function: function
    constraint = {"type": "eq", "fun": wrap(residual), "jac": wrap(jacobian)}
    options = {"jac": True, "bounds": bounds, "tol": _TOLERANCE}
    began = time.perf_counter_ns()
    result = minimize(wrap(cost), start, method="SLSQP", constraints=constraint, **options)
    if watch:
        watch.nanoseconds += time.perf_counter_ns() - began - callbacks.nanoseconds
    return float(result.x[-1]) if result.success else math.nan


def _bounds(x: Axis, y: Axis) -> tuple[list[float], list[float]]:
    """The bounds of `HoldQP`'s variables."""
    lows = [(axis.cop_min - axis.cop_center) / (axis.cop_max - axis.cop_min) for axis in (x, y)]
    lower = [low for low in lows for _ in range(NODES)]
    return lower, [low + 1.0 for low in lower]
