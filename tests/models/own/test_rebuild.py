import mujoco
import numpy as np
import pytest
from pytest import approx

from models import Mismatch, RobotError, build_robot

PAD = 'type="box" size="0.012 0.11 0.05" pos="0 0.02 -0.048" euler="0 90 0" mass="0.5"/>'
NO_KEY = ('<key name="ready"', '<!-- <key name="ready"'), ("</keyframe>", "--></keyframe>")
CHEST = '<body name="chest" pos="0 0 0.9">'


def mesh_sole(vertices):
    asset = f'<asset><mesh name="shoe" vertex="{" ".join(map(str, np.ravel(vertices)))}"/>'
    return ("<asset>", asset), (PAD, 'type="mesh" mesh="shoe" mass="0.5"/>')


@pytest.mark.parametrize("keyframe", [None, "ready"])
def test_it_moves_as_the_users_model_does(biped, keyframe):
    """Any posture has the same joint-space inertia and gravity torques in both."""
    file = biped(
        ('name="KFE_L"', 'name="KFE_L" ref="10" pos="0 0.01 0.02"'),
        ('<body name="shin_r" pos="0 0 -0.3"', '<body name="shin_r" pos="0 0 -0.3" euler="5 0 8"'),
        keyframe=keyframe,
    )
    robot, source = build_robot(file), mujoco.MjModel.from_xml_path(str(file.mjcf))
    names = [robot.model.joint(joint).name for joint in robot.joints.ravel()]
    assert names[:6] == ["HR_L", "HAA_L", "HFE_L", "KFE_L", "AFE_L", "AAA_L"]
    angles = np.random.default_rng(0).uniform(-0.5, 0.5, 12)

    def dynamics(model, pose):
        data, joints = mujoco.MjData(model), [model.joint(name).id for name in names]
        data.qpos = pose
        data.qpos[model.jnt_qposadr[joints]] = angles
        mujoco.mj_forward(model, data)
        dofs, columns = model.jnt_dofadr[joints], np.zeros((model.nv, model.nv))
        for column, unit in zip(columns, np.eye(model.nv), strict=True):
            mujoco.mj_mulM(model, data, column, unit)
        x, y, z = data.subtree_com[1] - data.xanchor[joints[2::6]].mean(axis=0)
        return columns[np.ix_(dofs, dofs)], data.qfrc_bias[dofs], [np.hypot(x, y), z]

    theirs = dynamics(source, source.key_qpos[0] if keyframe else source.qpos0)
    for ours, wanted in zip(dynamics(robot.model, robot.model.qpos0), theirs, strict=True):
        assert ours == approx(wanted, abs=1e-4)
    assert (robot.model.nq, robot.model.nu) == (19, 12)
    assert robot.model.body_mass.sum() == approx(source.body_mass.sum())
    assert robot.joint_range[1, 3] == approx(np.radians([-130, 0]))


@pytest.mark.parametrize(
    "edits",
    [
        [(CHEST, CHEST + "<freejoint/>"), *NO_KEY],
        [(CHEST, '<body name="chest" pos="3 -2 7" euler="0 0 140">')],
        [('angle="degree"', 'angle="degree" fusestatic="true"')],
        [("<worldbody>", '<worldbody><body><freejoint/><geom size="1"/></body>'), *NO_KEY],
        [('integrator="RK4"', 'integrator="Euler" gravity="0 0 -1" cone="elliptic"')],
        [("<default>\n", '<default><pair margin="1"/><site pos="1 1 1"/>')],
        [("<keyframe>", '<sensor><jointpos name="gyro" joint="waist"/></sensor><keyframe>')],
        [("<keyframe>", '<equality><weld body1="base_link"/></equality><keyframe>')],
        [('pos="0 -0.01 -0.02" mass="0.3"', 'pos="0 -0.01 -0.02" mass="0.3" margin="0.5"')],
    ],
    ids=["free", "turned", "fused", "prop", "options", "defaults", "sensors", "hung", "margin"],
)
def test_the_files_surroundings_do_not_matter(biped, crouched, edits):
    def pushed(robot):
        data = crouched(robot)
        data.qvel[0] = 0.1
        mujoco.mj_step(robot.model, data, 300)
        return data.qpos

    assert pushed(build_robot(biped(*edits))) == approx(pushed(build_robot(biped())), abs=1e-6)


BLOCK = [(x, y, z) for x in (-0.05, 0.05) for y in (-0.09, 0.13) for z in (-0.06, -0.04)]
BALLS = "".join(f'<geom size="0.01" pos="{x} {y} -0.05"/>' for x, y, _ in BLOCK[::2])
RAILS = "".join(
    f'<geom type="capsule" size="0.01" fromto="{x} -0.09 -0.05 {x} 0.13 -0.05"/>'
    for x in (-0.05, 0.05)
)


@pytest.mark.parametrize(
    ("edits", "name"),
    [
        ([], "pad"),
        ([], "foot"),
        (
            [
                (
                    PAD,
                    'type="box" size="0.11 0.012 0.05" pos="0 0.02 -0.048" xyaxes="0 -1 0 0 0 1"/>',
                )
            ],
            "pad",
        ),
        (mesh_sole([*BLOCK, (0.02, -0.05, 0.04)]), "pad"),
        ([(PAD, 'size="0.01"/>' + BALLS)], "foot"),
        ([(PAD, 'size="0.01"/>' + RAILS)], "foot"),
    ],
    ids=["box", "body", "backward-box", "mesh", "balls", "rails"],
)
def test_the_sole_is_found_in_any_shape(biped, crouched, edits, name):
    robot = build_robot(biped(*edits, left_sole=f"{name}_l", right_sole=f"{name}_r"))
    data = crouched(robot)
    assert robot.sole_half_size == approx((0.11, 0.05), abs=1e-6)
    from_ankle = data.site_xpos[robot.soles[0]] - data.xanchor[robot.joints[0, 5]]
    assert from_ankle == approx([0.02, 0, -0.06], abs=1e-6)


def test_a_sole_is_never_larger_than_the_footprint(biped):
    diamond = [(0, 0.1, -0.06), (0, -0.1, -0.06), (0.06, 0, -0.06), (-0.06, 0, -0.06), (0, 0, 0)]
    assert build_robot(biped(*mesh_sole(diamond))).sole_half_size == approx((0.05, 0.03), abs=1e-6)


def test_a_slanted_sole_is_levelled_by_the_ankle(biped):
    robot = build_robot(biped((PAD, PAD.replace("0 90 0", "10 90 0"))))
    assert robot.crouch[0, 4] == approx(-0.4 + np.radians(10))


def test_torque_limits_come_from_gears_and_ranges(biped):
    capped = biped(('name="KFE_L"', 'name="KFE_L" actuatorfrcrange="-70 200"'))
    limits = build_robot(capped).torque_limit
    assert limits.tolist() == [[50, 90, 90, 70, 50, 30], [50, 90, 90, 110, 50, 30]]
    given = biped((' forcerange="-30 30"', ""), torque_limits=[1, 2, 3, 4, 5, 6])
    assert build_robot(given).torque_limit.tolist() == [[1, 2, 3, 4, 5, 6]] * 2


def test_soft_servos_are_replaced_and_stiff_ones_kept(biped):
    derived = build_robot(biped())
    assert derived.stiffness[0] / (32.5 * 9.81 * 0.6) == approx([15, 40, 15, 23, 3.7, 3.7])
    stiff = build_robot(biped(('kp="100"', 'kp="2000" kv="40"')))
    assert (stiff.stiffness[0, 4], stiff.damping[0, 4]) == (2000, 40)
    given = build_robot(biped(stiffness=[100] * 6, damping=[2] * 6))
    assert (given.stiffness[1, 3], given.damping[1, 3]) == (100, 2)


def test_mismatch_applies_to_the_upper_body(biped):
    usual = build_robot(biped()).model
    wrong = build_robot(biped(), mismatch=Mismatch(mass_error=0.1, com_error_x=0.02)).model
    assert wrong.body_mass.sum() - usual.body_mass.sum() == approx(0.1 * 18.5)
    assert wrong.body_ipos[1] - usual.body_ipos[1] == approx([0.02, 0, 0])
    with pytest.raises(ValueError, match="trunk_sway"):
        build_robot(biped(), mismatch=Mismatch(trunk_sway=0.1))


def leg(side, *others):
    return [f"{joint}_{side}" for joint in ("HR", "HAA", "HFE", "KFE", "AFE")] + list(others)


SWAPPED = {
    "left_joints": leg("R", "AAA_R"),
    "right_joints": leg("L", "AAA_L"),
    "left_sole": "pad_r",
    "right_sole": "pad_l",
}
LOOP = '<equality><connect name="rod" body1="foot_l" body2="shin_l" anchor="0 0 0"/></equality>'


@pytest.mark.parametrize(
    ("edits", "settings", "message"),
    [
        ([], {"pelvis": "baselink"}, "no body is named 'baselink'.*first: base_link, .*chest"),
        ([], {"pelvis": "arm_l"}, "it hangs from 'base_link'"),
        ([], {"left_joints": leg("L", "AAA_l")}, "no joint is named 'AAA_l'.*AAA_L.*waist"),
        ([], {"left_joints": leg("L", "HR_L")}, "'HR_L' is named twice"),
        ([], {"left_joints": leg("L", "elbow_l")}, "left_joints are not one leg"),
        ([], {"left_sole": "sole"}, "no geom or body is named 'sole'.*pad_l"),
        ([], {"left_sole": ""}, "no geom or body is named ''"),
        ([], {"left_sole": "pad_r"}, "not on the left foot"),
        ([], {"left_sole": "heel_l"}, "no flat underside"),
        ([], {"keyframe": "home"}, "no keyframe is named 'home'.*ready"),
        ([], {"mjcf": "nowhere.xml"}, "there is no robot file nowhere.xml"),
        ([], SWAPPED, "left and right swapped"),
        ([('name="HR_L"', 'name="HR_L" type="slide"')], {}, "'HR_L' is not a hinge"),
        ([(' forcerange="-30 30"', "")], {}, "no torque limit for AAA_L, AAA_R: set"),
        ([('name="KFE_L" axis="-1 0 0"', 'name="KFE_L" axis="0 0 1"')], {}, "like a knee"),
        ([('name="HR_L" axis="0 0 -1"', 'name="HR_L" axis="0 1 0"')], {}, "every way"),
        ([('name="AAA_L" axis="0 1 0"', 'name="AAA_L" axis="0 0 1"')], {}, "pitch and roll"),
        ([(CHEST, '<body name="chest" euler="90 0 0">')], {}, "set `keyframe`"),
        ([("0 0 -0.28", "0 0 -0.35")], {}, "'shin_l' reaches below the left sole"),
        (
            [("<keyframe>", LOOP + "<keyframe>")],
            {},
            "'rod' ties a leg.*body 'foot_l' to body 'shin_l'",
        ),
        ([("chest.obj", "gone.obj")], {}, "gone.obj, which is missing"),
        ([("legs.xml", "gone.xml")], {}, "gone.xml"),
        ([("</mujoco>", "")], {}, "MuJoCo cannot read"),
        ([('mass="4"', 'weight="4"')], {}, "MuJoCo cannot read.*weight"),
    ],
)
def test_a_bad_robot_gets_one_line_with_the_cause(biped, edits, settings, message):
    with pytest.raises(RobotError, match=message) as error:
        build_robot(biped(*edits, **settings))
    assert "\n" not in str(error.value)


@pytest.mark.parametrize("hidden", ['rgba="0.5 0.5 0.5 0"', 'group="3"'], ids=["clear", "group"])
def test_a_robot_that_shows_no_geom_is_drawn_by_its_collision_shapes(biped, hidden):
    def drawn(*edits):
        model = build_robot(biped(*edits), visual=True).model
        on_robot = model.geom_bodyid > 0
        return (on_robot & (model.geom_group == 0) & (model.geom_rgba[:, 3] == 1)).sum()

    body, paint = ('rgba="0.75 0.77 0.8 1"', hidden), ('rgba="0.85 0.3 0.2 1"', hidden)
    assert drawn(body, paint) == drawn() == 18
