"""What a real machine adds to the ideal one, each against physics worked by hand."""

from pathlib import Path

import mujoco
import numpy as np
import pytest

from controllers.planners.registry import PLANNERS
from exowalk import Command, Config, Mismatch, Scenario, Setup, Simulator, build_robot, load_config
from sim.driven import DrivenRun

BIPED = load_config(Path(__file__).parents[2] / "examples/biped/biped.toml")
BODIES = {"simple": Config(), "faithful": Config(machine="faithful"), "own": BIPED}
every_body = pytest.mark.parametrize("config", BODIES.values(), ids=BODIES)


def hung(config, **mismatch):
    """The robot without gravity, with its pelvis held high up, and servos that hold a crouch."""
    setup = config.setup("naive")
    robot = build_robot(
        setup.body(Scenario()), mismatch=Mismatch(**mismatch), machine=setup.machine
    )
    model, data = robot.model, mujoco.MjData(robot.model)
    model.opt.gravity, model.dof_armature[:6], data.qpos[2] = 0, 1e12, 5
    model.jnt_limited[:] = model.pair_margin[:] = 0
    data.qpos[model.jnt_qposadr[robot.joints]] = robot.crouch
    data.ctrl = robot.crouch.ravel()
    return robot, data


@every_body
def test_a_known_moment_bends_the_hip_and_the_ankle_unseen(config):
    robot, data = hung(config, flexibility=0.1, flexibility_error=0.2)
    model, foot = robot.model, robot.model.site_bodyid[robot.soles[0]]
    mujoco.mj_forward(model, data)
    before = data.site_xmat[robot.soles[0]].copy()
    data.xfrc_applied[foot, 4] = 10.0  # N·m of pitch
    mujoco.mj_step(model, data, 4000)
    assert data.qvel == pytest.approx(0, abs=1e-3)
    turn = data.site_xmat[robot.soles[0]].reshape(3, 3) @ before.reshape(3, 3).T
    seen = (data.sensordata[:6] - robot.crouch[0]) @ data.xaxis[robot.joints[0], 1]
    assert np.arcsin(turn[0, 2]) - seen == pytest.approx(2 * 10.0 * 0.12e-3, rel=0.02)


@every_body
def test_dry_friction_takes_its_share_of_the_limit(config):
    def speed(share, friction):
        robot, data = hung(config, joint_friction=friction)
        knee = robot.model.jnt_dofadr[robot.joints[0, 3]]
        robot.model.opt.disableflags |= int(mujoco.mjtDisableBit.mjDSBL_ACTUATION)
        robot.model.dof_armature[np.arange(robot.model.nv) != knee] = 1e6  # only the knee turns
        robot.model.dof_frictionloss[np.arange(robot.model.nv) != knee] = 0
        data.qfrc_applied[knee] = share * robot.torque_limit[0, 3]
        robot.model.dof_damping[knee] = 0
        mujoco.mj_step(robot.model, data, 150)
        return data.qvel[knee]

    assert speed(0.1, 0.02) == pytest.approx(speed(0.08, 0.0), rel=1e-3)
    assert speed(0.015, 0.02) < 0.05 * speed(0.015, 0.0)  # MuJoCo's friction creeps a little


@every_body
@pytest.mark.parametrize("slope", [-0.02, 0.02])
def test_on_a_slope_the_imu_sees_gravity_and_the_weight_moves_downhill(config, slope):
    def stand(slope):
        run = DrivenRun(config.setup("naive"), 0.01)
        first, posture = run.begin(Scenario(slope=slope)), run.robot.gait.at(0)
        firm = Command(posture.angles, torques=posture.torques, stiffness=30 * run.robot.stiffness)
        rest = [run.give(firm) for _ in range(400)][100:]
        cop = -np.mean([r.foot_moments[:, 1].sum() / r.foot_forces.sum() for r in rest])
        return 2 * np.arcsin(first.orientation[2]), cop, run.gait.constants.height

    (pitch, cop, height), (level_pitch, level_cop, _) = stand(slope), stand(0.0)
    assert pitch - level_pitch == pytest.approx(-slope)
    assert cop - level_cop == pytest.approx(-height * np.tan(slope), rel=0.15)


def test_commands_reach_the_servos_late():
    def knee_rates(delay):
        run = DrivenRun(Setup(), 0.001)
        posture, kick = run.begin(Scenario(command_delay=delay)).angles, np.eye(12)[3]
        return np.array(
            [run.give(Command(posture + 0.01 * kick * (t >= 10))).rates[3] for t in range(30)]
        )

    assert np.flatnonzero(np.diff(knee_rates(0.0)) > 0.1)[0] == 10
    assert np.flatnonzero(np.diff(knee_rates(0.007)) > 0.1)[0] == 17
    on_time, late = (Simulator(Setup(seconds=1)).run(Scenario(command_delay=d)) for d in (0, 0.02))
    assert late.peak_dcm_error != on_time.peak_dcm_error


@every_body
def test_at_zero_they_add_nothing_to_the_model(config):
    model = hung(config, flexibility_error=0.2)[0].model
    assert model.nv == 6 + 12
    setup = config.replace(seconds=2).setup("replan")
    plain, with_error = (Simulator(setup).run(Scenario(flexibility_error=e)) for e in (0.0, 0.2))
    assert repr(plain) == repr(with_error)


@every_body
def test_the_legs_cannot_pass_through_each_other(config):
    robot, data = hung(config)
    mujoco.mj_forward(robot.model, data)
    inward = np.c_[[-1, 1]] * np.round(data.xaxis[robot.joints][..., 0]) * (np.arange(6) < 3)
    data.ctrl = (robot.crouch + 0.35 * inward).ravel()
    robot.model.actuator_forcerange[:] *= 0.1
    mujoco.mj_step(robot.model, data, 2000)
    left, right = data.site_xpos[list(robot.soles), 1]
    assert data.ncon and left - right > 0.04


@pytest.mark.parametrize("planner", PLANNERS)
def test_every_planner_walks_a_minute_on_a_structure_that_bends(planner):
    setup = Setup(planner=planner, machine="faithful", seconds=60)
    result = Simulator(setup).run(Scenario(flexibility=0.1))
    assert (result.outcome, result.stumble) == ("success", 0)
    assert result.peak_dcm_error < 0.03


def test_without_the_accelerometer_the_stabilizer_keeps_the_sway_alive():
    setups = (Setup(machine="faithful", seconds=5, gains=g) for g in ({}, {"sway_filter": 0.002}))
    seeing, blind = (Simulator(setup).run(Scenario(flexibility=0.1)) for setup in setups)
    assert seeing.peak_dcm_error < 0.5 * blind.peak_dcm_error
