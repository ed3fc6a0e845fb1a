"""The library's two questions: which durations are feasible, and what is the plan for a target."""

import math
from numbers import Integral
from typing import Any, Literal

from numba import typeof
from numpy import empty

from replanner.axis import moments, scale, unpack
from replanner.compiler.records import Floats
from replanner.entry import find_bracket, is_feasible, list_intervals, plan_bisection, plan_exact
from replanner.plan import Plan
from replanner.problem import Problem, ProblemError, read_number
from replanner.quadprog_solver import solve_bisection_quadprog
from replanner.record import MAX_BREAKS, MAX_NODES, PLAN_FLOATS, as_plan

_NODES, _ITERATIONS = 4, 10  # the paper's P and N
MAX_ITERATIONS = 60  # a double has no more digits to halve
_SHORTEST, _LONGEST = 1e-9, 1e6  # s
_LONG_STEP = 10.0  # ωT beyond which the unstable pendulum amplifies rounding errors too much


class InfeasibleError(Exception):
    """The problem is well formed, but no duration is feasible."""


def feasible_durations(problem: Problem) -> list[tuple[float, float]]:
    """Find every duration in which a CoP inside the box can reach the final state.

    Args:
        problem: The two states and the box.

    Returns:
        Closed intervals `(low, high)` in s, in rising order; none if no duration is feasible.
        `high` may be `math.inf` or equal `low`. `low` is 0 if every short duration is feasible.

    Raises:
        ProblemError: `problem` is not a `Problem`.

    Examples:
        >>> step = Problem(3.13, -0.07, 0.25, 0.07, 0.25, cop_min=-0.1, cop_max=0.1)
        >>> [(round(low, 2), high) for low, high in feasible_durations(step)]
        [(0.46, inf)]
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
    """Plan the feasible duration nearest to a target, with the least-effort centre of pressure.

    It finds the duration T in `feasible_durations(problem)` that is nearest to `target`, and then
    the centre of pressure (CoP) u that takes the pendulum to its final state in that time:

        minimise ∫(u − cop_center)² dt    such that    c̈ = ω²(c − u),    cop_min ≤ u ≤ cop_max.

    Args:
        problem: The two states and the box.
        target: The duration that is wanted, s; above 0 and at most 10⁶.
        method: "exact" solves both steps in closed form, and its CoP is the continuous optimum.
            "bisection" is the paper's method: it halves the interval between `target` and `guess`,
            with a CoP that is linear between a few nodes. If those nodes find no sound plan, the
            exact one is returned, and `Plan.method` says so.
        guess: For the bisection, a duration that is known to be feasible, s. With none, or one
            that leads nowhere, the bisection starts from the closed form's duration.
        nodes: For the bisection, how many nodes the CoP has, from 2 to 16.
        iterations: For the bisection, how many times the interval is halved, from 1 to 60.
        solver: For the bisection, our "compiled" QP solver or the "quadprog" library.

    Returns:
        The plan: its duration, and the CoP and the centre of mass at any time in it.

    Raises:
        InfeasibleError: No duration is feasible.
        ProblemError: An argument is malformed or out of range.

    Examples:
        A step that is asked for in 0.1 s takes as long as the sole needs:

        >>> step = Problem(3.13, -0.07, 0.25, 0.07, 0.25, cop_min=-0.1, cop_max=0.1)
        >>> plan = replan(step, target=0.1)
        >>> round(plan.duration, 2), plan.cop(0.0).round(2).tolist()
        (0.46, [-0.1])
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
            raise ProblemError(f"method must be 'exact' or 'bisection', not {method!r}")
        search = plan_bisection if solver == "compiled" else _search_on_quadprog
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


def _plan_exact(*arguments: Floats | float) -> float:
    """Replace this function by the compiled code: numba's dispatch is a tenth of a replan."""
    global _plan_exact
    dispatcher: Any = plan_exact
    _plan_exact = dispatcher.compile(tuple(map(typeof, arguments)))
    return _plan_exact(*arguments)


def _search_on_quadprog(
    packed: Floats, target: float, guess: float, nodes: int, iterations: int, floats: Floats
) -> float:
    omega, x, y = unpack(packed.tolist())
    plan = as_plan(floats)
    if not solve_bisection_quadprog(omega, x, y, target, guess, nodes, iterations, plan):
        return 0.0
    duration = float(plan["duration"])
    return duration if is_feasible(packed, duration, floats) else 0.0


def _balances_on_a_bound(problem: Problem, duration: float) -> bool:
    """Whether the pendulum must wait on a bound, where an error of a QP's tolerance topples it."""
    decay = math.exp(-problem.omega * duration)
    for axis in problem.axes:
        scaled = scale(problem.omega, axis)
        gaps = moments(scaled, decay, 1.0 - decay, 0.0) + moments(scaled, decay, 1.0 - decay, 1.0)
        if min(map(abs, gaps)) < 1e3 * scaled.tolerance:
            return True
    return False


def _packed(problem: Problem) -> Floats:
    if not isinstance(problem, Problem):
        raise ProblemError(f"problem must be a replanner.Problem, not a {type(problem).__name__}")
    return problem.packed


def _read_duration(name: str, value: object) -> float:
    seconds = read_number(name, value, 0.0, _LONGEST)
    if seconds == 0.0:
        raise ProblemError(f"{name} must be above 0 s")
    return max(seconds, _SHORTEST)


def _read_options(method: str, nodes: object, iterations: object, solver: str) -> tuple[int, int]:
    if solver not in ("compiled", "quadprog"):
        raise ProblemError(f"solver must be 'compiled' or 'quadprog', not {solver!r}")
    if solver == "quadprog" and method == "exact":
        raise ProblemError("solver='quadprog' needs method='bisection': 'exact' solves no QP")
    return (
        _read_count("nodes", nodes, 2, MAX_NODES),
        _read_count("iterations", iterations, 1, MAX_ITERATIONS),
    )


def _read_count(name: str, value: object, low: int, high: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or not low <= int(value) <= high:
        raise ProblemError(f"{name} must be a whole number from {low} to {high}, not {value!r}")
    return int(value)
