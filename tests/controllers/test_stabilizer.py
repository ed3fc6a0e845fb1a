"""The stages as plain Python, on a controller that stands in double support."""

import numpy as np
import pytest

from controllers import Gait, stabilizer
from controllers.controller import Controller
from controllers.gait.design import design_gait
from controllers.settings import ControllerSettings
from controllers.state import ControllerState
from replanner.compiler.records import blank


@pytest.fixture
def controller(robot):
    state = blank(ControllerState)
    Controller(ControllerSettings()).reset(state, design_gait(robot, Gait()))
    state.step.load_share = 0.5
    return state


def test_dcm_feedback_gives_the_decay_rate_of_its_gain(controller):
    controller.estimate.dcm_error = error = 0.01 - 0.02j
    rate = controller.gait.omega * (error - stabilizer.dcm_feedback(controller))
    assert rate == pytest.approx(-controller.gains.dcm_feedback * error)


def test_the_feet_add_up_to_the_commanded_cop_and_keep_to_their_soles(controller):
    random, half = np.random.default_rng(0), controller.body.half_sole
    edges = 0
    for _ in range(200):
        controller.step.load_share = random.uniform()
        wanted = complex(random.uniform(-0.2, 0.2), random.uniform(-0.4, 0.1))
        stabilizer.distribute_wrench(controller, wanted)
        left, right = controller.correction.feet
        net = left.load_share * left.cop + right.load_share * (controller.step.lift_off + right.cop)
        assert 0 <= left.load_share <= 1 and left.load_share + right.load_share == pytest.approx(1)
        assert abs(left.cop.real) < half.real and abs(left.cop.imag) < half.imag
        assert net == pytest.approx(controller.correction.cop)
        assert controller.correction.at_edge == (abs(net - wanted) > 1e-9)
        edges += controller.correction.at_edge
    assert 20 < edges < 180


def test_a_foot_that_presses_too_hard_with_its_toe_lifts_it(controller):
    sensor = controller.measurement.feet[0]
    sensor.force, sensor.moment = 600.0, -600.0 * 0.05j  # the CoP is 5 cm ahead
    stabilizer.foot_damping(controller)
    assert controller.correction.feet[0].tilt.imag < 0
    assert controller.correction.feet[1].tilt == 0


def test_an_overloaded_foot_is_drawn_up(controller):
    controller.correction.feet["load_share"] = 0.5
    controller.measurement.feet["force"] = 900.0, 400.0
    stabilizer.foot_force_difference(controller)
    left, right = controller.correction.feet["lift"]
    assert left == -right > 0


def test_com_admittance_ignores_the_swing_foot_and_an_unloaded_robot(controller):
    controller.step.single = True
    feet = controller.measurement.feet
    feet[1].force, feet[1].moment = 30.0, 5 + 5j
    for force in (1300.0, 0.0):
        feet[0].force = force
        stabilizer.com_admittance(controller)
        assert controller.correction.com_offset == 0
    feet[0].force, feet[0].moment = 1300.0, -1300.0 * 0.05j
    stabilizer.com_admittance(controller)
    assert controller.correction.com_offset.real > 0
