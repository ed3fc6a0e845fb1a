import numpy as np
import pytest
from scipy.integrate import solve_ivp

from controllers import GAITS, Gait, nominal_step
from controllers.gait.design import design_gait
from models import build_robot
from models.settings import Patient
from replanner import replan
from sim import Setup, Simulator


@pytest.mark.parametrize("name", GAITS)
def test_a_steady_single_support_is_a_pendulum_about_the_sole(name):
    problem, duration = nominal_step(GAITS[name])

    def pendulum(_, state):
        return [*state[2:], *(problem.omega**2 * state[:2])]

    start = [*problem.com, *problem.com_velocity]
    end = solve_ivp(pendulum, (0, duration), start, rtol=1e-10, atol=1e-12).y[:, -1]
    assert end == pytest.approx([*problem.final_com, *problem.final_com_velocity], abs=1e-7)
    assert replan(problem, duration).cop(duration / 2) == pytest.approx([0, 0], abs=1e-7)


@pytest.mark.parametrize("name", GAITS)
def test_the_simulated_cop_stays_near_the_centre_of_the_sole(name):
    """The swing leg alone would move it several centimetres, were the gait not made for it."""
    signals = Simulator(Setup(planner="ignore", gait=GAITS[name], seconds=4.5)).record().signals
    swinging = (signals["single_support"] == 1) & (abs(signals["phase"] - 0.5) < 0.35)
    on_left = swinging & (signals["step"] == 3)
    for axis in "xy":
        stray = (signals[f"cop_{axis}"] - signals[f"left_{axis}"])[on_left]
        assert np.sqrt(np.mean(stray**2)) < (0.02 if name == "brisk" else 0.012)


@pytest.mark.parametrize("name", GAITS)
def test_the_shift_leaves_the_full_models_cop_where_the_pendulum_has_it(robot, name):
    steady = design_gait(robot, GAITS[name]).table[2:]
    assert abs(steady["shift"]).max() > 0.002
    assert abs(steady["shift"] + steady["cop_excess"])[..., 2:-2].max() < 0.002


def test_height_and_frequency_follow_the_patient():
    short, tall = (
        design_gait(build_robot(Patient(height=height)), Gait()).constants for height in (1.55, 1.9)
    )
    assert tall.height > short.height + 0.1
    assert tall.omega < short.omega < np.sqrt(9.81 / short.height)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"step_length": 0.9}, "cannot reach"),
        ({"step_width": 0.6}, "cannot reach"),
        ({"clearance": 0.3}, "cannot reach it: joint"),
        ({"step_width": 0.1}, "soles overlap"),
    ],
)
def test_an_impossible_gait_is_refused(robot, change, message):
    with pytest.raises(ValueError, match=message):
        design_gait(robot, Gait(**change))
