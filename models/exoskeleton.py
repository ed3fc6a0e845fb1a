"""An Atalante-like exoskeleton with its patient strapped in.

At zero the legs are straight, and every body's frame is at the patient's joint, with x
forward and z up.
"""

import math

import mujoco
import numpy as np

from models import patient as human
from models.assembly import IMU, SOLES, Biped, empty_spec
from models.inertia import Inertial, Vector, set_inertia
from models.machines import (
    ANKLE_HEIGHT,
    HIP_WIDTH,
    OUTBOARD,
    SOLE_AHEAD,
    SOLE_HALF_SIZE,
    Joint,
    Machine,
)
from models.robot import CROUCH, GRAVITY, SIDES
from models.settings import Mismatch, Patient
from models.springs import add_springs

PELVIS_PITCH = 0.1  # rad
ARMATURE = 0.3  # kg·m², each rotor's inertia as reflected through its gears
TRUNK_DAMPING_RATIO = 0.3


def exoskeleton(machine: Machine, patient: Patient, mismatch: Mismatch) -> Biped:
    """The machine, with its legs set to the patient's length, and the patient in it."""
    spec = empty_spec("Atalante-like exoskeleton")
    segments = human.segments(patient, mismatch)

    hip_height = ANKLE_HEIGHT + (machine.thigh + machine.shank) * patient.height
    pelvis = spec.worldbody.add_body(name="pelvis", pos=(0, 0, hip_height))
    pelvis.add_freejoint(name="base")
    pelvis.add_site(name=IMU)
    for leg in range(2):
        _add_leg(pelvis, machine, leg, patient.height, segments, mismatch)
    trunk = _add_trunk(pelvis, machine.back, patient.height, segments, mismatch.trunk_sway)

    def both_legs(field: str) -> np.ndarray:
        return np.array([[getattr(joint, field) for joint in machine.leg]] * 2, dtype=float)

    return Biped(
        spec=spec,
        colliders=[geom.name for geom in spec.geoms],
        leg_colliders=[[f"{side}_{part}" for part in ("shank", "sole")] for side in SIDES],
        pelvis=pelvis.name,
        trunk=trunk.name,
        joints=[[f"{side}_{joint.name}" for joint in machine.leg] for side in SIDES],
        stiffness=both_legs("stiffness"),
        damping=both_legs("damping"),
        torque_limit=both_legs("torque_limit"),
        joint_range=np.array([[_range(joint, sign) for joint in machine.leg] for sign in (1, -1)]),
        crouch=np.array([[0, 0, -CROUCH / 2, CROUCH, -CROUCH / 2, 0]] * 2),
        pelvis_pitch=PELVIS_PITCH,
        sole_half_size=SOLE_HALF_SIZE[:2],
    )


def _add_leg(
    pelvis: mujoco.MjsBody,
    machine: Machine,
    leg: int,
    height: float,
    segments: human.Segments,
    mismatch: Mismatch,
) -> None:
    side, sign = SIDES[leg], 1 - 2 * leg
    thigh, shank = machine.thigh * height, machine.shank * height
    outboard = sign * OUTBOARD
    origins = {
        "hip_back": (0, sign * HIP_WIDTH / 2, 0),
        "shank": (0, 0, -thigh),
        "ankle": (0, sign * machine.ankle_out, -shank),
    }
    parts = machine.links(thigh, shank)
    body, links = pelvis, {}
    for index, joint in enumerate(machine.leg):
        body = body.add_body(name=f"{side}_{joint.link}", pos=origins.get(joint.link, (0, 0, 0)))
        add_springs(body, index, mismatch)
        body.add_joint(
            name=f"{side}_{joint.name}",
            pos=_mirrored(joint.offset, sign),
            axis=joint.axis,
            range=_range(joint, sign),
            armature=ARMATURE,
        )
        segment = [getattr(segments, joint.link)] if joint.link in segments._fields else []
        link = parts[joint.link]
        set_inertia(body, [link._replace(com=_mirrored(link.com, sign)), *segment])
        links[joint.link] = body

    half_yaw = machine.toe_out / 2
    links["ankle"].quat = (math.cos(half_yaw), 0, 0, sign * math.sin(half_yaw))
    _add_capsule(links["thigh"], 0.07, (0, outboard, 0), (0, outboard, -thigh))
    _add_capsule(links["shank"], 0.06, (0, 0, 0), (0, 0, -0.8 * shank))
    links["foot"].add_site(name=SOLES[leg], pos=(SOLE_AHEAD, 0, -ANKLE_HEIGHT))
    links["foot"].add_geom(
        name=f"{side}_sole",
        type=mujoco.mjtGeom.mjGEOM_BOX,
        size=SOLE_HALF_SIZE,
        pos=(SOLE_AHEAD, 0, SOLE_HALF_SIZE[2] - ANKLE_HEIGHT),
    )


def _mirrored(point: Vector, sign: int) -> Vector:
    """A point of the left leg, on the left (`sign` 1) or on the right (`sign` -1)."""
    return point[0], sign * point[1], point[2]


def _range(joint: Joint, sign: int) -> tuple[float, float]:
    """The joint's range on either side. Mirroring reverses a rotation about any axis but y."""
    low, high = joint.range
    return (low, high) if sign > 0 or joint.axis[1] else (-high, -low)


def _add_trunk(
    pelvis: mujoco.MjsBody, back: Inertial, height: float, segments: human.Segments, sway: float
) -> mujoco.MjsBody:
    """The patient's trunk is part of the pelvis body, unless it sways."""
    if sway == 0:
        trunk = pelvis
        set_inertia(pelvis, [back, segments.pelvis, segments.trunk])
    else:
        trunk = pelvis.add_body(name="trunk")
        set_inertia(pelvis, [back, segments.pelvis])
        set_inertia(trunk, [segments.trunk])
        _add_waist(trunk, segments.trunk, (-0.02, 0, human.WAIST * height), sway)
    _add_capsule(trunk, 0.15, (-0.04, 0, 0.05), (-0.04, 0, 0.47 * height - 0.15))  # with the head
    return trunk


def _add_waist(trunk: mujoco.MjsBody, part: Inertial, waist: Vector, sway: float) -> None:
    """Add two spring-loaded hinges, preloaded to carry the trunk's weight in the walking posture.

    Gravity acts as a negative stiffness m·g·l. For the trunk to give by `sway` rad under a sideways
    load of 1 g, the spring must have the stiffness k = m·g·l / sway + m·g·l.
    """
    offset = np.subtract(part.com, waist)
    weight = part.mass * GRAVITY * np.array([math.sin(PELVIS_PITCH), 0, -math.cos(PELVIS_PITCH)])
    gravity_stiffness = part.mass * GRAVITY * float(np.linalg.norm(offset))  # N·m/rad
    net_stiffness = gravity_stiffness / sway
    for axis, name in enumerate(("waist_roll", "waist_pitch")):
        inertia = part.mass * (part.gyration[axis] ** 2 + offset @ offset - offset[axis] ** 2)
        trunk.add_joint(
            name=name,
            pos=waist,
            axis=np.eye(3)[axis],
            stiffness=net_stiffness + gravity_stiffness,
            springref=-np.cross(offset, weight)[axis] / (net_stiffness + gravity_stiffness),
            damping=2 * TRUNK_DAMPING_RATIO * math.sqrt(net_stiffness * inertia),
        )


def _add_capsule(body: mujoco.MjsBody, radius: float, start: Vector, end: Vector) -> None:
    """Add a coarse collision shape, which meets the floor in a fall."""
    body.add_geom(
        name=body.name,
        type=mujoco.mjtGeom.mjGEOM_CAPSULE,
        size=(radius, 0, 0),
        fromto=(*start, *end),
    )
