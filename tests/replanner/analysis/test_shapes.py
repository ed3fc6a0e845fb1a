import math

import numpy as np
import pytest

from replanner import Problem, feasible_durations
from replanner.analysis import (
    PhasePlane,
    has_two_intervals,
    in_phase_plane,
    in_printed_two_interval_set,
    is_bounded,
)

PLANE = PhasePlane(1.0, -1.0, 2.0)


@pytest.fixture(scope="module")
def solved(draw):
    points = np.random.default_rng(0).uniform([-4, -5], [5, 4], (6000, 2, 2)).tolist()
    problems = [*draw(60, 3000, axes=[1]), *(PLANE.problem(*states) for states in points)]
    return [(problem, feasible_durations(problem)) for problem in problems]


def test_the_boundedness_table(solved):
    starts = set()
    for problem, intervals in solved:
        if intervals:
            assert is_bounded(problem) == (intervals[-1][1] < math.inf)
            plane, start, _ = in_phase_plane(problem)
            starts.add(plane.region(start))
    assert starts == set(range(1, 10))


def test_the_table_leaves_out_the_lines_between_regions():
    with pytest.raises(ValueError, match="between two regions"):
        is_bounded(PLANE.problem((2.0, 0.0), (3.0, 0.0)))


def test_the_corrected_two_interval_condition(solved):
    two = [len(intervals) == 2 for _, intervals in solved]
    assert [has_two_intervals(problem) for problem, _ in solved] == two
    assert sum(two) > 50


def test_the_printed_set_has_no_problem_with_two_intervals(solved):
    counts = [len(found) for problem, found in solved if in_printed_two_interval_set(problem)]
    assert len(counts) > 50
    assert set(counts) == {1}


def test_the_manual_s_counter_examples_are_on_the_sides_that_it_says():
    assert in_printed_two_interval_set(PLANE.problem((-0.5, 1.5), (4.0, 0.5)))
    assert not in_printed_two_interval_set(PLANE.problem((1.5, 2.5), (3.0, 0.5)))
    cannot_pass = PLANE.problem((1.5, 2.0), (0.5, 0.0))
    assert not in_printed_two_interval_set(cannot_pass)
    assert not has_two_intervals(cannot_pass)


@pytest.mark.parametrize(
    ("starts", "ends", "expected"),
    [
        ([(-0.5, 1.5)], [(4.0, 0.5)], [(2.43, math.inf)]),
        ([(1.5, 2.5)], [(3.0, 0.5)], [(0.85, 1.65), (2.62, math.inf)]),
        ([(1.5, 2.0)], [(0.5, 0.0)], [(2.28, math.inf)]),
        (
            [(0.5, 1.5), (1.0, 2.5)],
            [(0.0, 0.5), (0.5, 0.5)],
            [(0.64, 0.69), (0.85, 1.10), (1.50, math.inf)],
        ),
    ],
)
def test_the_manual_s_counter_examples(lp_feasible, inner_and_outer, starts, ends, expected):
    axes = [PLANE.problem(*states).axes[0] for states in zip(starts, ends, strict=True)]
    problem = Problem(1.0, *zip(*axes, strict=True))
    intervals = feasible_durations(problem)
    np.testing.assert_allclose(intervals, expected, atol=0.005)
    for duration, inside in inner_and_outer(intervals):
        assert lp_feasible(problem, duration) == inside
