"""What every robot gets from us: the floor, the solver's options, servos and sensors."""

import itertools
from dataclasses import dataclass

import mujoco
import numpy as np
from numpy.typing import NDArray

from models.robot import GRAVITY, SIDES, Robot, Sensors
from models.settings import Mismatch, Physics

FLOOR = "floor"
IMU = "imu"
SOLES = ("left_sole", "right_sole")
VISIBLE, HIDDEN = 0, 3  # geom groups, as MuJoCo's viewer starts

_CONTACT = mujoco.mjtConDataField
_FOUND = 1 << int(_CONTACT.mjCONDATA_FOUND)
_WRENCH = sum(
    1 << int(field)
    for field in (_CONTACT.mjCONDATA_FORCE, _CONTACT.mjCONDATA_TORQUE, _CONTACT.mjCONDATA_POS)
)
_NO_REDUCTION, _NET_FORCE = 0, 3  # a contact sensor's `reduce`


@dataclass(frozen=True, eq=False)
class Biped:
    """A bare body: it has the sites `IMU` and `SOLES`, and no floor, actuator or sensor.

    The fields are as in `Robot`, with names for ids.
    """

    spec: mujoco.MjSpec
    solids: list[str]  # the geoms that can touch the floor
    leg_solids: list[list[str]]  # by leg, those that can touch the other leg's; nothing else can
    pelvis: str
    trunk: str
    joints: list[list[str]]
    stiffness: NDArray[np.float64]
    damping: NDArray[np.float64]
    torque_limit: NDArray[np.float64]
    joint_range: NDArray[np.float64]
    crouch: NDArray[np.float64]
    pelvis_pitch: float
    sole_half_size: tuple[float, float]
    written_range: NDArray[np.float64] | None = None
    cautions: tuple[str, ...] = ()


def blank_spec(name: str) -> mujoco.MjSpec:
    """A model to build a biped in. Its geoms and sites are hidden unless given another group."""
    spec = mujoco.MjSpec()
    spec.modelname = name
    spec.compiler.degree = False
    spec.default.geom.contype = spec.default.geom.conaffinity = 0
    spec.default.geom.group = spec.default.site.group = HIDDEN
    return spec


def rig(biped: Biped, physics: Physics, mismatch: Mismatch) -> None:
    """Add to the biped's spec all that a simulation needs."""
    _set_options(biped.spec, physics, mismatch.slope)
    _add_floor(biped, physics, mismatch.friction)
    for left, right in itertools.product(*biped.leg_solids):
        biped.spec.add_pair(
            geomname1=left, geomname2=right, solref=(physics.contact_time, 1), condim=1
        )
    _add_servos(biped)
    for name, limit in zip(np.ravel(biped.joints), biped.torque_limit.flat, strict=True):
        biped.spec.joint(name).frictionloss += mismatch.joint_friction * limit
    _add_sensors(biped)


def compile_robot(biped: Biped) -> Robot:
    """Compile a rigged biped and look up its parts."""
    model = biped.spec.compile()
    first = biped.joints[0][0]
    names = (f"{first}_angle", f"{first}_rate", *Sensors._fields[2:])
    return Robot(
        model=model,
        pelvis=model.body(biped.pelvis).id,
        trunk=model.body(biped.trunk).id,
        imu=model.site(IMU).id,
        joints=np.array([[model.joint(name).id for name in leg] for leg in biped.joints]),
        stiffness=biped.stiffness,
        damping=biped.damping,
        torque_limit=biped.torque_limit,
        joint_range=biped.joint_range,
        crouch=biped.crouch,
        pelvis_pitch=biped.pelvis_pitch,
        soles=(model.site(SOLES[0]).id, model.site(SOLES[1]).id),
        sole_half_size=biped.sole_half_size,
        sensors=Sensors(*(int(model.sensor(name).adr[0]) for name in names)),
        written_range=biped.written_range,
        cautions=biped.cautions,
    )


def _set_options(spec: mujoco.MjSpec, physics: Physics, slope: float) -> None:
    option = spec.option
    option.timestep = 0.001 / physics.substeps
    option.integrator = mujoco.mjtIntegrator.mjINT_IMPLICITFAST
    # The world's axes are the floor's, so a slope turns gravity.
    option.gravity = 0.0 - GRAVITY * np.array([np.sin(slope), 0.0, np.cos(slope)])
    option.disableflags = mujoco.mjtDisableBit.mjDSBL_ISLAND  # there is only ever one


def _add_floor(biped: Biped, physics: Physics, friction: float) -> None:
    """Listing the pairs that can touch is quicker than MuJoCo's search for them."""
    biped.spec.worldbody.add_geom(
        name=FLOOR, type=mujoco.mjtGeom.mjGEOM_PLANE, size=(0, 0, 1), group=VISIBLE
    )
    for geom in biped.solids:
        biped.spec.add_pair(
            geomname1=FLOOR,
            geomname2=geom,
            friction=(friction, friction, 0.005, 0.0001, 0.0001),
            solref=(physics.contact_time, 1),
        )


def _add_servos(biped: Biped) -> None:
    for leg, place in np.ndindex(2, 6):
        joint, limit = biped.joints[leg][place], biped.torque_limit[leg, place]
        servo = biped.spec.add_actuator(
            name=joint,
            target=joint,
            trntype=mujoco.mjtTrn.mjTRN_JOINT,
            ctrllimited=False,
            forcelimited=True,
            forcerange=(-limit, limit),
        )
        servo.set_to_position(kp=biped.stiffness[leg, place], kv=biped.damping[leg, place])


def _add_sensors(biped: Biped) -> None:
    add, kind, of = biped.spec.add_sensor, mujoco.mjtSensor, mujoco.mjtObj
    for reading, encoder in (("angle", kind.mjSENS_JOINTPOS), ("rate", kind.mjSENS_JOINTVEL)):
        for joint in biped.joints[0] + biped.joints[1]:
            add(name=f"{joint}_{reading}", type=encoder, objtype=of.mjOBJ_JOINT, objname=joint)
    add(name="orientation", type=kind.mjSENS_FRAMEQUAT, objtype=of.mjOBJ_SITE, objname=IMU)
    add(name="gyro", type=kind.mjSENS_GYRO, objtype=of.mjOBJ_SITE, objname=IMU)
    floor = {"type": kind.mjSENS_CONTACT, "objtype": of.mjOBJ_GEOM, "objname": FLOOR}
    for side, sole in zip(SIDES, SOLES, strict=True):
        add(
            name=f"{side}_foot",
            reftype=of.mjOBJ_BODY,
            refname=biped.spec.site(sole).parent.name,
            intprm=(_FOUND | _WRENCH, _NET_FORCE, 1),
            **floor,
        )
    add(name="floor_contacts", intprm=(_FOUND, _NO_REDUCTION, 1), **floor)
