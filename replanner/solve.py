"""The library's two questions: which durations are feasible, and what is the plan for a target."""

import math
from collections.abc import Callable
from numbers import Integral
from typing import Any, Literal

from numba import typeof
from numpy import empty

from replanner.axis import moments, scale
from replanner.entry import find_bracket, is_feasible, list_intervals, plan_bisection, plan_exact
from replanner.packing import PLAN_FLOATS, Array, unpack
from replanner.plan import Plan
from replanner.problem import Problem, read_number
from replanner.quadprog_solver import solve_bisection_quadprog
from replanner.record import MAX_BREAKS, MAX_NODES, PLAN

_NODES, _ITERATIONS = 4, 10  # the paper's P and N
MAX_ITERATIONS = 60  # a double has no more digits to halve
_SHORTEST, _LONGEST = 1e-9, 1e6  # s
_LONG_STEP = 10.0  # ωT from which the pendulum makes much of a rounding error

_Search = Callable[[Array, float, float, int, int, Array], float]


class InfeasibleError(Exception):
    """The problem is well formed, but no duration is feasible."""


def feasible_durations(problem: Problem) -> list[tuple[float, float]]:
    """Every duration in s in which a CoP inside the box can reach the final state.

    The `(low, high)` pairs are sorted and include their ends. `high` may be `math.inf` or equal
    `low`; `low` is 0 when every short duration is feasible.
    """
    intervals = empty((MAX_BREAKS + 1, 2))
    count = list_intervals(_packed(problem), empty(PLAN_FLOATS), intervals)
    return [(low, high) for low, high in intervals[:count].tolist()]


def replan(
    problem: Problem,
    target: float,
    method: Literal["exact", "bisection"] = "exact",
    guess: float | None = None,
    nodes: int = _NODES,
    iterations: int = _ITERATIONS,
    solver: Literal["compiled", "quadprog"] = "compiled",
) -> Plan:
    """Plan the feasible duration nearest to `target` s, with the least-effort CoP.

    "exact" projects the target on `feasible_durations`, and its CoP is the continuous optimum.

    "bisection" is the paper's method: a CoP that is linear between `nodes` nodes, and `iterations`
    halvings between the target and `guess`, a duration known to be feasible. With no guess, or one
    that leads nowhere, it starts from the closed form; if so few nodes still find no sound plan,
    the exact one is returned, and `Plan.method` says so.

    Raises InfeasibleError if no duration is feasible, and ValueError for a malformed argument.
    """
    # Plain values in range skip the calls that would cost as much as the solve.
    packed = problem.packed if type(problem) is Problem else _packed(problem)
    if not (type(target) is float and _SHORTEST <= target <= _LONGEST):
        target = _read_duration("target", target)
    if guess is not None and not (type(guess) is float and _SHORTEST <= guess <= _LONGEST):
        guess = _read_duration("guess", guess)
    if nodes is not _NODES or iterations is not _ITERATIONS or solver != "compiled":
        nodes, iterations = _read_options(method, nodes, iterations, solver)

    plan = Plan()
    plan._floats = floats = empty(PLAN_FLOATS)
    duration = 0.0
    if method != "exact":
        if method != "bisection":
            raise ValueError(f"method must be 'exact' or 'bisection', not {method!r}")
        search: _Search = plan_bisection if solver == "compiled" else _search_on_quadprog
        duration = search(packed, target, guess or 0.0, nodes, iterations, floats)
        if not duration:
            near, guess = find_bracket(packed, target, nodes, floats)
            duration = guess and search(packed, near, guess, nodes, iterations, floats)
        if duration * problem.omega > _LONG_STEP and _balances_on_a_bound(problem, duration):
            duration = 0.0
    if not duration:
        method, duration = "exact", _plan_exact(packed, target, floats)
        if not duration:
            raise InfeasibleError("no CoP inside the box reaches the final state, in any duration")
    plan.problem, plan.duration, plan.method = problem, duration, method
    return plan


def _plan_exact(*arguments: Array | float) -> float:
    """Put the compiled code in this function's place: numba's dispatch is a tenth of a replan."""
    global _plan_exact
    dispatcher: Any = plan_exact
    _plan_exact = dispatcher.compile(tuple(map(typeof, arguments)))
    return _plan_exact(*arguments)


def _search_on_quadprog(
    packed: Array, target: float, guess: float, nodes: int, iterations: int, floats: Array
) -> float:
    omega, x, y = unpack(packed.tolist())
    plan = floats.view(PLAN)[0]
    if not solve_bisection_quadprog(omega, x, y, target, guess, nodes, iterations, plan):
        return 0.0
    duration = float(plan["duration"])
    return duration if is_feasible(packed, duration, floats) else 0.0


def _balances_on_a_bound(problem: Problem, duration: float) -> bool:
    """Whether the pendulum must wait on a bound, where a QP's tolerance would let it topple in."""
    decay = math.exp(-problem.omega * duration)
    for axis in problem.axes:
        scaled = scale(problem.omega, axis)
        gaps = moments(scaled, decay, 1.0 - decay, 0.0) + moments(scaled, decay, 1.0 - decay, 1.0)
        if min(map(abs, gaps)) < 1e3 * scaled.slack:
            return True
    return False


def _packed(problem: Problem) -> Array:
    if not isinstance(problem, Problem):
        raise ValueError(f"problem must be a replanner.Problem, not a {type(problem).__name__}")
    return problem.packed


def _read_duration(name: str, value: object) -> float:
    seconds = read_number(name, value, 0.0, _LONGEST)
    if seconds == 0.0:
        raise ValueError(f"{name} must be above 0 s")
    return max(seconds, _SHORTEST)


def _read_options(method: str, nodes: object, iterations: object, solver: str) -> tuple[int, int]:
    if solver not in ("compiled", "quadprog"):
        raise ValueError(f"solver must be 'compiled' or 'quadprog', not {solver!r}")
    if solver == "quadprog" and method == "exact":
        raise ValueError("solver='quadprog' needs method='bisection': 'exact' solves no QP")
    return (
        _read_count("nodes", nodes, 2, MAX_NODES),
        _read_count("iterations", iterations, 1, MAX_ITERATIONS),
    )


def _read_count(name: str, value: object, low: int, high: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or not low <= int(value) <= high:
        raise ValueError(f"{name} must be a whole number from {low} to {high}, not {value!r}")
    return int(value)
