"""Torque limits and servo gains for a user's joints."""

import functools
import math

import mujoco
import numpy as np

from models.errors import RobotError
from models.own.anatomy import Anatomy
from models.robot import GRAVITY, KNEE, Array, Ids
from models.settings import RobotFile

# The exoskeleton's servo gains without dimensions: stiffness over weight times leg length, and the
# time constant damping / stiffness for a leg of one metre.
_HIP_ROLL, _HIP, _KNEE, _ANKLE = 40.0, 15.0, 23.0, 3.7
_TIME_CONSTANT = 0.01  # s
# A heavy rotor must still be quicker than the stabilizer, and must not ring.
_MIN_FREQUENCY, _MIN_DAMPING_RATIO = 80.0, 0.25  # rad/s

_UNBOUNDED = np.array([-np.inf, np.inf])
_FULL_INPUT, _UNLIMITED = 1e9, 1e5  # a force above the second has no limit of its own
_STALL_TIME = 0.2  # s, in which a winding's current reaches its steady state


def torque_limits(anatomy: Anatomy, robot: RobotFile) -> Array:
    """The limits in N·m: the settings', or else the most that each joint can give both ways."""
    if robot.torque_limits is not None:
        return np.array([robot.torque_limits] * 2)
    model = anatomy.model
    limits = np.array([[_torque_limit(anatomy, joint) for joint in leg] for leg in anatomy.joints])
    missing = anatomy.joints[~(np.isfinite(limits) & (limits > 0))]
    if missing.size:
        raise RobotError(
            f"no torque limit for {', '.join(model.joint(joint).name for joint in missing)}: "
            "set `torque_limits`, or give the joints an actuatorfrcrange"
        )
    return limits


def servo_gains(anatomy: Anatomy, robot: RobotFile) -> tuple[Array, Array]:
    """The stiffness k and damping d: the settings', or else the greatest of these.

    k = max(the file's, ratio · weight · leg length, rotor inertia · (80 rad/s)²)
    d = max(the file's, k · 0.01 s · √(leg length / 1 m), 2 · 0.25 · √(k · rotor inertia))
    """
    model, standing, joints = anatomy.model, anatomy.standing, anatomy.joints
    weight = GRAVITY * model.body_mass[list(anatomy.links)].sum()
    points = standing.xanchor[[anatomy.hips[0], joints[0, KNEE], anatomy.ankles[0]]]
    length = np.linalg.norm(np.diff(points, axis=0), axis=1).sum()
    relative = np.array([[_HIP, _HIP, _HIP, _KNEE, _ANKLE, _ANKLE]] * 2)
    hip_roll = np.abs(standing.xaxis[joints[:, :KNEE]] @ anatomy.axes[:, 0]).argmax(axis=1)
    relative[(0, 1), hip_roll] = _HIP_ROLL

    from_file = np.array([[_file_gains(model, joint) for joint in leg] for leg in joints])
    stiffness = np.maximum(from_file[..., 0], relative * weight * length)
    rotors = np.array([[armature(model, joint) for joint in leg] for leg in joints])
    stiffness = np.maximum(stiffness, rotors * _MIN_FREQUENCY**2)
    if robot.stiffness is not None:
        stiffness = np.array([robot.stiffness] * 2)
    damping = np.maximum(from_file[..., 1], stiffness * _TIME_CONSTANT * np.sqrt(length))
    damping = np.maximum(damping, 2 * _MIN_DAMPING_RATIO * np.sqrt(stiffness * rotors))
    if robot.damping is not None:
        damping = np.array([robot.damping] * 2)
    return stiffness, damping


def actuators(model: mujoco.MjModel, joint: int) -> Ids:
    """The file's actuators that drive a joint directly, but for those in a disabled group."""
    kinds = int(mujoco.mjtTrn.mjTRN_JOINT), int(mujoco.mjtTrn.mjTRN_JOINTINPARENT)
    direct = np.isin(model.actuator_trntype, kinds) & (model.actuator_trnid[:, 0] == joint)
    disabled = [group for group in range(31) if model.opt.disableactuator >> group & 1]
    return np.flatnonzero(direct & ~np.isin(model.actuator_group, disabled))


def _torque_limit(anatomy: Anatomy, joint: int) -> float:
    """As in MuJoCo, a joint's actuators add up, and the joint's own range clips their sum."""
    model = anatomy.model
    ranges = [
        np.sort(gear(model, actuator) * _force_range(anatomy, actuator))
        for actuator in actuators(model, joint)
        if gear(model, actuator)
    ]
    bounds = np.sum(ranges, axis=0) if np.any(ranges) else _UNBOUNDED
    if model.jnt_actfrclimited[joint]:
        bounds = np.clip(bounds, *model.jnt_actfrcrange[joint])
    return float(min(-bounds[0], bounds[1]))


def _force_range(anatomy: Anatomy, actuator: int) -> Array:
    """The least and the greatest force at a standstill."""
    model, bounds = anatomy.model, _UNBOUNDED
    if model.actuator_gaintype[actuator] != mujoco.mjtGain.mjGAIN_FIXED:
        bounds = _stall_forces(anatomy)[model.actuator_outadr[actuator]]
    elif model.actuator_biastype[actuator] == mujoco.mjtBias.mjBIAS_NONE:  # a motor, not a servo
        control = model.actuator_ctrladr[actuator]
        integrates = model.actuator_dyntype[actuator] == mujoco.mjtDyn.mjDYN_INTEGRATOR
        if model.actuator_ctrllimited[control] and not integrates:
            bounds = model.actuator_ctrlrange[control]
        if model.actuator_actlimited[actuator]:
            bounds = np.clip(bounds, *model.actuator_actrange[actuator])
        gain = model.actuator_gainprm[actuator, 0]
        bounds = np.sort(gain * bounds) if gain else np.zeros(2)
    if model.actuator_forcelimited[actuator]:
        bounds = np.clip(bounds, *model.actuator_forcerange[actuator])
    return bounds


@functools.lru_cache(maxsize=1)
def _stall_forces(anatomy: Anatomy) -> Array:
    """Each actuator's force range by simulation, for DC motors and such: full input, at rest."""
    model = anatomy.model
    forces = []
    for command in (-_FULL_INPUT, _FULL_INPUT):
        data = mujoco.MjData(model)
        data.ctrl = command
        for _ in range(math.ceil(_STALL_TIME / model.opt.timestep) if model.na else 1):
            data.qpos, data.qvel = anatomy.standing.qpos, 0.0
            mujoco.mj_step1(model, data)
            mujoco.mj_fwdActuation(model, data)
            forces.append(data.actuator_force.copy())
            data.qacc = data.qfrc_smooth = 0.0
            mujoco.mj_Euler(model, data)  # integrates a motor's current
    bounds = np.transpose([np.min(forces, axis=0), np.max(forces, axis=0)])
    return np.where(abs(bounds) < _UNLIMITED, bounds, _UNBOUNDED)


def armature(model: mujoco.MjModel, joint: int) -> float:
    """A joint's rotor inertia in kg·m²: its own, plus its motors' reflected through their gears."""
    geared = (gear(model, i) ** 2 * model.actuator_armature[i] for i in actuators(model, joint))
    return float(model.dof_armature[model.jnt_dofadr[joint]] + sum(geared))


def gear(model: mujoco.MjModel, actuator: int) -> float:
    return float(model.actuator_gear[model.actuator_outadr[actuator], 0])


def _file_gains(model: mujoco.MjModel, joint: int) -> Array:
    gains = np.zeros(2)
    for actuator in actuators(model, joint):
        if model.actuator_biastype[actuator] == mujoco.mjtBias.mjBIAS_AFFINE:
            gains -= model.actuator_biasprm[actuator, 1:3] * gear(model, actuator) ** 2
    return gains
