"""Checks that the named joints of a user's model make two legs, and finds the robot's axes."""

from dataclasses import dataclass

import mujoco
import numpy as np

from models.errors import RobotError
from models.own.files import find, names
from models.robot import KNEE, SIDES, Array, Ids
from models.settings import RobotFile

ROOT = -1  # the link that no leg joint moves: the pelvis and all that it carries
MIN_ANKLE_SPREAD = 0.3  # the least vertical part of the cross product of an ankle's two axes


@dataclass(frozen=True, eq=False)
class Anatomy:
    """A user's model in its standing pose, with its legs identified. Ids are that model's.

    Attributes:
        model: The model as its author wrote it.
        standing: Its kinematics in the standing pose.
        joints: The leg joints, (2, 6), from hip to ankle.
        links: For each body of the robot, the last leg joint that moves it, or `ROOT`.
        hips: Each leg's hip pitch joint.
        ankles: Each leg's ankle pitch joint.
        origin: The point midway between the hips, m.
        axes: The directions forward, left and up, as columns.
    """

    model: mujoco.MjModel
    standing: mujoco.MjData
    joints: Ids
    links: dict[int, int]
    hips: Ids
    ankles: Ids
    origin: Array
    axes: Array


def find_anatomy(model: mujoco.MjModel, robot: RobotFile) -> Anatomy:
    """Raises RobotError unless the named joints make two legs of hip, knee and ankle."""
    assert robot.pelvis is not None and robot.left_joints and robot.right_joints  # see `name_legs`
    joints = _find_joints(model, robot.left_joints + robot.right_joints)
    links = _assign_links(model, joints, find(names(model, "body"), robot.pelvis, "body"))
    _refuse_closed_loops(model, joints, links)

    standing = standing_pose(model, robot)
    anchors = standing.xanchor[joints]
    across = anchors[0, :KNEE].mean(axis=0) - anchors[1, :KNEE].mean(axis=0)
    level = abs(across[2]) < 0.1 * np.linalg.norm(across)
    if not (level and all(hangs_down(standing, leg.tolist()) for leg in joints)):
        raise RobotError(
            "the robot must stand with its hips side by side above its feet, z up: "
            "set `keyframe` to a pose in which it does"
        )
    up = np.array([0.0, 0.0, 1.0])
    forward = np.cross(across, up) / np.hypot(*across[:2])
    left = np.cross(up, forward)

    def most_sagittal(group: Ids) -> Ids:
        return group[(0, 1), np.abs(standing.xaxis[group] @ left).argmax(axis=1)]

    for leg in joints:
        _check_axes([model.joint(joint).name for joint in leg], standing.xaxis[leg], left)
    hips, ankles = most_sagittal(joints[:, :KNEE]), most_sagittal(joints[:, KNEE + 1 :])
    origin = standing.xanchor[hips].mean(axis=0)
    return Anatomy(
        model, standing, joints, links, hips, ankles, origin, np.column_stack([forward, left, up])
    )


def standing_pose(model: mujoco.MjModel, robot: RobotFile) -> mujoco.MjData:
    """The kinematics of the robot's keyframe, or else of the file's own pose."""
    pose = mujoco.MjData(model)
    if robot.keyframe is not None:
        key = find(names(model, "key"), robot.keyframe, "keyframe")
        mujoco.mj_resetDataKeyframe(model, pose, key)
    mujoco.mj_kinematics(model, pose)
    return pose


def hangs_down(pose: mujoco.MjData, limb: list[int]) -> bool:
    """Whether a limb's last joint is below its first, within about 45° of the vertical."""
    span = pose.xanchor[limb[0]] - pose.xanchor[limb[-1]]
    return bool(span[2] > 0.7 * np.linalg.norm(span))


def _check_axes(joints: list[str], axes: Array, left: Array) -> None:
    if abs(axes[KNEE] @ left) < 0.7:
        raise RobotError(
            "a leg needs three hip joints, a knee and two ankle joints, but its fourth joint, "
            f"{joints[KNEE]!r}, does not bend like a knee"
        )
    if abs(np.cross(axes[-2], axes[-1])[2]) < MIN_ANKLE_SPREAD:
        raise RobotError(f"{joints[-2]!r} and {joints[-1]!r} must pitch and roll the foot")


def _find_joints(model: mujoco.MjModel, named: tuple[str, ...]) -> Ids:
    known = names(model, "joint")
    for name in named:
        if model.jnt_type[find(known, name, "joint")] != mujoco.mjtJoint.mjJNT_HINGE:
            raise RobotError(f"joint {name!r} is not a hinge")
        if named.count(name) > 1:
            raise RobotError(f"joint {name!r} is named twice")
    # MuJoCo numbers joints from the root outward.
    joints = np.sort(np.reshape([known.index(name) for name in named], (2, 6)))
    for side, leg in zip(SIDES, joints, strict=True):
        above_foot = joints_above(model, model.jnt_bodyid[leg[-1]])
        if [joint for joint in above_foot if joint in joints] != list(leg):
            listed = ", ".join(known[joint] for joint in leg)
            raise RobotError(f"{side}_joints are not one leg of their own, hip to foot: {listed}")
    return joints


def _assign_links(model: mujoco.MjModel, joints: Ids, pelvis: int) -> dict[int, int]:
    for side, leg in zip(SIDES, joints, strict=True):
        hip = model.jnt_bodyid[leg[0]]
        if pelvis == 0 or pelvis not in ancestors(model, hip)[1:]:
            raise RobotError(
                f"the {side} leg does not hang from {model.body(pelvis).name!r}; "
                f"it hangs from {model.body(model.body_parentid[hip]).name!r}"
                + (", which is not a body of the robot" if model.body_parentid[hip] == 0 else "")
            )
    return {
        body: max((joint for joint in joints_above(model, body) if joint in joints), default=ROOT)
        for body in range(model.nbody)
        if model.body_rootid[body] == model.body_rootid[pelvis]
    }


def _refuse_closed_loops(model: mujoco.MjModel, joints: Ids, links: dict[int, int]) -> None:
    for index in np.flatnonzero(model.eq_active0):
        ends = model.eq_obj1id[index], model.eq_obj2id[index]
        kind = mujoco.mjtEq(model.eq_type[index])
        if kind == mujoco.mjtEq.mjEQ_JOINT:
            ties_a_leg = all(end in joints or end < 0 for end in ends)
            tied = "joint " + " to joint ".join(
                repr(model.joint(end).name) for end in ends if end >= 0
            )
        elif kind in (mujoco.mjtEq.mjEQ_CONNECT, mujoco.mjtEq.mjEQ_WELD):
            on_sites = model.eq_objtype[index] == mujoco.mjtObj.mjOBJ_SITE
            bodies = model.site_bodyid[list(ends)] if on_sites else ends
            ties_a_leg = len({links[body] for body in bodies if body in links}) == 2
            tied = " to ".join(f"body {model.body(body).name!r}" for body in bodies)
        else:
            continue
        if ties_a_leg:
            name = model.equality(index).name
            raise RobotError(
                f"{f'the constraint {name!r}' if name else 'an <equality>'} ties a leg into a "
                f"closed loop, {tied}: model each leg as one open chain of six hinges"
            )


def ancestors(model: mujoco.MjModel, body: int) -> list[int]:
    """A body, its parent and so on, without the world."""
    return [body, *ancestors(model, model.body_parentid[body])] if body else []


def joints_above(model: mujoco.MjModel, body: int) -> list[int]:
    """The joints that move a body, from the root outward."""
    return np.flatnonzero(np.isin(model.jnt_bodyid, ancestors(model, body))).tolist()
