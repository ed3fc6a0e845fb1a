"""Finds a robot's legs and pelvis from its body tree, where the user has not named them."""

import re

import mujoco
import numpy as np

from models.errors import RobotError
from models.own.anatomy import MIN_ANKLE_SPREAD, ancestors, hangs_down, joints_above, standing_pose
from models.own.drives import actuators
from models.own.files import find, names
from models.own.sole import named_geoms
from models.robot import KNEE, SIDES, Array
from models.settings import RobotFile

_MIN_HINGES = 4  # of a limb's own; a shorter branch is a toe or a push rod
_MIN_SEGMENT = 0.25  # of the leg's length, for the thigh and for the shank
_MIN_FLEXION = 0.2  # rad at the middle of a knee's range, for it to show which way is forward


def name_legs(model: mujoco.MjModel, robot: RobotFile) -> RobotFile:
    """Fill in `pelvis`, `left_joints` and `right_joints`. Raises RobotError if one is in doubt."""
    known, named_legs = names(model, "joint"), (robot.left_joints, robot.right_joints)
    given = [[find(known, name, "joint") for name in named or ()] for named in named_legs]
    legs = [sorted(leg) for leg in given]
    if not all(given):
        pose = standing_pose(model, robot)
        limbs = _lowest_limbs(model, pose, robot)
        if not _first_is_left(model, pose, robot, limbs, given):
            limbs.reverse()
        legs = [
            leg or _six_hinges(model, pose, limb) for leg, limb in zip(legs, limbs, strict=True)
        ]
    left, right = (ancestors(model, model.jnt_bodyid[leg[0]])[1:] for leg in legs)
    pelvis = model.body(next((body for body in left if body in right), 0)).name
    found: dict[str, object] = {"pelvis": pelvis} | {
        f"{side}_joints": tuple(known[joint] for joint in leg)
        for side, leg in zip(SIDES, legs, strict=True)
    }
    return robot.model_copy(update=found | robot.model_dump(exclude_none=True))


def _lowest_limbs(model: mujoco.MjModel, pose: mujoco.MjData, robot: RobotFile) -> list[list[int]]:
    """The hinges of the two limbs that reach lowest, from where they part to their ends."""
    hinges = np.flatnonzero(model.jnt_type == mujoco.mjtJoint.mjJNT_HINGE).tolist()
    roots = model.body_rootid[model.jnt_bodyid[hinges]]
    if robot.pelvis is not None:
        root = model.body_rootid[find(names(model, "body"), robot.pelvis, "body")]
    else:  # the robot is the tree with the most hinges; a scene may also have doors and props
        counts = np.bincount(roots, minlength=1)
        root, *rivals = np.flatnonzero(counts == counts.max())
        if rivals:
            trees = " and ".join(repr(model.body(tree).name) for tree in (root, rivals[0]))
            raise RobotError(f"{trees} are separate trees of bodies: name the robot's `pelvis`")
    chains = [
        [joint for joint in joints_above(model, model.jnt_bodyid[hinge]) if joint in hinges]
        for hinge, tree in zip(hinges, roots, strict=True)
        if tree == root
    ]
    chains = [chain for chain in chains if not any(set(chain) < set(other) for other in chains)]
    chains.sort(key=lambda chain: pose.xanchor[chain, 2].min())
    for other in chains[1:]:
        limbs = [sorted(set(chains[0]) - set(other)), sorted(set(other) - set(chains[0]))]
        if all(len(limb) >= _MIN_HINGES and hangs_down(pose, limb) for limb in limbs):
            return limbs
    lowest = f" (the lowest limb has {_listed(model, chains[0])})" if chains else ""
    raise RobotError(
        f"no pair of legs hangs down with six hinges each{lowest}; if the robot does not stand "
        "upright, z up, set `keyframe` to a pose in which it does"
    )


def _first_is_left(
    model: mujoco.MjModel,
    pose: mujoco.MjData,
    robot: RobotFile,
    limbs: list[list[int]],
    given: list[list[int]],
) -> bool:
    """By what the user named; else by the file's names; else by the way that the knees bend."""
    for side, sole in enumerate((robot.left_sole, robot.right_sole)):
        joints = given[side]
        if sole is not None:
            joints = joints or joints_above(model, model.geom_bodyid[named_geoms(model, sole)[0]])
        if sum(shared := [bool(set(joints) & set(limb)) for limb in limbs]) == 1:
            return shared[side]
    first, second = (_limb_names(model, limb) for limb in limbs)
    if (is_left := _mirrors(first, second)) != _mirrors(second, first):
        return is_left
    legs = [_six_hinges(model, pose, limb) for limb in limbs]
    across = pose.xanchor[legs[0][:KNEE]].mean(axis=0) - pose.xanchor[legs[1][:KNEE]].mean(axis=0)
    flexions = [_middle_flexion(model, pose, leg, across) for leg in legs]
    if min(flexions) > _MIN_FLEXION or max(flexions) < -_MIN_FLEXION:
        return flexions[0] > 0
    raise RobotError(
        "neither the names nor the knees' ranges show which leg is the left one: set `left_joints` "
        f"to {_listed(model, legs[0])} or to {_listed(model, legs[1])}"
    )


def _limb_names(model: mujoco.MjModel, limb: list[int]) -> set[str]:
    parts = [*map(model.joint, limb), *map(model.body, model.jnt_bodyid[limb])]
    return {part.name.lower() for part in parts}


def _mirrors(left: set[str], right: set[str]) -> bool:
    """Whether a name in `left` becomes one in `right`, with "right" for "left" or "r" for "l"."""
    return any(
        name[: found.start()] + mirrored + name[found.end() :] in right
        for name in left
        for word, mirrored in (("left", "right"), ("l", "r"))
        for found in re.finditer(word, name)
    )


def _middle_flexion(
    model: mujoco.MjModel, pose: mujoco.MjData, leg: list[int], left: Array
) -> float:
    """The knee's flexion at the middle of its range, rad. It is negative if `left` points right.

    A knee flexes by a positive rotation of the shank about the leftward axis.
    """
    knee = leg[KNEE]
    if not model.jnt_limited[knee]:
        return 0.0
    thigh, shank = np.diff(pose.xanchor[[leg[0], knee, leg[-1]]], axis=0)
    axis = pose.xaxis[knee] * np.sign(pose.xaxis[knee] @ left)
    standing = np.arctan2(np.cross(thigh, shank) @ axis, thigh @ shank)
    travel = model.jnt_range[knee].mean() - pose.qpos[model.jnt_qposadr[knee]]
    return float(standing + travel * (pose.xaxis[knee] @ axis))


def _six_hinges(model: mujoco.MjModel, pose: mujoco.MjData, limb: list[int]) -> list[int]:
    """All of a limb's hinges; or those with motors; or the first six, if the rest are toes."""
    driven = [j for j in limb if actuators(model, j).size or model.jnt_actfrclimited[j]]
    for choice in (limb, driven):
        if len(choice) == 6:
            return choice
    if len(limb) < 6:
        raise RobotError(
            f"a leg has only the {len(limb)} hinges {_listed(model, limb)}, but it needs six: "
            "three at the hip, a knee, and two at the ankle, which pitch and roll the foot"
        )
    hip, knee, ankle, foot = pose.xanchor[[limb[0], *limb[KNEE:6]], 2]
    segment = _MIN_SEGMENT * (hip - foot)
    has_ankle = abs(np.cross(*pose.xaxis[limb[4:6]])[2]) >= MIN_ANKLE_SPREAD
    if has_ankle and min(hip - knee, knee - ankle) > segment > ankle - pose.xanchor[limb, 2].min():
        return limb[:6]
    raise RobotError(
        f"a leg has the {len(limb)} hinges {_listed(model, limb)}, and only six are driven: "
        "name those six in `left_joints` and `right_joints`"
    )


def _listed(model: mujoco.MjModel, joints: list[int]) -> str:
    return str([model.joint(joint).name for joint in joints])
