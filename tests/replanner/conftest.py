"""Seeded problems, and answers found without the library's own algebra."""

import itertools

import numpy as np
import pytest
from scipy.optimize import linprog

from replanner import Problem

NODES, WEIGHTS = np.polynomial.legendre.leggauss(12)


def _from_components(omega, components, low, high, center=None):
    """Rows of `components` are c + ċ/ω and c - ċ/ω at the start, then at the end, scaled 0 to 1."""
    low, high = np.atleast_1d(low), np.atleast_1d(high)
    dcm, ccm, final_dcm, final_ccm = low + (high - low) * np.reshape(components, (4, -1))
    start = (dcm + ccm) / 2, omega * (dcm - ccm) / 2
    end = (final_dcm + final_ccm) / 2, omega * (final_dcm - final_ccm) / 2
    return Problem(omega, *start, *end, low, high, center)


@pytest.fixture(scope="session")
def from_components():
    return _from_components


@pytest.fixture(scope="session")
def draw():
    """`count` seeded problems; `hard` ones sit on bounds or at rest, or end where they start."""

    def problems(seed, count, axes=(1, 2), hard=False):
        rng = np.random.default_rng(seed)
        for _ in range(count):
            size = rng.choice(axes)
            low = rng.uniform(-0.3, 0.1, size)
            high = low + rng.uniform(0.04, 0.3, size)
            components = rng.uniform(-0.6, 1.6, (4, size))
            for column in components.T:
                if rng.random() < 0.6:  # else few problems would have a solution
                    column[[0, 3]] = rng.random(2)
                if hard:
                    _make_hard(rng, column)
            shares = rng.choice([0.5, rng.random(), *([0.0, 1.0] if hard else [])], size)
            center = np.clip(low + shares * (high - low), low, high)
            yield _from_components(rng.uniform(2.0, 5.0), components, low, high, center)

    return problems


def _make_hard(rng, column):
    on_bound = rng.random(4) < 0.3
    column[on_bound] = rng.integers(2, size=4)[on_bound]
    if rng.random() < 0.2:
        column[1] = column[0]
    if rng.random() < 0.2:
        column[2] = column[3]
    if rng.random() < 0.2:
        column[2:] = column[:2]


@pytest.fixture(scope="session")
def step():
    """A walking step, from the stance sole's centre."""
    return Problem(
        3.13,
        (-0.07, 0.126),
        (0.25, -0.335),
        (0.07, 0.126),
        (0.25, 0.335),
        (-0.1, -0.04),
        (0.1, 0.04),
    )


def _quadrature(plan, start, end):
    """Gauss points between the plan's knots, crowded at each: that is where a long plan moves."""
    omega = plan.problem.omega
    offsets = np.concatenate([[0.0], 2.0 ** np.arange(8)]) / omega
    knots = np.concatenate([plan.knots, [start, end]])
    edges = np.add.outer(knots, np.concatenate([offsets, -offsets]))
    edges = np.unique(np.clip(edges, start, end))
    half = np.diff(edges)[:, None] / 2
    return (edges[:-1, None] + half * (NODES + 1)).ravel(), (half * WEIGHTS).ravel()


@pytest.fixture(scope="session")
def integrate():
    """The DCM at `t`, integrated backward from the end, and c - ċ/ω forward from the start."""

    def components(plan, t):
        p, end = plan.problem, plan.duration
        omega, origin = p.omega, np.array(p.cop_min)
        dcm = p.final_com - origin + np.array(p.final_com_velocity) / omega
        ccm = p.com - origin - np.array(p.com_velocity) / omega
        times, weights = _quadrature(plan, t, end)
        dcm = dcm * np.exp(-omega * (end - t))
        dcm += omega * (weights * np.exp(-omega * (times - t))) @ (plan.cop(times) - origin)
        times, weights = _quadrature(plan, 0.0, t)
        ccm = ccm * np.exp(-omega * t)
        ccm += omega * (weights * np.exp(-omega * (t - times))) @ (plan.cop(times) - origin)
        return origin + dcm, origin + ccm

    return components


@pytest.fixture(scope="session")
def check_plan(integrate):
    """Assert that a plan's CoP stays in the box and, integrated here, meets both end states."""

    def check(plan, tolerance=1e-6):
        p, end = plan.problem, plan.duration
        cop = plan.cop(np.concatenate([plan.knots, np.linspace(0.0, end, 25)]))
        assert np.all((cop >= p.cop_min) & (cop <= p.cop_max)), p
        lead = np.array([p.com_velocity, p.final_com_velocity]) / p.omega
        misses = (
            integrate(plan, 0.0)[0] - p.com - lead[0],
            integrate(plan, end)[1] - p.final_com + lead[1],
            *(plan.com([0.0, end]) - [p.com, p.final_com]),
            *(plan.com_velocity([0.0, end]) / p.omega - lead),
        )
        assert np.max(np.abs(misses)) < tolerance, (p, plan)

    return check


@pytest.fixture(scope="session")
def effort():
    """∫(cop - centre)² dt for each axis."""

    def of(plan):
        times, weights = _quadrature(plan, 0.0, plan.duration)
        return weights @ (plan.cop(times) - [axis.cop_center for axis in plan.problem.axes]) ** 2

    return of


@pytest.fixture(scope="session")
def staircase():
    """`rows @ u = levels` for a CoP u of equal constant pieces, on one axis."""

    def equalities(omega, axis, duration, pieces):
        times = np.linspace(0.0, duration, pieces + 1)
        rows = np.array(
            [-np.diff(np.exp(-omega * times)), np.diff(np.exp(omega * (times - duration)))]
        )
        decay = np.exp(-omega * duration)
        lead, final_lead = axis.velocity / omega, axis.final_velocity / omega
        return rows, np.array(
            [
                axis.com + lead - decay * (axis.final_com + final_lead),
                axis.final_com - final_lead - decay * (axis.com - lead),
            ]
        )

    return equalities


@pytest.fixture(scope="session")
def lp_feasible(staircase):
    """Whether a linear program finds a CoP of 200 constant pieces."""

    def feasible(problem, duration):
        for axis in problem.axes:
            rows, levels = staircase(problem.omega, axis, duration, 200)
            bounds = axis.cop_min, axis.cop_max
            if not linprog(np.zeros(200), A_eq=rows, b_eq=levels, bounds=bounds).success:
                return False
        return True

    return feasible


@pytest.fixture(scope="session")
def inner_and_outer():
    """Durations well inside and well outside some intervals, each with whether it is inside."""

    def samples(intervals):
        edges = [0.0, *(end for pair in intervals for end in pair if end < np.inf)]
        for number, (low, high) in enumerate(itertools.pairwise([*edges, edges[-1] + 1.0])):
            if high - low > 0.02 and high < 3.0:
                yield (low + high) / 2, number % 2 == 1

    return samples
