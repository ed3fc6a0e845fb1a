"""An Atalante-like exoskeleton with its patient strapped in.

Masses, lengths, torque limits and servo gains follow the model of Wandercraft's Atalante that
Caltech's AMBER Lab published. How the mass is spread within each link is our estimate.
At zero the legs are straight, and every body's frame is at its joint with x forward and z up.
"""

import math
from typing import NamedTuple

import mujoco
import numpy as np

from models import patient as human
from models.inertia import Lump, Vector, block, set_inertia
from models.rig import IMU, SOLES, Biped, blank_spec
from models.robot import CROUCH, GRAVITY, SIDES
from models.settings import Mismatch, Patient

HIP_WIDTH = 0.178  # m between the frontal hip axes
OUTBOARD = 0.169  # m from the patient's leg out to the machine's
ANKLE_HEIGHT = 0.165  # m
SOLE_HALF_SIZE = (0.1375, 0.06, 0.01)  # m
SOLE_AHEAD = 0.06  # m from the ankle to the sole's centre
PELVIS_PITCH = 0.1  # rad
ARMATURE = 0.3  # kg·m², each motor's inertia through its gears
TRUNK_DAMPING_RATIO = 0.3


class Joint(NamedTuple):
    name: str
    link: str  # the body that it moves
    axis: Vector
    range: tuple[float, float]  # rad
    torque_limit: float  # N·m
    stiffness: float  # N·m/rad
    damping: float  # N·m·s/rad


LEG = (
    Joint("hip_frontal", "hip_back", (1, 0, 0), (-0.4, 0.4), 350, 41000, 500),
    Joint("hip_transverse", "hip_side", (0, 0, 1), (-0.4, 0.4), 180, 16000, 140),
    Joint("hip_sagittal", "thigh", (0, 1, 0), (-2.0, 0.3), 219, 16000, 140),
    Joint("knee", "shank", (0, 1, 0), (0.0, 1.9), 219, 24000, 200),
    Joint("ankle_sagittal", "ankle", (0, 1, 0), (-0.8, 0.4), 184, 3800, 30),
    Joint("ankle_henke", "foot", (0.788, 0, 0.616), (-0.55, 0.55), 82, 2500, 15),
)
_BACK = block(11.47, (-0.2, 0, 0.245), (0.12, 0.3, 0.5))


def exoskeleton(patient: Patient, mismatch: Mismatch) -> Biped:
    """The machine, with its legs set to the patient's length, and the patient in it."""
    spec = blank_spec("Atalante-like exoskeleton")
    segments = human.segments(patient, mismatch)

    hip_height = ANKLE_HEIGHT + (human.THIGH + human.SHANK) * patient.height
    pelvis = spec.worldbody.add_body(name="pelvis", pos=(0, 0, hip_height))
    pelvis.add_freejoint(name="base")
    pelvis.add_site(name=IMU)
    for leg in range(2):
        _add_leg(pelvis, leg, patient.height, segments)
    trunk = _add_trunk(pelvis, patient.height, segments, mismatch.trunk_sway)

    def both_legs(field: str) -> np.ndarray:
        return np.array([[getattr(joint, field) for joint in LEG]] * 2, dtype=float)

    return Biped(
        spec=spec,
        solids=[geom.name for geom in spec.geoms],
        pelvis=pelvis.name,
        trunk=trunk.name,
        joints=[[f"{side}_{joint.name}" for joint in LEG] for side in SIDES],
        stiffness=both_legs("stiffness"),
        damping=both_legs("damping"),
        torque_limit=both_legs("torque_limit"),
        joint_range=both_legs("range"),
        crouch=np.array([[0, 0, -CROUCH / 2, CROUCH, -CROUCH / 2, 0]] * 2),
        pelvis_pitch=PELVIS_PITCH,
        sole_half_size=SOLE_HALF_SIZE[:2],
    )


def _add_leg(pelvis: mujoco.MjsBody, leg: int, height: float, segments: human.Segments) -> None:
    side, out = SIDES[leg], 1 - 2 * leg
    thigh, shank = human.THIGH * height, human.SHANK * height
    beside = out * OUTBOARD
    origins = {
        "hip_back": (0, out * HIP_WIDTH / 2, 0),
        "shank": (0, 0, -thigh),
        "ankle": (0, 0, -shank),
    }
    machine = {
        "hip_back": block(3.68, (-0.15, 0.5 * beside, 0), (0.1, 0.2, 0.12)),
        "hip_side": block(4.42, (-0.05, beside, 0), (0.2, 0.1, 0.14)),
        "thigh": block(8.21, (0, 0.9 * beside, -0.5 * thigh), (0.12, 0.1, 1.1 * thigh)),
        "shank": block(10.64, (0, 0.75 * beside, -0.45 * shank), (0.14, 0.14, shank)),
        "ankle": block(1.68, (-0.03, 0, -0.02), (0.14, 0.14, 0.06)),
        "foot": block(3.12, (0.02, 0, -0.115), (0.275, 0.12, 0.08)),
    }
    body, links = pelvis, {}
    for joint in LEG:
        body = body.add_body(name=f"{side}_{joint.link}", pos=origins.get(joint.link, (0, 0, 0)))
        body.add_joint(
            name=f"{side}_{joint.name}", axis=joint.axis, range=joint.range, armature=ARMATURE
        )
        limb = [getattr(segments, joint.link)] if joint.link in segments._fields else []
        set_inertia(body, [machine[joint.link], *limb])
        links[joint.link] = body

    _add_capsule(links["thigh"], 0.07, (0, beside, 0), (0, beside, -thigh))
    _add_capsule(links["shank"], 0.06, (0, 0, 0), (0, 0, -0.8 * shank))
    links["foot"].add_site(name=SOLES[leg], pos=(SOLE_AHEAD, 0, -ANKLE_HEIGHT))
    links["foot"].add_geom(
        name=f"{side}_sole",
        type=mujoco.mjtGeom.mjGEOM_BOX,
        size=SOLE_HALF_SIZE,
        pos=(SOLE_AHEAD, 0, SOLE_HALF_SIZE[2] - ANKLE_HEIGHT),
    )


def _add_trunk(
    pelvis: mujoco.MjsBody, height: float, segments: human.Segments, sway: float
) -> mujoco.MjsBody:
    """The patient's trunk is part of the pelvis body, unless it sways."""
    if sway == 0:
        trunk = pelvis
        set_inertia(pelvis, [_BACK, segments.pelvis, segments.trunk])
    else:
        trunk = pelvis.add_body(name="trunk")
        set_inertia(pelvis, [_BACK, segments.pelvis])
        set_inertia(trunk, [segments.trunk])
        _add_waist(trunk, segments.trunk, (-0.02, 0, human.WAIST * height), sway)
    _add_capsule(trunk, 0.15, (-0.04, 0, 0.05), (-0.04, 0, 0.47 * height - 0.15))  # with the head
    return trunk


def _add_waist(trunk: mujoco.MjsBody, lump: Lump, waist: Vector, sway: float) -> None:
    """Two sprung hinges, preloaded to carry the trunk's weight in the walking posture."""
    arm = np.subtract(lump.centre, waist)
    weight = lump.mass * GRAVITY * np.array([math.sin(PELVIS_PITCH), 0, -math.cos(PELVIS_PITCH)])
    toppling = lump.mass * GRAVITY * float(np.linalg.norm(arm))  # N·m/rad
    restoring = toppling / sway  # N·m/rad, what is left of the spring after gravity's part
    for axis, name in enumerate(("waist_roll", "waist_pitch")):
        inertia = lump.mass * (lump.gyration[axis] ** 2 + arm @ arm - arm[axis] ** 2)
        trunk.add_joint(
            name=name,
            pos=waist,
            axis=np.eye(3)[axis],
            stiffness=restoring + toppling,
            springref=-np.cross(arm, weight)[axis] / (restoring + toppling),
            damping=2 * TRUNK_DAMPING_RATIO * math.sqrt(restoring * inertia),
        )


def _add_capsule(body: mujoco.MjsBody, radius: float, start: Vector, end: Vector) -> None:
    """A coarse shape, there to meet the floor in a fall."""
    body.add_geom(
        name=body.name,
        type=mujoco.mjtGeom.mjGEOM_CAPSULE,
        size=(radius, 0, 0),
        fromto=(*start, *end),
    )
