"""What is added to every robot: the floor, the solver's options, servos and sensors."""

import itertools
from dataclasses import dataclass, fields
from typing import Any

import mujoco
import numpy as np

from models.robot import GRAVITY, SIDES, Array, Robot, Sensors
from models.settings import Mismatch, Physics

FLOOR = "floor"
IMU = "imu"
SOLES = ("left_sole", "right_sole")
VISIBLE, HIDDEN = 0, 3  # geom groups that MuJoCo's viewer shows and hides by default

_CONTACT = mujoco.mjtConDataField
_FOUND = 1 << int(_CONTACT.mjCONDATA_FOUND)
_WRENCH = sum(
    1 << int(field)
    for field in (_CONTACT.mjCONDATA_FORCE, _CONTACT.mjCONDATA_TORQUE, _CONTACT.mjCONDATA_POS)
)
_NO_REDUCTION, _NET_FORCE = 0, 3  # a contact sensor's `reduce`


@dataclass(frozen=True, eq=False)
class Biped:
    """A robot's bodies, before a floor, actuators or sensors are added to them.

    Its spec has the sites `IMU` and `SOLES`. The fields that are not listed here are those of
    `Robot`, with names in place of ids.

    Attributes:
        spec: The model so far.
        colliders: The geoms that can touch the floor.
        leg_colliders: For each leg, the geoms that can touch the other leg's. No others collide.
    """

    spec: mujoco.MjSpec
    colliders: list[str]
    leg_colliders: list[list[str]]
    pelvis: str
    trunk: str
    joints: list[list[str]]
    stiffness: Array
    damping: Array
    torque_limit: Array
    joint_range: Array
    crouch: Array
    pelvis_pitch: float
    sole_half_size: tuple[float, float]
    written_range: Array | None = None
    cautions: tuple[str, ...] = ()


def empty_spec(name: str) -> mujoco.MjSpec:
    """A model to build a biped in. Its geoms and sites are hidden unless given another group."""
    spec = mujoco.MjSpec()
    spec.modelname = name
    spec.compiler.degree = False
    spec.default.geom.contype = spec.default.geom.conaffinity = 0
    spec.default.geom.group = spec.default.site.group = HIDDEN
    return spec


def equip(biped: Biped, physics: Physics, mismatch: Mismatch) -> None:
    """Add to the biped's spec all that a simulation needs."""
    _set_options(biped.spec, physics, mismatch.slope)
    _add_floor(biped, physics, mismatch.friction)
    for left, right in itertools.product(*biped.leg_colliders):
        biped.spec.add_pair(
            geomname1=left, geomname2=right, solref=(physics.contact_time, 1), condim=1
        )
    _add_servos(biped)
    for name, limit in zip(np.ravel(biped.joints), biped.torque_limit.flat, strict=True):
        biped.spec.joint(name).frictionloss += mismatch.joint_friction * limit
    _add_sensors(biped)


def compile_robot(biped: Biped) -> Robot:
    """Compile an equipped biped and look up its parts."""
    model = biped.spec.compile()
    first = biped.joints[0][0]
    names = (f"{first}_angle", f"{first}_rate", *Sensors._fields[2:])
    found: dict[str, Any] = vars(biped) | {
        "model": model,
        "pelvis": model.body(biped.pelvis).id,
        "trunk": model.body(biped.trunk).id,
        "imu": model.site(IMU).id,
        "joints": np.array([[model.joint(name).id for name in leg] for leg in biped.joints]),
        "soles": tuple(model.site(sole).id for sole in SOLES),
        "sensors": Sensors(*(int(model.sensor(name).adr[0]) for name in names)),
    }
    return Robot(**{field.name: found[field.name] for field in fields(Robot)})


def _set_options(spec: mujoco.MjSpec, physics: Physics, slope: float) -> None:
    option = spec.option
    option.timestep = 0.001 / physics.substeps
    option.integrator = mujoco.mjtIntegrator.mjINT_IMPLICITFAST
    # The world's axes are the floor's, so a slope is modelled by tilting gravity.
    option.gravity = 0.0 - GRAVITY * np.array([np.sin(slope), 0.0, np.cos(slope)])
    option.disableflags = mujoco.mjtDisableBit.mjDSBL_ISLAND  # the robot is one island


def _add_floor(biped: Biped, physics: Physics, friction: float) -> None:
    """Add the floor and its contact pairs. A list of pairs is quicker than MuJoCo's search."""
    biped.spec.worldbody.add_geom(
        name=FLOOR, type=mujoco.mjtGeom.mjGEOM_PLANE, size=(0, 0, 1), group=VISIBLE
    )
    for geom in biped.colliders:
        biped.spec.add_pair(
            geomname1=FLOOR,
            geomname2=geom,
            friction=(friction, friction, 0.005, 0.0001, 0.0001),
            solref=(physics.contact_time, 1),
        )


def _add_servos(biped: Biped) -> None:
    for leg, index in np.ndindex(2, 6):
        joint, limit = biped.joints[leg][index], biped.torque_limit[leg, index]
        servo = biped.spec.add_actuator(
            name=joint,
            target=joint,
            trntype=mujoco.mjtTrn.mjTRN_JOINT,
            ctrllimited=False,
            forcelimited=True,
            forcerange=(-limit, limit),
        )
        servo.set_to_position(kp=biped.stiffness[leg, index], kv=biped.damping[leg, index])


def _add_sensors(biped: Biped) -> None:
    add, kind, obj = biped.spec.add_sensor, mujoco.mjtSensor, mujoco.mjtObj
    for reading, encoder in (("angle", kind.mjSENS_JOINTPOS), ("rate", kind.mjSENS_JOINTVEL)):
        for joint in biped.joints[0] + biped.joints[1]:
            add(name=f"{joint}_{reading}", type=encoder, objtype=obj.mjOBJ_JOINT, objname=joint)
    add(name="orientation", type=kind.mjSENS_FRAMEQUAT, objtype=obj.mjOBJ_SITE, objname=IMU)
    add(name="gyro", type=kind.mjSENS_GYRO, objtype=obj.mjOBJ_SITE, objname=IMU)
    floor = {"type": kind.mjSENS_CONTACT, "objtype": obj.mjOBJ_GEOM, "objname": FLOOR}
    for side, sole in zip(SIDES, SOLES, strict=True):
        add(
            name=f"{side}_foot",
            reftype=obj.mjOBJ_BODY,
            refname=biped.spec.site(sole).parent.name,
            intprm=(_FOUND | _WRENCH, _NET_FORCE, 1),
            **floor,
        )
    add(name="floor_contacts", intprm=(_FOUND, _NO_REDUCTION, 1), **floor)
