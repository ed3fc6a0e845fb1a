import json
import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from replanner import Problem, feasible_durations

# Each case was confirmed by a linear program with 600 pieces; null is infinity.
CASES = json.loads(Path(__file__).with_name("feasible_durations.json").read_text())
POSITIONS = ("com", "final_com", "cop_min", "cop_max", "cop_center")


def assert_same_set(found, expected, tolerance):
    assert len(found) == len(expected), (found, expected)
    np.testing.assert_allclose(found, expected, rtol=0, atol=tolerance)


@pytest.mark.parametrize("case", CASES)
def test_reference_cases(case):
    problem = Problem(**{name: value for name, value in case.items() if name != "feasible"})
    expected = [(low, math.inf if high is None else high) for low, high in case["feasible"]]
    assert_same_set(feasible_durations(problem), expected, 1e-6)


def test_a_linear_program_agrees_inside_and_outside(draw, lp_feasible, inner_and_outer):
    seen = {True: 0, False: 0}
    for problem in draw(1, 120):
        for duration, inside in inner_and_outer(feasible_durations(problem)):
            assert lp_feasible(problem, duration) == inside, (problem, duration)
            seen[inside] += 1
    assert min(seen.values()) > 40


def test_one_axis_has_the_four_shapes_of_theorem_1_and_no_other(draw):
    shapes = {
        tuple(high == math.inf for _, high in feasible_durations(problem))
        for problem in draw(2, 3000, axes=[1])
    }
    assert shapes == {(), (False,), (True,), (False, True)}


@pytest.mark.parametrize("hard", [False, True])
def test_two_axes_give_the_intersection(draw, hard):
    for problem in draw(3, 1000, axes=[2], hard=hard):
        x, y = (feasible_durations(problem.along(axis)) for axis in (0, 1))
        overlaps = [(max(a, c), min(b, d)) for a, b in x for c, d in y]
        expected = sorted(pair for pair in overlaps if pair[0] <= pair[1] + 1e-12)
        assert_same_set(feasible_durations(problem), expected, 1e-7)


@pytest.mark.parametrize("hard", [False, True])
def test_moving_mirroring_swapping_and_reversing_change_nothing(draw, hard):
    for p in draw(4, 700, hard=hard):
        vectors = {name: np.array(getattr(p, name)) for name in POSITIONS}
        moved = replace(p, **{name: value + 1e4 for name, value in vectors.items()})
        vectors |= {n: np.array(getattr(p, n)) for n in ("com_velocity", "final_com_velocity")}
        flipped = {name: -value for name, value in vectors.items()}
        flipped["cop_min"], flipped["cop_max"] = flipped["cop_max"], flipped["cop_min"]
        swapped = replace(p, **{name: value[::-1] for name, value in vectors.items()})
        backward = replace(
            p,
            com=p.final_com,
            final_com=p.com,
            com_velocity=flipped["final_com_velocity"],
            final_com_velocity=flipped["com_velocity"],
        )
        for other in (moved, replace(p, **flipped), swapped, backward):
            assert_same_set(feasible_durations(other), feasible_durations(p), 1e-6)


@pytest.mark.parametrize("offset", [0.0, 1e4])
@pytest.mark.parametrize(
    ("components", "expected"),
    [
        ((0.3, 0.3, 0.3, 0.3), [(0.0, math.inf)]),  # at rest inside the box
        ((1.0, 1.0, 1.0, 1.0), [(0.0, math.inf)]),  # at rest on a bound
        ((1.1, 1.1, 1.1, 1.1), []),  # at rest outside it
        ((1.0, 1.0, 0.5, 0.5), []),  # no CoP can push it back in from the bound
        ((0.5, 0.5, 1.0, 1.0), []),  # nor bring it to rest there in finite time
        ((1.0, 1.0, 2.0, 0.5), [(math.log(2), math.inf)]),  # it can wait, then leave outward
        ((1.0, 0.2, 1.0, 0.6), [(math.log(2), math.log(2))]),  # only the bound holds the DCM there
        ((1.5, 0.2, 2.0, 0.6), [(math.log(2), math.log(2))]),  # the last arc of a bang-bang
    ],
)
def test_states_on_bounds_and_equilibria(from_components, components, expected, offset):
    problem = from_components(1.0, components, offset - 0.1, offset + 0.13)
    assert_same_set(feasible_durations(problem), expected, 1e-6)


def test_a_moving_state_needs_time_to_come_back_to_itself(lp_feasible):
    problem = Problem(3.0, 0.0, 0.1, 0.0, 0.1, -0.1, 0.1)
    [(low, high)] = feasible_durations(problem)
    assert high == math.inf
    assert lp_feasible(problem, 1.01 * low)
    assert not lp_feasible(problem, 0.99 * low)


@pytest.mark.parametrize("hard", [False, True])
def test_the_duration_of_any_control_is_in_the_set(from_components, hard):
    """Problems made by running a control; the hard ones are bang-bang or constant."""
    rng = np.random.default_rng(5)
    for _ in range(1500):
        lengths = 10 ** rng.uniform(-4, 0.3, rng.integers(1, 3) if hard else 4)
        start = dcm, ccm = rng.uniform(-0.5, 1.5, 2)
        for length in lengths:
            cop = rng.integers(2) if hard else rng.random()
            dcm, ccm = cop + (dcm - cop) * math.exp(length), cop + (ccm - cop) * math.exp(-length)
        offset = rng.choice([0.0, 1e4])
        problem = from_components(3.0, (*start, dcm, ccm), offset - 0.1, offset + 0.1)
        duration = lengths.sum() / 3.0
        intervals = feasible_durations(problem)
        assert any(low - 1e-6 <= duration <= high + 1e-6 for low, high in intervals), problem
