"""The promises that the kernels make to a compiled caller, beyond what `replan` shows."""

import math

import numpy as np
import pytest

from replanner import entry
from replanner.kernels import PLAN
from replanner.quadprog_solver import solve_bisection_quadprog
from replanner.record import PLAN_FLOATS


def exact(problem, target, guess, floats):
    return entry.plan_exact(problem.packed, target, floats) > 0.0


def bisection(problem, target, guess, floats):
    return entry.plan_bisection(problem.packed, target, guess, 4, 10, floats) > 0.0


def on_quadprog(problem, target, guess, floats):
    x, y = problem.axes[0], problem.axes[-1]
    plan = floats.view(PLAN)[0]
    return solve_bisection_quadprog(problem.omega, x, y, target, guess, 4, 10, plan)


def motion(floats):
    values = np.empty((3, 9, 2))
    for quantity in range(3):
        entry.sample_plan(floats, quantity, np.linspace(0.0, 0.8, 9), values[quantity])
    return values


@pytest.mark.parametrize("solve", [exact, bisection, on_quadprog])
def test_a_failure_leaves_the_last_plan_as_it_was(step, from_components, solve):
    floats = np.zeros(PLAN_FLOATS)
    assert solve(step, 0.3, 0.8, floats)
    before = motion(floats)
    falling = from_components(3.0, (1.2, 0.5, 0.5, 0.5), -0.1, 0.1)
    for problem, target in [(falling, 0.5), *((step, t) for t in (0.0, -1.0, math.nan, math.inf))]:
        assert not solve(problem, target, 0.8, floats)
        np.testing.assert_array_equal(motion(floats), before)


@pytest.mark.parametrize("solve", [bisection, on_quadprog])
@pytest.mark.parametrize("guess", [0.2, 0.0, -1.0, math.nan, math.inf])
def test_a_bad_guess_matters_only_if_the_target_is_infeasible(step, solve, guess):
    assert solve(step, 0.8, guess, np.zeros(PLAN_FLOATS))
    assert not solve(step, 0.1, guess, np.zeros(PLAN_FLOATS))


@pytest.mark.parametrize("solve", [exact, bisection, on_quadprog])
@pytest.mark.parametrize("target", [0.3, 0.8, 3.0])
def test_what_was_in_the_record_changes_no_bit(step, solve, target):
    clean, dirty = np.zeros(PLAN_FLOATS), np.full(PLAN_FLOATS, math.nan)
    assert solve(step, target, 0.8, clean)
    assert solve(step, target, 0.8, dirty)
    np.testing.assert_array_equal(motion(clean), motion(dirty))
