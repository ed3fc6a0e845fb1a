"""Torque limits and servo gains for a user's joints."""

import mujoco
import numpy as np
from numpy.typing import NDArray

from models.own.anatomy import Anatomy
from models.robot import GRAVITY, KNEE
from models.settings import RobotFile

# The exoskeleton's servos, in units that carry over: stiffness per radian as a multiple of weight
# times leg length, and the time constant damping / stiffness for a leg of one metre.
_HIP_ROLL, _HIP, _KNEE, _ANKLE = 40.0, 15.0, 23.0, 3.7
_LAG = 0.01  # s


def torque_limits(anatomy: Anatomy, robot: RobotFile) -> NDArray[np.float64]:
    """N·m, from the settings, else the most that the file lets each joint give both ways."""
    if robot.torque_limits is not None:
        return np.array([robot.torque_limits] * 2)
    model = anatomy.model
    limits = np.array([[_torque_limit(model, joint) for joint in leg] for leg in anatomy.joints])
    missing = anatomy.joints[~(np.isfinite(limits) & (limits > 0))]
    if missing.size:
        raise ValueError(
            f"no torque limit for {', '.join(model.joint(joint).name for joint in missing)}: "
            "set `torque_limits`, or give the joints an actuatorfrcrange"
        )
    return limits


def servo_gains(
    anatomy: Anatomy, robot: RobotFile
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Stiffness and damping: from the settings, else the greater of the file's and the derived."""
    model, standing, joints = anatomy.model, anatomy.standing, anatomy.joints
    weight = GRAVITY * model.body_mass[list(anatomy.links)].sum()
    points = standing.xanchor[[anatomy.hips[0], joints[0, KNEE], anatomy.ankles[0]]]
    length = np.linalg.norm(np.diff(points, axis=0), axis=1).sum()
    relative = np.array([[_HIP, _HIP, _HIP, _KNEE, _ANKLE, _ANKLE]] * 2)
    rolling = np.abs(standing.xaxis[joints[:, :KNEE]] @ anatomy.axes[:, 0]).argmax(axis=1)
    relative[(0, 1), rolling] = _HIP_ROLL

    own = np.array([[_own_gains(model, joint) for joint in leg] for leg in joints])
    stiffness = np.maximum(own[..., 0], relative * weight * length)
    if robot.stiffness is not None:
        stiffness = np.array([robot.stiffness] * 2)
    damping = np.maximum(own[..., 1], stiffness * _LAG * np.sqrt(length))
    if robot.damping is not None:
        damping = np.array([robot.damping] * 2)
    return stiffness, damping


def actuators(model: mujoco.MjModel, joint: int) -> NDArray[np.intp]:
    """The file's actuators that drive a joint directly."""
    kinds = int(mujoco.mjtTrn.mjTRN_JOINT), int(mujoco.mjtTrn.mjTRN_JOINTINPARENT)
    direct = np.isin(model.actuator_trntype, kinds)
    return np.flatnonzero(direct & (model.actuator_trnid[:, 0] == joint))


def _torque_limit(model: mujoco.MjModel, joint: int) -> float:
    each = [_actuator_limit(model, actuator) for actuator in actuators(model, joint)]
    limit = max(each, default=np.inf)  # two on one joint are two ways to drive one motor
    if model.jnt_actfrclimited[joint]:
        limit = min(limit, _both_ways(model.jnt_actfrcrange[joint]))
    return limit


def _actuator_limit(model: mujoco.MjModel, actuator: int) -> float:
    force = np.inf
    if model.actuator_forcelimited[actuator]:
        force = _both_ways(model.actuator_forcerange[actuator])
    control = model.actuator_ctrladr[actuator]
    is_motor = (
        model.actuator_gaintype[actuator] == mujoco.mjtGain.mjGAIN_FIXED
        and model.actuator_biastype[actuator] == mujoco.mjtBias.mjBIAS_NONE
        and model.actuator_dyntype[actuator] != mujoco.mjtDyn.mjDYN_INTEGRATOR
    )
    if is_motor and model.actuator_ctrllimited[control]:
        gain = abs(model.actuator_gainprm[actuator, 0])
        force = min(force, gain * _both_ways(model.actuator_ctrlrange[control]))
    return force * abs(gear(model, actuator))


def gear(model: mujoco.MjModel, actuator: int) -> float:
    return float(model.actuator_gear[model.actuator_outadr[actuator], 0])


def _own_gains(model: mujoco.MjModel, joint: int) -> NDArray[np.float64]:
    gains = np.zeros(2)
    for actuator in actuators(model, joint):
        if model.actuator_biastype[actuator] == mujoco.mjtBias.mjBIAS_AFFINE:
            gains -= model.actuator_biasprm[actuator, 1:3] * gear(model, actuator) ** 2
    return gains


def _both_ways(bounds: NDArray[np.float64]) -> float:
    return float(min(-bounds[0], bounds[1]))
