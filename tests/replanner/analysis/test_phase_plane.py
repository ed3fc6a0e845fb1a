import numpy as np
import pytest
from scipy.integrate import solve_ivp

from replanner.analysis import PhasePlane, in_phase_plane

PLANE = PhasePlane(2.0, -1.0, 2.0)
POINTS = [tuple(x) for x in np.random.default_rng(0).uniform([-4, -5], [5, 4], (500, 2)).tolist()]


def test_regions_are_numbered_as_a_page_is_read():
    assert [PLANE.region((x1, x2)) for x2 in (3, 0, -3) for x1 in (-2, 0, 3)] == list(range(1, 10))
    assert [PLANE.region(x) for x in [(-1, 0), (2, 0), (0, 1), (0, -2)]] == [None] * 4


def test_the_flow_solves_the_pendulum_s_equation():
    problem = PLANE.problem(POINTS[0], PLANE.flow(POINTS[0], 0.7, 0.4))
    start = [*problem.com, *problem.com_velocity]
    end = solve_ivp(lambda t, s: (s[1], 4.0 * (s[0] - 0.7)), (0, 0.4), start, rtol=1e-11).y[:, -1]
    np.testing.assert_allclose(end, [*problem.final_com, *problem.final_com_velocity], atol=1e-5)


def test_a_problem_goes_into_the_plane_and_back(step):
    plane, start, end = in_phase_plane(step.along(1))
    np.testing.assert_allclose(plane.problem(start, end).axes, step.axes[1:], atol=1e-15)
    with pytest.raises(ValueError, match="one axis"):
        in_phase_plane(step)


def test_the_outer_columns_are_invariant():
    for x in POINTS:
        column = PLANE.region(x) % 3
        if column != 2:
            assert {PLANE.region(PLANE.flow(x, u, 0.8)) % 3 for u in (-1.0, 0.3, 2.0)} == {column}


@pytest.mark.parametrize(
    ("cop", "covered"),
    [
        (-1.0, {(1, True), (5, False), (9, False), (8, False)}),
        (2.0, {(1, True), (5, True), (9, False), (2, True)}),
    ],
)
def test_the_cones_are_the_paper_s_and_mirror_the_state(cop, covered):
    inside = [x for x in POINTS if PLANE.mirror_time(x, cop) is not None]
    assert {(PLANE.region(x), sum(x) > 0) for x in inside} == covered
    for x in inside:
        time = PLANE.mirror_time(x, cop)
        assert time > 0
        assert PLANE.flow(x, cop, time) == pytest.approx((-x[1], -x[0]))
