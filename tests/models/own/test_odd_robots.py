"""Each robot in `robots/` differs from `control` in one way that a public robot does."""

import shutil
from pathlib import Path

import numpy as np
import pytest

from exowalk import (
    InputWarning,
    Simulator,
    build_robot,
    describe_gait,
    load_config,
    robot_files,
    run_walk,
)

ROBOTS = Path(__file__).parent / "robots"
MESH = "package://walker_description/meshes/trunk.obj"


def config(name, folder=ROBOTS):
    return load_config(folder / f"{name}.toml")


def assert_walks(settings):
    row = run_walk(config=settings)
    assert (row["outcome"], row["stumble"], row["settled"]) == ("success", 0, 1), row["cause"]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "name", ["control", "package", "crouch", "heavy_rotor", "default_gait", "names_only"]
)
def test_it_walks_with_no_word(name):
    assert_walks(config(name))


def test_ranges_that_are_switched_off_are_warned_of():
    with pytest.warns(InputWarning, match=r"'._ap' would go to -0.\d+ rad, outside -0.30 to 0.20"):
        assert_walks(config("limits_off"))


def test_a_tapered_sole_stands_on_its_own_outline():
    with pytest.warns(InputWarning, match=r"0.220 × 0.100 m .* box of 0.14\d × 0.\d+ m"):
        assert_walks(config("round_sole"))
    model = Simulator(config("round_sole").setup("naive")).record().model
    foot = model.site("left_sole").bodyid[0]
    pairs = np.c_[model.pair_geom1, model.pair_geom2]
    on_floor = pairs[(pairs == model.geom("floor").id).any(axis=1)]
    solid = [geom for geom in on_floor.flat if model.geom_bodyid[geom] == foot]
    assert np.ptp(model.geom_pos[solid], axis=0) == pytest.approx([0.22, 0.1, 0], abs=1e-6)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("tilted_sole", r"0.053 × 0.030 m that slopes by 0.33 rad \(19°\)"),
        ("five_joints", "5 are given, but a leg needs six joints"),
    ],
)
def test_it_is_refused_in_words(name, message):
    with pytest.raises(ValueError, match=message):
        run_walk(config=config(name))


def test_a_urdfs_meshes_are_found_and_only_the_solid_ones_are_needed(tmp_path):
    shutil.copytree(ROBOTS / "walker_description", tmp_path / "a clone")
    robot = config("package").robot.model_copy(
        update={"mjcf": tmp_path / "a clone/urdf/walker.urdf"}
    )
    assert [path.name for path in robot_files(robot)] == ["walker.urdf", "trunk.obj"]
    look = '<visual><geometry><mesh filename="package://x/hat.dae"/></geometry></visual><collision>'
    robot.mjcf.write_text(robot.mjcf.read_text().replace("<collision>", look, 1))
    with pytest.warns(InputWarning, match=r"hat\.dae, which is only drawn"):
        build_robot(robot)
    (tmp_path / "a clone/meshes/trunk.obj").unlink()
    with pytest.raises(ValueError, match=f"needs {MESH}, which is missing"):
        build_robot(robot)


@pytest.mark.filterwarnings("ignore::exowalk.InputWarning")
def test_servos_with_heavy_damping_walk():
    assert_walks(config("damped"))


def test_a_motor_too_weak_for_the_gait_is_named_before_the_run():
    with pytest.warns(InputWarning, match=r"needs [\d.]+ N·m of joint '._roll', which has [\d.]+"):
        describe_gait(config("weak_hip"))


def test_the_cop_box_asks_no_more_than_a_weak_ankle_has():
    weak, control = config("weak_ankle"), config("control")
    widths = [np.ptp(describe_gait(c).facts["cop_box"]["replan"]["y"]) for c in (weak, control)]
    lengths = [np.ptp(describe_gait(c).facts["cop_box"]["replan"]["x"]) for c in (weak, control)]
    assert widths[0] * lengths[0] < 0.9 * widths[1] * lengths[1]
    quick = weak.replace(grid="quick", seconds=5)
    simulator = Simulator(quick.setup("replan"))
    outcomes = {(r.outcome, r.stumble) for r in map(simulator.run, quick.scenarios())}
    assert outcomes == {("success", 0)}
