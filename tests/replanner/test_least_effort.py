"""The exact method."""

import math
from dataclasses import replace

import numpy as np
import pytest
import quadprog

from replanner import feasible_durations, replan


def solvable(problems):
    return [problem for problem in problems if feasible_durations(problem)]


def test_the_duration_is_the_nearest_feasible_one(draw):
    rng = np.random.default_rng(0)
    for problem in solvable(draw(10, 1500)):
        target = rng.uniform(0.01, 2.0)
        options = [min(max(target, low), high) for low, high in feasible_durations(problem)]
        nearest = min(options, key=lambda duration: abs(duration - target))
        assert replan(problem, target).duration == pytest.approx(nearest, rel=1e-12)


def test_the_cop_is_the_optimum_of_a_fine_qp(draw, staircase, effort):
    pieces, shapes = 80, set()
    for problem in solvable(draw(11, 250, axes=[1])):
        axis, (low, high) = problem.axes[0], feasible_durations(problem)[0]
        if high - low < 0.05:
            continue
        for duration in low + min(high - low, 1.0) * np.array([0.06, 0.5]):
            rows, levels = staircase(problem.omega, axis, duration, pieces)
            best = quadprog.solve_qp(
                np.eye(pieces),
                np.full(pieces, axis.cop_center),
                np.vstack([rows, np.eye(pieces), -np.eye(pieces)]).T,
                np.concatenate([levels, np.repeat([axis.cop_min, -axis.cop_max], pieces)]),
                2,
            )[0]
            plan = replan(problem, duration)
            fine = np.sum((best - axis.cop_center) ** 2) * duration / pieces
            assert 0.98 * fine <= effort(plan)[0] <= fine * (1 + 1e-9)
            cop = plan.cop((np.arange(pieces) + 0.5) * duration / pieces)[:, 0]
            assert np.mean(np.abs(cop - best)) < 0.01 * (axis.cop_max - axis.cop_min)
            ends = plan.cop([0.0, duration])[:, 0]
            shapes.add(
                tuple(np.isclose(ends, axis.cop_max) * 1 - np.isclose(ends, axis.cop_min) * 1)
            )
    assert len(shapes) == 9  # each end free or on either bound


@pytest.mark.parametrize("hard", [False, True])
def test_it_never_costs_more_than_four_knots(draw, effort, hard):
    rng = np.random.default_rng(1)
    for problem in solvable(draw(12, 1200, hard=hard)):
        knots = replan(problem, 10 ** rng.uniform(-4, 3), "bisection")
        exact = replan(problem, knots.duration)
        assert exact.duration == pytest.approx(knots.duration, rel=1e-7)
        assert np.all(effort(exact) <= effort(knots) * (1 + 1e-8) + 1e-14), problem


def test_at_an_end_of_the_set_it_is_bang_bang(draw, check_plan):
    for problem in solvable(draw(13, 400, axes=[1])):
        for end in {end for pair in feasible_durations(problem) for end in pair} - {math.inf}:
            plan = replan(problem, end)
            check_plan(plan, 1e-9)
            cop = plan.cop(np.linspace(0.0, end, 50))[:, 0]
            high = np.isclose(cop, problem.cop_max[0])
            assert np.all(high | np.isclose(cop, problem.cop_min[0]))
            assert np.count_nonzero(np.diff(high)) <= 1


def test_it_stays_accurate_as_an_end_of_the_set_comes_near(draw, check_plan):
    for problem in solvable(draw(14, 80, axes=[1])):
        low = feasible_durations(problem)[0][0]
        for gap in 10.0 ** np.arange(-15, 0, 2):
            check_plan(replan(problem, low + gap), 1e-9)


def test_the_rest_of_a_plan_is_the_plan_from_there(step):
    whole = replan(step, 0.5)
    later = replace(step, com=whole.com(0.2), com_velocity=whole.com_velocity(0.2))
    times = np.linspace(0.0, 0.3, 20)
    np.testing.assert_allclose(replan(later, 0.3).cop(times), whole.cop(0.2 + times), atol=1e-9)


def test_a_long_plan_waits_over_the_cost_centre(step):
    plan = replan(replace(step, cop_center=(0.02, -0.01)), 1e3)
    np.testing.assert_allclose([plan.cop(500.0), plan.com(500.0)], [(0.02, -0.01)] * 2, atol=1e-12)


def test_a_state_at_rest_on_a_bound_waits_there(from_components):
    plan = replan(from_components(3.0, (1.0, 1.0, 1.5, 0.8), -0.1, 0.1), 1e3)
    assert plan.duration == 1e3
    np.testing.assert_allclose(plan.com([0.0, 500.0, 990.0]), 0.1, atol=1e-9)
