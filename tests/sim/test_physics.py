"""Nothing helps the robot: it can fall, its motors saturate, and the floor carries its weight."""

import mujoco
import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from controllers import Command
from sim import Scenario, Setup, Simulator
from sim.bare import BarePhysics
from sim.driven import DrivenRun
from sim.script import write_script


def test_without_the_stabilizer_a_survivable_push_topples_it():
    """Unpushed it also drifts and falls in the end, so the two are compared at the same moment."""
    push = Scenario(push_force=300, push_direction=90, push_start=0.2)
    assert Simulator().run(push).outcome == "success"
    pushed = Simulator(Setup(stabilizer="off")).run(push)
    assert pushed.outcome == "fall" and pushed.trouble_time < 3.8
    unpushed = Simulator(Setup(stabilizer="off", seconds=pushed.fall_time)).run()
    assert (unpushed.outcome, unpushed.stumble) == ("success", 0)
    assert unpushed.peak_dcm_error < 0.25 * pushed.peak_dcm_error


def per_joint(log, name):
    joints = [f"{side}_{number}" for side in ("left", "right") for number in range(1, 7)]
    return np.transpose([log.signals[f"{name}_{joint}"] for joint in joints])


def torques_behind_the_motion(log, ticks):
    """Each motor's torque on these ticks, from the logged postures and the equation of motion."""
    model, data, commands = log.model, mujoco.MjData(log.model), per_joint(log, "command")
    dofs, step = model.jnt_dofadr[model.actuator_trnid[:, 0]], model.opt.timestep
    after, inertial = np.empty(model.nv), np.empty(model.nv)
    for tick in ticks:
        mujoco.mj_differentiatePos(model, data.qvel, step, *log.qpos[tick - 2 : tick])
        mujoco.mj_differentiatePos(model, after, step, *log.qpos[tick - 1 : tick + 1])
        data.qpos, data.ctrl = log.qpos[tick - 1], commands[tick]
        mujoco.mj_forward(model, data)
        mujoco.mj_mulM(model, data, inertial, (after - data.qvel) / step)
        passive = data.qfrc_passive - model.dof_damping * (after - data.qvel)
        yield (inertial + data.qfrc_bias - passive - data.qfrc_constraint)[dofs]


@pytest.mark.parametrize("direction", [0, 90, 180, 270])
def test_a_hard_push_topples_it_and_no_torque_passes_its_limit(direction):
    log = Simulator().record(Scenario(push_force=3000, push_direction=direction))
    assert log.result.outcome == "fall" and log.result.stumble == 0
    assert log.result.fall_time == pytest.approx(log.signals["time"][-1], abs=0.002)
    after_the_push = range(np.flatnonzero(log.signals["push_force"])[-1] + 1, len(log.qpos))
    torques = np.array(list(torques_behind_the_motion(log, after_the_push)))
    shares = abs(torques) / np.tile([350, 180, 219, 219, 184, 82], 2)
    assert shares.max() == pytest.approx(1, abs=1e-6)
    # In the tick of a blow, the integrator's implicit damping adds to a motor just under its limit.
    assert 1 <= log.result.peak_torque < 1.05


@pytest.mark.parametrize("mass_error", [0.0, 0.15])
def test_the_mean_ground_force_is_the_weight(mass_error):
    signals = Simulator().record(Scenario(mass_error=mass_error)).signals
    weight = 9.81 * (133.6 + mass_error * 58.6)
    assert np.mean(signals["left_force"] + signals["right_force"]) == pytest.approx(weight, 1e-3)


def test_a_push_lasts_its_time_and_moves_the_dcm_by_its_impulse():
    scenario = Scenario(push_force=2000, push_direction=90, push_start=0.3, push_duration=0.01)
    signals = Simulator(Setup(seconds=3)).record(scenario).signals
    pushing = np.flatnonzero(signals["push_force"])
    velocity = np.diff(signals["com_y"]) * 1e3
    assert len(pushing) == 10
    # The stance foot's friction takes part of it.
    assert 0.3 < (velocity[pushing[-1]] - velocity[pushing[0] - 1]) / (20 / 133.6) < 1.1


def test_the_servos_alone_make_the_motion():
    """Raises unless the logged set-points, with no other force, repeat the run bit for bit."""
    log = Simulator(Setup(seconds=4)).record(Scenario(magnitude=1.5, duration=0.2))
    BarePhysics(log).replay()
    log.signals["command_left_4"][1000] += 1e-3
    with pytest.raises(RuntimeError):
        BarePhysics(log).replay()


def test_a_blown_up_simulation_is_an_error(tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    simulator = Simulator(Setup(seconds=3), share_beginnings=False)
    model = simulator._bodies.plant.robot.model
    model.opt.gravity[2] = -1e14
    result = simulator.run()
    assert result.outcome == "error" and "MuJoCo" in result.cause
    assert not list(tmp_path.iterdir()) and capfd.readouterr() == ("", "")
    assert mujoco.get_mju_user_warning() is None  # the user's own simulations still get theirs
    model.opt.gravity[2] = -9.81
    assert simulator.run().outcome == "success"


HIPS_AND_KNEES = [0, 1, 2, 3, 6, 7, 8, 9]  # the floor holds the ankles
ROUGH = Scenario(push_force=400, push_direction=60, magnitude=2.0, duration=0.3)


def test_the_logged_torques_are_those_behind_the_motion():
    log = Simulator(Setup(planner="naive", seconds=3.2)).record(ROUGH)
    ticks = np.flatnonzero(log.signals["push_force"] == 0)[2::7]
    assert log.result.saturated_time > 0
    expected = np.array(list(torques_behind_the_motion(log, ticks)))
    assert per_joint(log, "torque")[ticks] == pytest.approx(expected, abs=1e-3)


def hold_still(setup, scenario, ticks):
    """The readings of a robot that holds its first posture, and its true qpos after each tick."""
    run, readings, qpos = DrivenRun(setup, 0.001), [], []
    run.begin(scenario)
    posture = run.robot.gait.at(0).angles
    for _ in range(ticks):
        readings.append(run.give(Command(posture)))
        qpos.append(run._episode.plant.data.qpos.copy())
    return readings, np.array(qpos)


@pytest.mark.parametrize("substeps", [1, 2])
def test_readings_are_one_tick_old_and_the_accelerometer_integrates_to_the_motion(substeps):
    readings, qpos = hold_still(Setup(physics={"substeps": substeps}), Scenario(), 300)
    assert np.array_equal([one.angles for one in readings[1:]], qpos[:-1, 7:])
    turned = Rotation.from_quat([one.orientation for one in readings], scalar_first=True)
    acceleration = turned.apply([one.acceleration for one in readings]) - (0, 0, 9.81)
    velocity = acceleration.cumsum(axis=0) * 1e-3
    # With substeps, a tick's change of place also holds the velocity in the middle of it.
    moved = velocity[1:] - acceleration[1:] * 1e-3 * (substeps - 1) / (2 * substeps)
    assert abs(velocity).max() > 0.01
    error = abs(np.diff(qpos[:, :3], axis=0) / 1e-3 - moved).max()
    assert error < (1e-9 if substeps == 1 else 2e-4)


def test_a_servo_holds_the_angle_that_its_biased_encoder_reads():
    (_, true), (biased, shifted) = (
        hold_still(Setup(), Scenario(sensor_bias=level), 400) for level in (0, 3)
    )
    bias = (biased[-1].angles - shifted[-2, 7:])[HIPS_AND_KNEES]
    assert abs(bias).max() > 0.003
    assert (shifted - true)[-1, 7:][HIPS_AND_KNEES] == pytest.approx(-bias, abs=5e-4)


def test_the_built_in_controllers_servos_hold_the_biased_angle_too():
    scenario = Scenario(sensor_bias=3)
    log = Simulator(Setup(stabilizer="off", seconds=1)).record(scenario)
    plain = Simulator(Setup(stabilizer="off", seconds=1)).record()
    shift = per_joint(log, "angle")[400] - per_joint(plain, "angle")[400]
    bias = write_script(scenario, None, 1000).sensor_errors[0, :12]
    assert shift[HIPS_AND_KNEES] == pytest.approx(-bias[HIPS_AND_KNEES], abs=5e-4)
