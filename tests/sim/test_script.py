import numpy as np
import pytest

from controllers.state import Measurement
from sim import Scenario, Trace
from sim.script import write_script


def script(ticks=10_000, **fields):
    return write_script(Scenario(**fields), None, ticks)


def test_a_sine_swings_about_nominal_and_never_goes_backward():
    speeds = script(request="sine", magnitude=1.5, duration=2.0).speeds
    assert speeds[[0, 500, 1000, 1500]] == pytest.approx([1, 1.5, 1, 0.5])
    assert script(request="sine", magnitude=3, duration=1).speeds.min() == 0


def test_random_effort_is_seeded_smooth_and_bounded():
    first, again, other = (
        script(request="random", magnitude=1.6, duration=0.5, seed=seed).speeds
        for seed in (1, 1, 2)
    )
    assert np.array_equal(first, again) and not np.array_equal(first, other)
    assert first[0] == 1 and 0.3 < abs(first - 1).max() <= 0.6
    assert abs(np.diff(first)).max() < 0.004


@pytest.mark.parametrize("kind", ["sine", "random"])
def test_a_period_under_a_tick_is_no_request(kind):
    assert not len(script(request=kind, magnitude=1.5, duration=1e-9).speeds)


def test_the_patients_torque_has_the_size_asked_for():
    knees = script(200_000, patient_torque=10).patient_torques[:, [3, 9]]
    assert np.sqrt(np.mean(knees**2)) == pytest.approx(10, rel=0.05)


def test_noise_has_its_documented_size_on_each_sensor():
    errors = script(sensor_noise=2).sensor_errors.view(Measurement.dtype)
    assert errors["angles"].std() == pytest.approx(2e-4, rel=0.03)
    assert errors["gyro"]["y"].std() == pytest.approx(1e-2, rel=0.03)
    assert errors["feet"]["force"].std() == pytest.approx(10, rel=0.03)
    assert np.ptp(script(sensor_bias=1).sensor_errors, axis=0).max() == 0


@pytest.mark.parametrize(
    ("time", "speed", "message"),
    [((), (), "at least one"), ((1, 1), (1, 1), "increase"), ((0, 1), (1, -1), "from 0")],
)
def test_a_malformed_trace_is_refused(time, speed, message):
    with pytest.raises(ValueError, match=message):
        Trace(time=time, speed=speed)


def test_a_disturbance_shorter_than_a_tick_lasts_one():
    brief = script(magnitude=0.5, duration=1e-4, push_force=100, push_duration=1e-4)
    assert (list(brief.speeds), brief.push_ticks) == ([0.5], 1)
    assert not len(script(magnitude=0.5, duration=0).speeds)
