import math

import pytest

from replanner import Problem, feasible_durations
from replanner.analysis import (
    PhasePlane,
    bang_bang_controls,
    in_phase_plane,
    maximum_time_control,
    minimum_time_control,
)

PLANE = PhasePlane(1.0, -1.0, 2.0)


def test_the_controls_reach_the_end_and_their_durations_are_the_set_s_ends(draw):
    counts = set()
    for problem in draw(50, 2000, axes=[1]):
        plane, start, end = in_phase_plane(problem)
        controls = bang_bang_controls(problem)
        ends = [end for pair in feasible_durations(problem) for end in pair if end < math.inf]
        assert [control.duration for control in controls] == pytest.approx(ends, abs=1e-7)
        for control in controls:
            corner = plane.flow(start, control.first, control.switch)
            back = plane.flow(end, control.second, control.switch - control.duration)
            assert corner == pytest.approx(back, abs=1e-7)
        counts.add(len(controls))
    assert counts == {0, 1, 2, 3}  # the paper allows two at most


@pytest.mark.parametrize("hard", [False, True])
def test_minimum_and_maximum_time(draw, hard):
    for problem in draw(51, 2000, axes=[1], hard=hard):
        intervals = feasible_durations(problem) or [(0.0, math.inf)]
        quickest, slowest = minimum_time_control(problem), maximum_time_control(problem)
        found = (quickest.duration if quickest else 0.0, slowest.duration if slowest else math.inf)
        assert found == pytest.approx((intervals[0][0], intervals[-1][1]), abs=1e-6), problem


def test_a_state_at_rest_has_no_quickest_way_to_itself():
    problem = Problem(1.0, 0.0, 0.0, 0.0, 0.0, -1.0, 2.0)
    assert feasible_durations(problem) == [(0.0, math.inf)]
    assert minimum_time_control(problem) is None


def test_the_quickest_and_the_slowest_can_start_on_the_same_bound():
    problem = PLANE.problem((-1.5, 3.5), (-3.0, 1.5))
    quickest, slowest = minimum_time_control(problem), maximum_time_control(problem)
    assert quickest.first == slowest.first == -1.0
    assert (quickest.duration, slowest.duration) == pytest.approx((math.log(2), math.log(25 / 7)))
