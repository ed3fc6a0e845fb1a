import math
import subprocess
import sys
from pathlib import Path

import mujoco
import numpy as np
import pytest

from controllers.controller import Controller
from controllers.plugins.tracebacks import users_traceback
from exowalk import Command, Scenario, Setup, Simulator, build_robot, export_mjcf
from experiments.cli import main
from models.errors import InputWarning
from sim.driven import DrivenRun

EXAMPLES = Path(__file__).parents[4] / "examples"
ANKLES = f"{EXAMPLES}/controller.py:Ankles"
SLOW = Scenario(magnitude=0.8, duration=0.5, start=0.3)


@pytest.fixture
def mine(tmp_path):
    """A simulator for a class with this `control`, which may use the example's as `usual`."""

    def simulator(control, more="", **settings):
        (tmp_path / "mine.py").write_text(
            (EXAMPLES / "controller.py").read_text()
            + "from dataclasses import replace\nclass Mine(Ankles):\n"
            + f"    def usual(self, r): return super().control(r)\n    {more}\n"
            + f"    def control(self, readings): {control}\n"
        )
        return Simulator(Setup(planner=f"{tmp_path}/mine.py:Mine", **settings))

    return simulator


@pytest.mark.parametrize("machine", ["simple", "faithful"])
@pytest.mark.parametrize("name", [ANKLES, f"{EXAMPLES}/policy.py:Policy"])
def test_the_examples_walk(name, machine):
    result = Simulator(Setup(planner=name, machine=machine)).run(SLOW)
    assert (result.outcome, result.stumble, result.settled) == ("success", 0, 1)
    assert result.distance > 1.5 and result.peak_dcm_error < 0.05


def test_the_policy_is_what_its_script_fits(tmp_path):
    import onnxruntime

    subprocess.run([sys.executable, EXAMPLES / "fit_policy.py", tmp_path / "p.onnx"], check=True)
    seen = {"observation": np.float32([[0.002, -0.002, 0.01, 0.01, 1, 0]])}
    for file in (EXAMPLES / "policy.onnx", tmp_path / "p.onnx"):
        torques = onnxruntime.InferenceSession(file).run(None, seen)[0][0]
        assert torques[4:6] == pytest.approx([-4 + 5, 4 + 5], abs=3)  # the teacher's, by hand


def test_holding_still_stalls_and_no_torque_falls(mine):
    assert mine("return Command(self.gait.at(0).angles)").run().outcome == "stalled"
    limp = mine("return Command()").record()
    assert limp.result.outcome == "fall" and not limp.signals["torque_left_4"].any()


def test_a_motor_gives_the_commanded_torque_within_its_limit(mine):
    alone = mine("return Command(torques=[1000] + [5] * 11)", seconds=1).record().signals
    assert (alone["torque_left_1"][0], alone["torque_right_4"][0]) == (350, 5)
    fields = "self.gait.at(0).angles + 0.01, [0.5] * 12, [2] * 12, [100] * 12, [4] * 12"
    servo = mine(f"return Command({fields})", seconds=1).record().signals
    rate = np.diff(servo["angle_right_4"])[0] / 0.001  # the damping acts on the tick's new rate
    assert servo["torque_right_4"][0] == pytest.approx(100 * 0.01 + 4 * (0.5 - rate) + 2)


def test_rates_and_damping_act_without_angles(mine):
    def knee(fields):
        signals = mine(f"return Command({fields})", seconds=1).record().signals
        return signals["torque_left_4"][:100], np.diff(signals["angle_left_4"][:101]) / 0.001

    for rate in (0.0, 0.5):
        given = f"rates=[{rate}] * 12, " if rate else ""
        torque, measured = knee(f"{given}torques=[2] * 12, damping=[4] * 12")
        assert torque == pytest.approx(4 * (rate - measured) + 2, abs=0.3)
        assert abs(measured).max() > 1
    forward, backward = (knee(f"rates=[{rate}] * 12")[1][-1] for rate in (0.2, -0.2))
    assert forward - backward == pytest.approx(0.4, abs=0.1)  # with the machine's damping
    with pytest.warns(InputWarning, match="stiffness has no effect"):
        assert not knee("stiffness=[100] * 12")[0].any()


@pytest.mark.parametrize(("period", "calls"), [(0.02, 50), (1 / 60, 60), (None, 1000)])
def test_a_command_is_held_for_the_period(mine, period, calls):
    control = "return Command(self.gait.at(0).angles + 1e-6 * readings.time)"
    commands = mine(control, f"period = {period}", seconds=1).record().signals["command_left_1"]
    assert len(np.unique(commands)) == calls


def test_it_starts_from_its_own_posture_with_its_feet_on_the_floor(mine):
    posture = "[0, 0, -0.5, 0.7, -0.3, 0] * 2"
    log = mine(f"return Command({posture})", f"def start(self, robot): return {posture}").record()
    assert (log.result.outcome, log.signals["angle_right_4"][0]) == ("stalled", 0.7)
    for signal in ("left_z", "right_z", "left_tilt", "left_yaw"):
        assert log.signals[signal][0] == pytest.approx(0, abs=1e-7)


def test_it_needs_no_gait_to_fit(mine):
    gait, more = {"step_length": 0.9}, "def start(self, robot): assert robot.gait is None"
    with pytest.raises(ValueError, match="cannot reach"):
        Simulator(Setup(gait=gait))
    control = "return Command(vars(self).setdefault('first', readings.angles))"
    assert mine(control, more, gait=gait, seconds=3).run().outcome == "stalled"


def test_without_a_phase_it_is_disturbed_on_time_and_not_passed(mine):
    unreported = "step=None, support=None, phase=None, speed=None"
    log = mine(f"return replace(self.usual(readings), {unreported})").record(SLOW)
    result, asked = log.result, np.flatnonzero(log.signals["requested_speed"] != 1)
    assert (result.outcome, result.stumble, result.settled) == ("success", None, None)
    assert np.isnan([result.compliance, result.peak_dcm_error, *log.signals["phase"]]).all()
    assert (asked[0], len(asked)) == (800 + 2 * 900 + 0.3 * 800, 500)


def test_the_speed_is_found_from_the_phase_if_it_is_not_reported(mine):
    reported = Simulator(Setup(planner=ANKLES)).run(SLOW)
    found = mine("return replace(self.usual(readings), speed=None)").run(SLOW)
    assert 0.5 < reported.compliance < 0.75
    assert found.compliance == pytest.approx(reported.compliance, abs=0.03)


@pytest.mark.parametrize(
    ("control", "cause"),
    [
        ("return Command([0.0] * 11)", "Command.angles must be 12 numbers, not 11"),
        ("return Command(torques=0.0)", "Command.torques must be 12 numbers"),
        ("return Command(torques=[0] * 11 + [np.nan])", "Command.torques[11] must be finite"),
        ("return Command([0] * 12, damping=[-1] * 12)", "damping[0] must be finite and not neg"),
        ("return [0] * 12", "must return a Command, not list"),
        ("return 1 / 0", "ZeroDivisionError: division by zero (mine.py:"),
        ("return Command(step=1, phase=0.5)", "step, support and phase together"),
        ("return Command(step=1, support='double', phase=2)", "phase must be from 0 to 1, not 2"),
        ("return Command(step=1, support='air', phase=0)", "Command.support must be one of"),
        ("return replace(self.usual(readings), step=1)", "the reported phase jumped back"),
    ],
)
def test_a_bad_command_is_an_error_with_its_cause(mine, control, cause):
    result = mine(control, seconds=4).run(SLOW)
    assert result.outcome == "error" and cause in result.cause


@pytest.mark.parametrize(
    ("more", "cause"),
    [
        ("def start(self, robot): self.period = 0", "period must be from 0.001 to 1 s, not 0"),
        ("def start(self, robot): return [3] * 12", "'left_hip_frontal' would start at 3 rad"),
        ("def start(self, robot): raise OSError('no weights')", "no weights (mine.py:"),
    ],
)
def test_a_bad_start_is_an_error_too(mine, more, cause):
    assert cause in mine("return Command()", more).record().result.cause


@pytest.mark.parametrize(
    ("more", "options"),
    [
        ("period = 0", "{}"),
        ("period = 'fast'", "{}"),
        ("def __init__(self, period): self.period = period", "{ period = 0 }"),
        ("def __init__(self, period): self.period = period", "{ period = 'fast' }"),
    ],
)
def test_a_bad_period_is_one_line_before_any_run(tmp_path, capsys, more, options):
    (tmp_path / "mine.py").write_text(f"class Mine:\n  {more}\n  def control(self, r): pass")
    config = tmp_path / "mine.toml"
    config.write_text(f"[variants.mine]\nplanner = 'mine.py:Mine'\noptions = {options}")
    assert main(["sweep", str(config), "--out", str(tmp_path / "out")]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert "mine.py:Mine': its period must be from" in line and not (tmp_path / "out").exists()


def test_a_period_that_is_only_a_placeholder_is_not_refused(mine):
    for method in ("__init__(self)", "start(self, robot)"):
        more = f"period = 0\n    def {method}: self.period = 0.5"
        assert mine("return Command()", more).run().outcome == "fall"


def test_an_error_of_ours_in_the_start_points_at_no_file(mine):
    simulator = mine("return Command()", "def start(self, robot): return [3] * 12")
    assert ".py" not in simulator.run().cause and not users_traceback(simulator.failure)


def held(scenario, ticks):
    run = DrivenRun(Setup(), 0.001)
    readings = [run.begin(scenario)]
    return readings + [run.give(Command(run.robot.gait.at(0).angles)) for _ in range(ticks)], run


def test_readings_stay_as_they_were_and_have_the_scenarios_noise_and_delay():
    clean, late, noisy = (
        np.array([r.vector for r in held(Scenario(**fields), 300)[0]])
        for fields in ({}, {"sensor_delay": 0.005}, {"sensor_noise": 1})
    )
    assert clean[:, 0] == pytest.approx(np.arange(301) / 1000)
    assert np.array_equal(late[5:, 2:], clean[:-5, 2:])
    assert (noisy - clean).std(axis=0)[[2, 14, 33, 36]] == pytest.approx(
        [1e-4, 0.01, 0.05, 5], rel=0.2
    )


def test_the_accelerometer_is_the_change_of_velocity_in_plain_mujoco():
    model, (readings, run) = mujoco.MjModel.from_xml_string(export_mjcf()), held(Scenario(), 30)
    data, first = mujoco.MjData(model), Simulator(Setup(seconds=1)).record().first_qpos
    data.qpos, data.ctrl = first, run.robot.gait.at(0).angles
    for _ in range(30):
        before = data.qvel[:3].copy()
        mujoco.mj_step(model, data)
    in_world = (data.qvel[:3] - before) / 0.001 - model.opt.gravity
    axes = data.site("imu").xmat.reshape(3, 3)
    assert readings[-1].acceleration == pytest.approx(in_world @ axes, abs=0.01)
    assert abs(math.hypot(*readings[-1].acceleration) - 9.81) > 0.1  # it is not yet at rest


def test_the_torques_are_those_that_the_motors_gave():
    run, asked = DrivenRun(Setup(), 0.005), np.r_[1000, 1:12]
    run.begin(Scenario())
    readings = run.give(Command(torques=asked))
    assert readings.torques == pytest.approx(np.r_[350, 1:12])  # the first is at its limit
    assert readings.vector.shape == (42,) and readings.vector[-1] == readings.foot_moments[1, 1]


def test_only_a_controller_that_says_so_gets_the_true_velocity(mine, tmp_path):
    file = tmp_path / "velocities"
    keep = "self.kept.append([*readings.velocity, *readings.orientation]); "
    save = f"readings.time > 2.997 and np.save('{file}', self.kept); return self.usual(readings)"
    marked = mine(keep + save, "needs, kept = ('velocity',), []", seconds=3)
    qpos = marked.record(Scenario(push_force=100)).qpos
    kept, in_world = np.load(f"{file}.npy"), np.zeros((1500, 3))
    for row, velocity in zip(kept, in_world, strict=True):
        mujoco.mju_rotVecQuat(velocity, row[:3], row[3:])
    assert 0.002 * in_world.sum(axis=0) == pytest.approx(qpos[-1, :3] - qpos[0, :3], abs=0.002)
    assert qpos[-1, 0] - qpos[0, 0] > 0.2 and Controller(marked.setup).needs == ("velocity",)
    unmarked = "assert readings.velocity is None; return self.usual(readings)"
    assert mine(unmarked, seconds=1).run().outcome == "success"
    with pytest.warns(InputWarning, match="needs 'velocty', and only 'velocity'"):
        assert Controller(mine(unmarked, "needs = 'velocty'").setup).needs == ()


def test_it_knows_the_body_without_its_mismatch():
    robot = held(Scenario(mass_error=0.3, patient_mass=80), 0)[1].robot
    assert robot.mass == pytest.approx(155, abs=0.1) == robot.model.body_mass.sum()
    assert list(robot.joint_names) == build_robot().joint_names
    later = robot.gait.at(2.5 + 10 * 1.8), robot.gait.at(2.5 + 1.8)
    assert np.array_equal(later[0].angles, later[1].angles) and later[0].step == later[1].step + 18
