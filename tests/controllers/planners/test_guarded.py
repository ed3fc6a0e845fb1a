"""`guarded` in the closed loop."""

import numpy as np
import pytest

from controllers import GAITS, GuardedSettings
from exowalk import Config, InputWarning, run_walk
from models.settings import is_retired
from sim import Scenario, Setup, Simulator

LATE_PAUSE = Scenario(magnitude=0.2, duration=0.3, start=0.65)
RETIRED = [key for key, field in GuardedSettings.model_fields.items() if is_retired(field)]


def run(planner, scenario, seconds=6, **settings):
    return Simulator(Setup(planner=planner, seconds=seconds, **settings)).run(scenario)


def test_it_grants_more_of_a_late_pause():
    guarded = run("guarded", LATE_PAUSE)
    assert (guarded.outcome, guarded.stumble) == ("success", 0)
    assert guarded.compliance > run("replan", LATE_PAUSE).compliance + 0.3


@pytest.mark.parametrize("start", [0.0, 0.3, 0.6, 0.9, 0.99, 1.0])
def test_it_stops_and_walks_on(start):
    result = run("guarded", Scenario(request="stop", duration=3, start=start), seconds=9)
    assert (result.outcome, result.stumble) == ("success", 0)
    assert result.compliance > 0.75


@pytest.mark.parametrize("period", [1.3, 1.5])
def test_a_wait_in_double_support_ends_though_the_request_falls_meanwhile(period):
    """The foot lands at a high speed, and the DCM's edge then moves away as the sine goes down."""
    sine = Scenario(request="sine", magnitude=0.2, duration=period)
    log = Simulator(Setup(planner="guarded", seconds=6)).record(sine)
    assert (log.result.outcome, log.result.stumble) == ("success", 0)
    assert np.count_nonzero(log.signals["granted_speed"] < 0.1) < 20  # ticks


def test_it_grants_a_heavy_patient_less_speed():
    fast = Scenario(magnitude=1.8, duration=0.3)
    light, heavy = (run("guarded", fast, patient={"mass": mass}) for mass in (55, 100))
    assert light.compliance > 0.99 and heavy.compliance < 0.7


@pytest.mark.parametrize("height", [1.55, 1.9])
@pytest.mark.parametrize("mass", [45, 100])
def test_every_patient_walks_with_the_same_settings(height, mass):
    result = run("guarded", LATE_PAUSE, patient={"height": height, "mass": mass})
    assert (result.outcome, result.stumble) == ("success", 0)


def test_it_does_not_wait_where_the_faithful_legs_cannot():
    """With its ankle at the end of its range, a waiting foot can no longer be held level."""

    def droop(**guarded):
        setup = Setup(planner="guarded", machine="faithful", seconds=7, guarded=guarded)
        log = Simulator(setup).record(Scenario(request="stop", duration=1.5, start=0.06))
        assert (log.result.outcome, log.result.stumble) == ("success", 0)
        return log.signals["right_tilt"].max()

    assert droop() < droop(joint_room=-4.0) - 0.01


@pytest.mark.parametrize(("force", "direction", "phase"), [(420, 0, 0.15), (560, 270, 0.5)])
def test_it_steps_to_recover_and_returns_to_the_gait(force, direction, phase):
    push = Scenario(push_force=force, push_direction=direction, push_start=phase)
    assert run("replan", push).outcome == "fall"
    assert run("guarded", push, guarded={"step_threshold": 1e3}).outcome == "fall"
    log = Simulator(Setup(planner="guarded")).record(push)
    signals, changes = log.signals, np.diff(log.signals["single_support"])
    assert (log.result.outcome, log.result.settled) == ("success", 1)
    lift_offs, landings = np.flatnonzero(changes > 0), np.flatnonzero(changes < 0)
    x, y = (signals[f"left_{axis}"] - signals[f"right_{axis}"] for axis in "xy")
    off_the_gait = abs(np.hypot(x, y)[lift_offs] - np.hypot(0.16, 0.29))
    assert landings[2] - lift_offs[2] < 700 and off_the_gait[3] > 0.01
    assert landings[-1] - lift_offs[len(landings) - 1] == 800 and off_the_gait[-1] < 0.005


@pytest.mark.parametrize("gait", GAITS.values(), ids=GAITS)
@pytest.mark.parametrize("machine", ["simple", "faithful"])
def test_it_walks_on_at_any_held_speed(machine, gait):
    simulator = Simulator(Setup(planner="guarded", machine=machine, gait=gait, seconds=8))
    for speed in 0.3, 1.6, 2.2:
        result = simulator.run(Scenario(request="hold", magnitude=speed, start=0.5))
        assert (result.outcome, result.stumble) == ("success", 0), speed


@pytest.mark.parametrize("machine", ["simple", "faithful"])
def test_a_slow_request_is_never_overruled_and_the_speed_never_jumps(machine):
    simulator = Simulator(Setup(planner="guarded", machine=machine, seconds=5))
    for speed, duration, start in np.random.default_rng(8).uniform(0.05, 0.95, (12, 3)):
        result = simulator.run(Scenario(magnitude=speed, duration=duration, start=start))
        assert result.overruled_time == 0 and 0 < result.speed_jump < 0.3


def test_past_its_top_speed_the_machine_would_not_walk():
    rush = Scenario(request="hold", magnitude=2.2)
    unlimited = {"gait": GAITS["brisk"], "machine": "faithful", "guarded": {"torque_use": 100}}
    result = run("guarded", rush, 8, **unlimited)
    assert result.outcome == "fall" or result.stumble


@pytest.mark.parametrize("key", RETIRED)
def test_a_retired_setting_is_accepted_with_a_warning_and_changes_nothing(key):
    value = 0.5 * GuardedSettings.model_fields[key].default if key != "free_double_support" else 0
    config = Config(seconds=4, planners=["guarded"])
    with pytest.warns(InputWarning, match=f"guarded.{key} has no effect: .+"):
        given = run_walk(LATE_PAUSE, "guarded", config.merge(guarded={key: value}))
    assert given["refused"] == run_walk(LATE_PAUSE, "guarded", config)["refused"] > 0
