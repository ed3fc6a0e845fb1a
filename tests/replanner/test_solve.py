"""What holds for every method, in the hard places too."""

import math
import pickle
import re
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from replanner import InfeasibleError, Problem, feasible_durations, replan

METHODS = {
    "exact": {},
    "bisection": {"method": "bisection"},
    "guessed": {"method": "bisection", "guess": 0.7, "iterations": 45},
    "13 nodes": {"method": "bisection", "nodes": 13},
    "quadprog": {"method": "bisection", "solver": "quadprog"},
}
ROOT = Path(__file__).parents[2]


def moved(problem, offset):
    names = ("com", "final_com", "cop_min", "cop_max")
    center = [axis.cop_center + offset for axis in problem.axes]
    shifted = {name: np.add(getattr(problem, name), offset) for name in names}
    return replace(problem, **shifted, cop_center=center)


@pytest.mark.parametrize("options", METHODS.values(), ids=METHODS)
@pytest.mark.parametrize("offset", [0.0, 1e4])
@pytest.mark.parametrize("hard", [False, True])
def test_a_plan_is_sound_and_refused_only_with_cause(draw, check_plan, hard, offset, options):
    rng = np.random.default_rng(3)
    planned = 0
    for problem in draw(40, 500 if hard else 200, hard=hard):
        problem, target = moved(problem, offset), 10 ** rng.uniform(-4, 3)
        intervals = feasible_durations(problem)
        if not intervals:
            with pytest.raises(InfeasibleError):
                replan(problem, target, **options)
            continue
        plan = replan(problem, target, **options)
        assert any(low - 1e-6 <= plan.duration <= high + 1e-6 for low, high in intervals)
        check_plan(plan)
        planned += 1
    assert planned > 80


@pytest.mark.parametrize("options", METHODS.values(), ids=METHODS)
def test_states_a_hair_off_a_bound(from_components, check_plan, options):
    rng = np.random.default_rng(4)
    for _ in range(400):
        hairs = rng.normal(size=4) * 10 ** rng.uniform(-15, -3, 4)
        components = np.where(rng.random(4) < 0.6, rng.integers(2, size=4) + hairs, rng.random(4))
        problem = from_components(3.0, components, -0.07, 0.13)
        if feasible_durations(problem):
            check_plan(replan(problem, 10 ** rng.uniform(-4, 3), **options))


@pytest.mark.parametrize("options", METHODS.values(), ids=METHODS)
@pytest.mark.parametrize("place", [-0.1, 0.03, 0.1])
@pytest.mark.parametrize("target", [1e-4, 0.5, 1e3])
def test_staying_at_rest_takes_any_time(check_plan, options, place, target):
    plan = replan(Problem(3.0, place, 0.0, place, 0.0, -0.1, 0.1), target, **options)
    assert plan.duration == target
    check_plan(plan)


@pytest.mark.parametrize("options", METHODS.values(), ids=METHODS)
@pytest.mark.parametrize("target", [0.1, 0.5, 0.8, 3.0, 1e3])
def test_the_motion_is_what_the_cop_causes(step, integrate, options, target):
    plan = replan(step, target, **options)
    for t in plan.duration * np.array([1e-4, 0.2, 0.5, 0.9, 0.9999]):
        dcm, ccm = integrate(plan, t)
        np.testing.assert_allclose(plan.com(t), (dcm + ccm) / 2, atol=1e-9)
        np.testing.assert_allclose(plan.com_velocity(t), step.omega * (dcm - ccm) / 2, atol=1e-9)


@pytest.mark.parametrize("method", ["exact", "bisection"])
def test_the_plan_moves_and_mirrors_with_the_problem(draw, method):
    for p in filter(feasible_durations, draw(41, 300)):
        mirrored = Problem(
            p.omega,
            *-np.array([p.com, p.com_velocity, p.final_com, p.final_com_velocity]),
            *-np.array([p.cop_max, p.cop_min, p.cop_center]),
        )
        here, far, other = (replan(q, 0.6, method) for q in (p, moved(p, 1e4), mirrored))
        times = np.linspace(0.0, here.duration, 7)
        np.testing.assert_allclose([far.duration, other.duration], here.duration, atol=1e-6)
        np.testing.assert_allclose(far.com(times) - 1e4, here.com(times), atol=1e-6)
        np.testing.assert_allclose(-other.com(times), here.com(times), atol=1e-9)


@pytest.mark.parametrize("method", ["exact", "bisection"])
@pytest.mark.parametrize("offset", [0.0, 1e4])
def test_replanning_every_tick_along_the_edge_is_never_refused(step, method, offset):
    rng = np.random.default_rng(5)
    for _ in range(8):
        problem, t, path, left = moved(step, offset), 0.0, 0.8, 0.8
        amplitude, frequency = rng.uniform(0.2, 0.9), rng.uniform(-25.0, 25.0)
        while left > 2e-3:
            plan = replan(problem, path / (1 + amplitude * math.sin(frequency * t)), method, left)
            problem = replace(problem, com=plan.com(1e-3), com_velocity=plan.com_velocity(1e-3))
            t, path, left = t + 1e-3, path * (1 - 1e-3 / plan.duration), plan.duration - 1e-3
        np.testing.assert_allclose(problem.com, problem.final_com, atol=1e-3)


def test_times_may_be_arrays_and_are_clipped(step):
    plan = replan(step, 0.8)
    assert plan.com(0.1).shape == (2,)
    assert plan.cop(np.zeros((3, 5))).shape == (3, 5, 2)
    assert replan(step.along(1), 0.8).com_velocity([0, 1]).shape == (2, 1)
    np.testing.assert_array_equal(plan.com([-1.0, math.inf]), plan.com([0.0, 0.8]))
    with pytest.raises(ValueError, match="t must be a number"):
        plan.cop(math.nan)


def test_a_plan_outlives_later_ones_and_pickles(step):
    plan = replan(step, 0.8)
    before = plan.cop(0.3)
    replan(step, 0.5)
    np.testing.assert_array_equal(pickle.loads(pickle.dumps(plan)).cop(0.3), before)


def test_numpy_numbers_will_do(step):
    plan = replan(step, np.float32(0.75), "bisection", np.int64(1), np.int32(5), np.int8(3))
    assert (plan.duration, len(plan.knots)) == (0.75, 5)


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("target", [0.0, -1.0, math.nan, math.inf, 1e7, "0.5", None, True, [0.5]]),
        ("guess", [0, -1.0, math.nan, "0.5"]),
        ("method", ["Exact", None]),
        ("solver", ["daqp", "quadprog"]),
        ("nodes", [1, 17, 4.0, True]),
        ("iterations", [0, 61, "10"]),
        ("problem", [None, {"omega": 3.0}]),
    ],
)
def test_a_malformed_argument_is_named(step, name, values):
    for value in values:
        with pytest.raises(ValueError, match=f"^{name}"):
            replan(**{"problem": step, "target": 0.8, name: value})


def test_it_imports_nothing_heavy():
    code = "import sys, replanner, replanner.analysis, replanner.kernels; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True).split()
    assert "replanner.solve" in loaded
    assert not {"mujoco", "pandas", "matplotlib", "models", "controllers"} & set(loaded)


def test_the_manual_s_examples_run(capsys):
    page = (ROOT / "docs" / "replanner.md").read_text(encoding="utf-8")
    examples = re.findall(r"```python\n(.*?)```", page, re.DOTALL)
    assert examples
    names = {}
    for example in examples:
        exec(example, names)
        promised = re.findall(r"^print\(.*\)  # (.*)$", example, re.MULTILINE)
        assert capsys.readouterr().out.splitlines() == promised


def walk_out(problem, request, **options):
    """Replan at 1 kHz, each time from the last plan, and give the time at which the step ends."""
    time, path, guess = 0.0, 0.8, None
    while (plan := replan(problem, path / request(time), guess=guess, **options)).duration > 0.03:
        problem = replace(problem, com=plan.com(1e-3), com_velocity=plan.com_velocity(1e-3))
        time, path, guess = time + 1e-3, path * (1 - 1e-3 / plan.duration), plan.duration - 1e-3
    return time + plan.duration


@pytest.mark.parametrize("solver", ["compiled", "quadprog"])
def test_a_solvers_own_plan_can_always_be_replanned(solver):
    ends = (-0.07, 0.126), (0.25, -0.335), (0.07, 0.126), (0.25, 0.335)
    problem = Problem(3.13, *ends, (-0.1, -0.04), (0.1, 0.04))
    options = {"method": "bisection", "solver": solver}
    manuals = walk_out(problem, lambda time: 1 if time < 0.4 else 0.5, **options)
    assert manuals == pytest.approx(0.96, abs=0.005)
    for start, speed in np.random.default_rng(0).uniform((0.2, 0.1), (0.7, 2.0), (25, 2)):

        def request(time, start=start, speed=speed):
            return 1 if time < start else speed

        exact = walk_out(problem, request)
        assert walk_out(problem, request, **options) == pytest.approx(exact, rel=0.1)
