import mujoco
import numpy as np
import pytest
from pytest import approx

from models import Mismatch, Patient, build_robot


def upright(robot):
    data = mujoco.MjData(robot.model)
    mujoco.mj_forward(robot.model, data)
    return data


def test_the_default_has_atalantes_figures():
    robot = build_robot()
    model, data = robot.model, upright(robot)
    assert model.body_mass.sum() == approx(133.6, rel=0.001)
    assert model.body_mass[robot.pelvis] == approx(51.2, rel=0.001)
    assert model.body_ipos[robot.pelvis] == approx([-0.06, 0, 0.28], abs=0.001)
    for leg, out in zip(robot.joints, (1, -1), strict=True):
        masses = model.body_mass[model.jnt_bodyid[leg]]
        assert masses == approx([3.68, 4.42, 14.07, 13.36, 1.68, 3.97], rel=0.001)
        hip, knee, ankle = data.xanchor[leg[2:5]]
        assert [hip[2] - knee[2], knee[2] - ankle[2]] == approx([0.38, 0.408], rel=0.04)
        assert ankle == approx([0, out * 0.089, 0.165])
    assert robot.torque_limit[0].tolist() == [350, 180, 219, 219, 184, 82]
    assert data.site_xpos[robot.soles[0]] == approx([0.06, 0.089, 0])


@pytest.mark.parametrize(("height", "mass"), [(1.55, 45), (1.55, 100), (1.9, 45), (1.9, 100)])
def test_the_patient_scales_and_the_machine_does_not(height, mass):
    robot = build_robot(Patient(height=height, mass=mass))
    assert robot.model.body_mass.sum() == approx(75 + mass, abs=0.05)
    # Drillis and Contini: the hips are at 0.530 of height, and the ankles at 0.039.
    assert upright(robot).site_xpos[robot.imu, 2] == approx(0.165 + (0.530 - 0.039) * height)
    usual = build_robot()
    assert np.array_equal(robot.torque_limit, usual.torque_limit)
    assert np.array_equal(robot.stiffness, usual.stiffness)


def test_the_upper_body_is_the_tables_head_arms_and_trunk():
    light, heavy = (build_robot(Patient(height=1.8, mass=mass)).model for mass in (50, 90))

    def moments(model):  # about the hips
        mass, centre = model.body_mass[1], model.body_ipos[1]
        pitch = model.body_inertia[1, 1] + mass * (centre[0] ** 2 + centre[2] ** 2)
        return np.array([mass, mass * centre[2], pitch])

    mass, first, second = moments(heavy) - moments(light)
    length = 0.288 * 1.8
    assert mass == approx(0.678 * 40)
    assert first / mass == approx(0.626 * length, rel=0.002)
    assert (second / mass) ** 0.5 == approx(0.798 * length, rel=0.005)


def test_mass_and_com_errors_are_the_patients():
    def whole(**errors):
        robot = build_robot(Patient(mass=80), mismatch=Mismatch(**errors))
        mass = robot.model.body_mass.sum()
        return mass, mass * upright(robot).subtree_com[robot.pelvis]

    mass, moment = whole()
    assert whole(mass_error=0.15)[0] - mass == approx(12)
    moved = whole(com_error_x=0.02, com_error_y=-0.01, com_error_z=0.03)[1]
    assert (moved - moment) / 80 == approx([0.02, -0.01, 0.03])


def test_a_swaying_trunk_rests_in_place_and_gives_as_stated():
    robot, rigid = build_robot(mismatch=Mismatch(trunk_sway=0.3, com_error_y=0.02)), build_robot()
    model = robot.model
    assert model.body_mass.sum() == approx(rigid.model.body_mass.sum())
    assert np.array_equal(robot.joints, rigid.joints)

    def waist_at_rest(sideways_g):
        data = mujoco.MjData(model)
        mujoco.mju_axisAngle2Quat(data.qpos[3:7], [0, 1, 0], robot.pelvis_pitch)
        data.xfrc_applied[robot.trunk, 1] = sideways_g * 9.81 * model.body_mass[robot.trunk]
        data.qpos[2] = 5
        for _ in range(30):  # relax the springs with all else held
            mujoco.mj_forward(model, data)
            data.qpos[-2:] += data.qfrc_smooth[-2:] / model.jnt_stiffness[-2:]
        return data.qpos[-2:]

    assert waist_at_rest(0) == approx([0, 0], abs=1e-9)
    assert waist_at_rest(0.1)[0] == approx(-0.03, rel=0.02)


def test_the_faithful_machine_has_the_published_figures():
    robot = build_robot(machine="faithful")
    model, data = robot.model, upright(robot)
    hips, ankles = [[-0.2, 0.3]] * 2, [[-0.3, 0.2], [-0.3, 0.3]]
    assert robot.joint_range[0, [0, 1, 4, 5]].tolist() == hips + ankles
    assert robot.joint_range[1, :2].tolist() == [[-0.3, 0.2]] * 2
    assert model.jnt_limited[robot.joints].all()
    assert np.array_equal(model.jnt_range[robot.joints], robot.joint_range)
    frontal, transverse, sagittal, knee, ankle, _ = data.xanchor[robot.joints[0]]
    assert transverse - frontal == approx([-0.135, 0.169, 0])
    assert [sagittal[2] - knee[2], knee[2] - ankle[2]] == approx([0.38, 0.408])
    assert data.xaxis[robot.joints[0, 4]] == approx([-np.sin(0.14), np.cos(0.14), 0], abs=1e-3)
    assert model.body_mass.sum() == approx(133.6, rel=0.001)
    mujoco.mj_crb(model, data)
    # kg·m² in roll and pitch, as the published model has them with straight legs.
    assert data.crb[robot.pelvis, :2] == approx([33.8, 31.0], rel=0.04)


def test_the_faithful_machine_is_scaled_to_its_patient():
    short, tall = (
        upright(build_robot(Patient(height=height), machine="faithful")).qpos[2] - 0.165
        for height in (1.55, 1.9)
    )
    assert tall / short == approx(1.9 / 1.55)
