"""A model file alone is enough: what is found must be what a person would have named."""

import re
import shutil
import tomllib
from pathlib import Path

import mujoco
import numpy as np
import pytest

from experiments.cli import main
from models import RobotError, RobotFile, build_robot, find_robot_parts
from models.build import found_parts_text

ROBOTS = Path(__file__).parent / "robots"
HINGES = ("yaw", "roll", "pitch", "knee", "ap", "ar")
LEFT, RIGHT = (tuple(f"{side}_{joint}" for joint in HINGES) for side in "lr")
SOLE = r'<geom name="(.)_sole".*?/>'
NO_SIDES = (r'"l_', '"one_'), (r'"r_', '"two_')
FREE_KNEES = (' range="0 2.3"', "")
TURNED = ('pos="0 0 0.85"', 'pos="0 0 0.85" euler="0 0 2.9"')


@pytest.fixture
def plain(tmp_path):
    """Makes a copy of a plain biped, with edits as (pattern, replacement), and names nothing."""

    def make(*edits, **settings):
        text = (ROBOTS / "plain.xml").read_text()
        for old, new in edits:
            text, count = re.subn(old, new, text)
            assert count, old
        (path := tmp_path / f"{len(list(tmp_path.iterdir()))}.xml").write_text(text)
        return RobotFile(mjcf=path, **settings)

    return make


def binary(file):
    model = build_robot(file).model
    saved = np.zeros(mujoco.mj_sizeModel(model), np.uint8)
    mujoco.mj_saveModel(model, None, saved)
    return saved.tobytes()


@pytest.mark.parametrize("name", ["control", "package", "crouch", "round_sole", "limits_off"])
def test_the_robot_is_the_one_that_its_names_give(name):
    named = tomllib.loads((ROBOTS / f"{name}.toml").read_text())["robot"]
    named["mjcf"] = ROBOTS / named["mjcf"]
    unnamed = {key: named[key] for key in named.keys() & {"mjcf", "keyframe"}}
    assert binary(RobotFile(**unnamed)) == binary(RobotFile(**named))


def test_a_humanoid_with_arms_that_faces_sideways(biped):
    found = find_robot_parts(RobotFile(mjcf=biped().mjcf))
    assert found.left_joints == ("HR_L", "HAA_L", "HFE_L", "KFE_L", "AFE_L", "AAA_L")
    assert (found.pelvis, found.left_sole, found.right_sole) == ("base_link", "pad_l", "pad_r")


def test_what_is_shown_can_be_pasted_and_leaves_out_what_was_named(plain):
    robot = plain((r' name="(._(sole|ankle|knee)|pelvis)"', ""))
    shown = tomllib.loads(found_parts_text(robot).split("\n", 1)[1])
    pasted = RobotFile(mjcf=robot.mjcf, **shown)
    assert pasted == find_robot_parts(robot)
    assert np.array_equal(build_robot(pasted).model.body_pos, build_robot(plain()).model.body_pos)
    assert found_parts_text(pasted) == ""
    assert "pelvis" not in found_parts_text(plain(pelvis="pelvis"))


@pytest.mark.parametrize(
    ("edits", "settings", "left"),
    [
        (NO_SIDES, {}, "one_yaw"),
        ([*NO_SIDES, TURNED], {}, "one_yaw"),
        ([*NO_SIDES, ('range="0 2.3"', 'range="-2.3 0"')], {}, "two_yaw"),
        (
            [*NO_SIDES, ('axis="0 1 0" range="0 2.3"', 'axis="0 -1 0" range="-2.3 0"')],
            {},
            "one_yaw",
        ),
        ([FREE_KNEES], {}, "l_yaw"),
        ([FREE_KNEES, ('"l_', '"RLEG_'), ('"r_', '"LLEG_')], {}, "LLEG_yaw"),
        ([FREE_KNEES, ('"l_', '"LeftLeg'), ('"r_', '"RightLeg')], {}, "LeftLegyaw"),
        ([FREE_KNEES, *NO_SIDES], {"left_sole": "two_sole"}, "two_yaw"),
        ([FREE_KNEES, *NO_SIDES], {"right_sole": "two_sole"}, "one_yaw"),
        ([FREE_KNEES], {"right_joints": LEFT}, "r_yaw"),
    ],
)
def test_left_is_told_by_the_user_or_by_names_or_by_the_knees(plain, edits, settings, left):
    assert find_robot_parts(plain(*edits, **settings)).left_joints[0] == left


def test_a_command_shows_what_was_found_apart_from_its_own_output(capsys):
    assert main(["export", str(ROBOTS / "names_only.toml")]) == 0
    printed = capsys.readouterr()
    assert tuple(tomllib.loads(printed.err.split("\n", 1)[1])["left_joints"]) == LEFT
    assert mujoco.MjModel.from_xml_string(printed.out).nu == 12


TOE = (
    r'\g<0><body pos="0.13 0 -0.05"><joint name="\1_toe" axis="0 1 0"/>'
    r'<geom name="\1_tip" type="box" size="0.02 0.05 0.01" pos="0.02 0 0" mass="0.1"/></body>'
)
SPRING = ('<joint name="(.)_knee"', r'<joint name="\1_give" actuatorfrclimited="false"/>\g<0>')
DOOR = '<worldbody><body pos="3 0 0"><joint name="door"/><geom size="0.1"/></body>'
GIMBAL = "".join(f'<joint axis="{axis}"/>' for axis in ("1 0 0", "0 1 0", "0 0 1"))
ROD = r'\g<0><body pos="0 0 -0.3"><joint/><joint axis="1 0 0"/><geom size="0.01"/></body>'


@pytest.mark.parametrize(
    "edit",
    [(SOLE, TOE), SPRING, ("<worldbody>", DOOR), ("<freejoint/>", GIMBAL), ('mass="2"/>', ROD)],
    ids=["toes", "unpowered spring", "door", "gimbal", "push rod"],
)
def test_other_hinges_are_not_taken_for_the_legs(plain, edit):
    found = find_robot_parts(plain(edit))
    assert (found.pelvis, found.left_joints, found.right_joints) == ("pelvis", LEFT, RIGHT)


def test_a_sole_is_all_that_is_flat_on_the_floor(plain):
    with_toes = plain((SOLE, TOE))
    assert find_robot_parts(with_toes).left_sole == ("l_sole", "l_tip")
    assert build_robot(with_toes).sole_half_size == pytest.approx((0.13, 0.05))
    rocker = r'<geom type="box" size="0.02 0.05 0.01" pos="0.15 0 -0.044" euler="0 -0.3 0"/>\g<0>'
    assert find_robot_parts(plain((SOLE, rocker))).left_sole == "l_sole"


def second_robot(match):
    return match[0] + match[0].replace('name="', 'name="other_')


@pytest.mark.parametrize(
    ("edits", "message"),
    [
        ([FREE_KNEES, *NO_SIDES], r"set `left_joints` to \['one_yaw', .* or to \['two_yaw'"),
        ([('range="0 2.3"', 'range="-2.3 0"')], "'l_knee' bends forward by at most"),
        ([('<joint name="._ar".*?/>', "")], "only the 5 hinges .*, but it needs six"),
        ([('<joint name="._(yaw|roll|ar)".*?/>', "")], "no pair of legs.*_pitch"),
        ([('<joint name="._yaw"', r"<joint/>\g<0>")], "7 hinges .* `left_joints` and `right_j"),
        ([('pos="0 0 0.85"', 'euler="1.57 0 0"')], "no pair of legs.*`keyframe`"),
        ([(r'(?s)<body name="pelvis".*</body>', second_robot)], "'other_pelvis'.* `pelvis`"),
        ([(SOLE, r'<geom name="\1_ball" size="0.03"/>')], r"`left_sole` to some of \['l_ball'\]"),
        (
            [(SOLE, '<inertial pos="0 0 0" mass="1" diaginertia="1 1 1"/>')],
            "'l_ankle', has no geom",
        ),
        ([('mass="0.8"', 'mass="0"')], "the left foot has no mass"),
        ([(r"(?s)<worldbody>.*</worldbody>", "")], "no pair of legs"),
    ],
    ids=[
        "sides",
        "bird",
        "five",
        "planar",
        "seven",
        "lying",
        "two",
        "ball",
        "bare",
        "light",
        "none",
    ],
)
def test_what_is_in_doubt_is_asked_for_and_never_guessed(plain, edits, message):
    with pytest.raises(RobotError, match=message):
        build_robot(plain(*edits))


def test_a_urdf_may_build_its_hips_from_massless_links(tmp_path):
    shutil.copytree(ROBOTS / "walker_description", tmp_path, dirs_exist_ok=True)
    path = tmp_path / "urdf/walker.urdf"
    before = build_robot(RobotFile(mjcf=path)).model.body_mass.sum()
    path.write_text(re.sub(r'(<link name="._hip.">)\s*<inertial>.*', r"\1", path.read_text()))
    after = build_robot(RobotFile(mjcf=path)).model.body_mass.sum()
    assert after == pytest.approx(before - 4 * 0.3, abs=1e-5)
