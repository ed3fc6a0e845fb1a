"""The paper's method, compiled and on quadprog."""

import numpy as np
import pytest
import quadprog

from replanner import Problem, feasible_durations, replan

SOLVERS = ["compiled", "quadprog"]


def solve_by_numerical_quadrature(problem, duration, shares):
    """The first-order-hold QP of a one-axis problem, built from scratch; None if infeasible."""
    axis, omega, size = problem.axes[0], problem.omega, len(shares)
    points, weights = np.polynomial.legendre.leggauss(10)
    knots = shares * duration
    half = np.diff(knots)[:, None] / 2
    times, weights = (knots[:-1, None] + half * (points + 1)).ravel(), (half * weights).ravel()
    hats = np.array([np.interp(times, knots, unit) for unit in np.eye(size)])
    rows = omega * (weights * np.exp([-omega * times, omega * (times - duration)])) @ hats.T
    decay = np.exp(-omega * duration)
    lead, final_lead = axis.velocity / omega, axis.final_velocity / omega
    levels = [
        axis.com + lead - decay * (axis.final_com + final_lead),
        axis.final_com - final_lead - decay * (axis.com - lead),
        *np.repeat([axis.cop_min, -axis.cop_max], size),
    ]
    hessian = (hats * weights) @ hats.T
    constraints = np.vstack([rows, np.eye(size), -np.eye(size)]).T
    linear = hessian @ np.full(size, axis.cop_center)
    try:
        return quadprog.solve_qp(hessian, linear, constraints, np.array(levels), 2)[0]
    except ValueError:
        return None


def test_four_nodes_are_not_uniform(step):
    np.testing.assert_allclose(replan(step, 0.8, "bisection").knots, [0.0, 0.2, 0.6, 0.8])


@pytest.mark.parametrize("nodes", [2, 3, 4, 5, 8, 16])
def test_the_qp_against_quadprog_on_numerical_quadrature(draw, step, nodes):
    shares = replan(step, 0.8, "bisection", nodes=nodes).knots / 0.8
    assert len(shares) == nodes
    rng = np.random.default_rng(nodes)
    refused = bounded = 0
    for problem in filter(feasible_durations, draw(20 + nodes, 400, axes=[1])):
        target = feasible_durations(problem)[0][0] * (1 + 10 ** rng.uniform(-2.5, 0))
        plan = replan(problem, target, "bisection", nodes=nodes)
        expected = solve_by_numerical_quadrature(problem, target, shares)
        assert (plan.duration == target and plan.method == "bisection") == (expected is not None)
        if expected is None:
            refused += 1
        else:
            np.testing.assert_allclose(plan.cop(plan.knots)[:, 0], expected, atol=1e-7)
            bounded += np.isclose(expected.max(), problem.cop_max[0])
    assert refused > 10
    assert bounded > 10 or nodes == 2  # two nodes have no freedom left to press on a bound


@pytest.mark.parametrize("nodes", [4, 9])
def test_both_solvers_end_on_the_same_plan(draw, nodes):
    rng = np.random.default_rng(2)
    for problem in filter(feasible_durations, draw(30, 500)):
        options = {"guess": rng.uniform(0.2, 1.5), "nodes": nodes}
        target = rng.uniform(0.02, 2.0)
        ours, theirs = (replan(problem, target, "bisection", solver=s, **options) for s in SOLVERS)
        assert ours.duration == theirs.duration
        np.testing.assert_allclose(ours.cop(ours.knots), theirs.cop(ours.knots), atol=1e-6)


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("iterations", [1, 4, 10, 20])
def test_each_iteration_halves_the_distance_to_the_edge(step, solver, iterations):
    edge = replan(step, 0.1, "bisection", guess=0.8, iterations=50).duration
    plan = replan(step, 0.1, "bisection", guess=0.8, iterations=iterations, solver=solver)
    cell = 0.7 / 2**iterations
    assert plan.duration == pytest.approx(0.1 + cell * np.ceil((edge - 0.1) / cell), abs=1e-12)


def test_more_nodes_close_in_on_the_exact_edge(step):
    forward = step.along(0)
    edge = feasible_durations(forward)[0][0]
    gaps = [replan(forward, 0.1, "bisection", nodes=nodes).duration - edge for nodes in (2, 4, 16)]
    assert gaps[0] > gaps[1] > gaps[2] > 0.0
    assert gaps[2] < 1e-3


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("guess", [None, 0.05])
def test_with_no_feasible_guess_it_still_finds_the_edge(step, solver, guess):
    edge = replan(step, 0.1, "bisection", guess=0.8, iterations=50).duration
    plan = replan(step, 0.1, "bisection", guess=guess, solver=solver)
    assert plan.method == "bisection"
    assert plan.duration == pytest.approx(edge, abs=1e-4)


def test_it_can_stop_at_the_wrong_interval(from_components):
    problem = from_components(3.0, (0.85, -0.5, 1.5, 0.1), -0.1, 0.1)
    (_, near), (far, _) = feasible_durations(problem)
    assert replan(problem, near + 0.05).duration == near
    assert replan(problem, near + 0.05, "bisection", guess=3.0).duration >= far


def test_a_duration_that_only_bang_bang_reaches_gets_the_exact_plan(from_components):
    x = from_components(3.0, (0.85, -0.5, 1.5, 0.1), -0.1, 0.1)
    shortest = feasible_durations(x)[0][0]
    decay = np.exp(-3.0 * shortest)
    y = from_components(3.0, (1.0, 0.0, 1.0, 1.0 - decay), -0.1, 0.1)  # that duration alone
    plan = replan(Problem(3.0, *zip(*x.axes, *y.axes, strict=True)), 0.5, "bisection")
    assert (plan.method, plan.duration) == ("exact", pytest.approx(shortest))
