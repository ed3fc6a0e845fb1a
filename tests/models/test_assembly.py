"""What holds for every robot, tried on the exoskeleton and on the example biped."""

import mujoco
import numpy as np
import pytest
from pytest import approx

from models import Mismatch, Patient, Physics, build_robot


@pytest.fixture(params=["exoskeleton", "biped"])
def body(request, biped):
    return Patient() if request.param == "exoskeleton" else biped()


def foot(data, address):
    found, force, torque, point = np.split(data.sensordata[address : address + 10], [1, 4, 7])
    return found[0], force, torque + np.cross(point, force)


def test_the_crouch_has_level_soles_and_the_knees_forward(body, crouched):
    robot = build_robot(body)
    data = crouched(robot)
    for site in (*robot.soles, robot.imu):
        assert data.site_xmat[site] == approx(np.eye(3).ravel(), abs=1e-9)
    assert data.site_xpos[robot.soles[0], 1] > 0 > data.site_xpos[robot.soles[1], 1]
    assert np.all(data.xanchor[robot.joints[:, 3], 0] > data.site_xpos[robot.imu, 0] + 0.1)
    assert data.site_xpos[robot.imu] == approx(data.xanchor[robot.joints[:, 2]].mean(axis=0))


def test_the_feet_measure_the_weight_and_its_moment(body, crouched):
    robot = build_robot(body)
    model, data, at = robot.model, crouched(robot), robot.sensors
    mujoco.mj_step(model, data, 6000)
    left, right = foot(data, at.left_foot), foot(data, at.right_foot)
    weight = np.array([0, 0, 9.81 * model.body_mass.sum()])
    assert left[1] + right[1] == approx(weight, abs=0.01 * weight[2])
    assert left[2] + right[2] == approx(np.cross(data.subtree_com[1], weight), abs=0.01 * weight[2])
    assert left[2][0] > 0 > right[2][0]
    assert (left[0], right[0], data.sensordata[at.floor_contacts]) == (4, 4, 8)


def test_a_fall_shows_as_a_contact_that_is_no_foots(body, crouched):
    robot = build_robot(body)
    data, at = crouched(robot), robot.sensors
    data.qvel[0] = -2
    mujoco.mj_step(robot.model, data, 2500)
    assert data.sensordata[at.floor_contacts] > data.sensordata[[at.left_foot, at.right_foot]].sum()
    assert data.qpos[2] > 0


def test_servos_and_encoders_follow_the_joints_order(body):
    robot = build_robot(body)
    model, data, at = robot.model, mujoco.MjData(robot.model), robot.sensors
    rng = np.random.default_rng(0)
    angle, rate = rng.normal(0, 0.1, (2, 2, 6))
    data.qpos[model.jnt_qposadr[robot.joints]] = angle
    data.qvel[model.jnt_dofadr[robot.joints]] = rate
    for error in (1e-4, 10, -10):
        data.ctrl = (angle + error).ravel()
        mujoco.mj_forward(model, data)
        wanted = robot.stiffness * error - robot.damping * rate
        torque = data.qfrc_actuator[model.jnt_dofadr[robot.joints]]
        assert torque == approx(wanted.clip(-robot.torque_limit, robot.torque_limit))
    assert np.array_equal(data.sensordata[at.angles :][:12], angle.ravel())
    assert np.array_equal(data.sensordata[at.rates :][:12], rate.ravel())


def test_friction_is_the_floors(body, crouched):
    def slide(friction):
        robot = build_robot(body, mismatch=Mismatch(friction=friction))
        data = crouched(robot)
        data.qvel[1] = 0.2
        mujoco.mj_step(robot.model, data, 1000)
        return data.subtree_com[1, 1]

    for friction in (0.03, 0.06):
        assert slide(friction) == approx(0.2**2 / (2 * friction * 9.81), rel=0.15)


def test_physics_settings_reach_the_contacts(crouched):
    robot = build_robot(physics=Physics(substeps=4, contact_time=0.03))
    data = crouched(robot)
    mujoco.mj_step(robot.model, data, 100)
    assert data.time == approx(0.025)
    assert set(data.contact.solref[:, 0]) == {0.03}


def test_looks_change_no_bit_of_the_physics(body, crouched):
    def fall(robot):
        data = crouched(robot)
        data.qvel[:2] = 1
        mujoco.mj_step(robot.model, data, 1500)
        return np.concatenate([data.qpos, data.sensordata])

    plain, dressed = build_robot(body), build_robot(body, visual=True)
    assert dressed.model.ngeom > plain.model.ngeom
    assert np.array_equal(fall(plain), fall(dressed))
