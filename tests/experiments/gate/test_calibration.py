import numpy as np
import pytest

from experiments.gate.calibration import calibrate


def test_the_scenarios_lie_on_both_sides_of_both_edges(baseline):
    runs = baseline.planners["toy"].frame()
    forces = runs["push_force"][runs["push_force"] > 0]
    assert len(runs) == 129
    for edge in 300, 600:
        assert forces.between(0.85 * edge, edge).sum() == 16
        assert forces.between(edge, 1.17 * edge).sum() == 16
    asked = runs.query("duration >= 0.4")["requested"]
    assert np.minimum(abs(asked - 0.1), abs(asked - 0.2)).max() <= 2 * 2 * 1.2 / 64


def test_thresholds_follow_the_measured_noise(toy, baseline):
    calm = calibrate(["toy"], 0.8, toy(chaos=0), lambda stage: None)["toy"]
    noisy = baseline.planners["toy"]
    assert calm.noise["pushes.unsafe"] == [0] * 5 and calm.allowed["pushes.unsafe"] == 2
    assert np.mean(noisy.noise["pushes.unsafe"]) > 1 and noisy.allowed["pushes.unsafe"] >= 5


@pytest.mark.parametrize(
    ("fault", "message"),
    [({"fall_load": -1}, "not safe even undisturbed"), ({"errs_at": 1.5}, "error at .*it broke")],
)
def test_a_broken_planner_gets_no_baseline(toy, fault, message):
    with pytest.raises(ValueError, match=message):
        calibrate(["toy"], 0.8, toy(**fault), lambda stage: None)
