"""The full model along a path of CoM and feet: its postures, and the CoP that they need."""

import math
from typing import NamedTuple

import mujoco
import numpy as np
from numpy.typing import NDArray

from controllers.body import configurations
from controllers.inverse_kinematics import track
from controllers.kinematics import update_kinematics
from controllers.records import Record
from controllers.vectors import load, subtract
from models import Robot
from replanner.jit import kernel

Array = NDArray[np.float64]

_NEWTON_STEPS = 100  # at most, for each posture
_SETTLED = 1e-4  # rad/s: 1e-7 rad in the last step, so far less than that is left


class Postures(NamedTuple):
    angles: Array  # rad, (..., 2, 6)
    pelvis: Array  # m, (..., 3), the IMU from the CoM
    legs: Array  # m, (..., 2, 3), from each hip to its ankle


def solve_postures(body: Record, soles: Array) -> Postures | None:
    """Level soles at `soles` (..., 2, 3), m from the CoM. None if the legs cannot reach."""
    shape = soles.shape[:-2]
    found = Postures(np.empty((*shape, 2, 6)), np.empty((*shape, 3)), np.empty((*shape, 2, 3)))
    flat = (array.reshape(-1, *array.shape[len(shape) :]) for array in (soles, *found))
    return found if _solve_all(body.copy(), *flat) else None


def take_posture(body: Record, angles: Array) -> None:
    body.legs["links"]["angle"] = angles
    _refresh(body)


def derivative(values: NDArray, spans: Array) -> NDArray:
    """Along the second axis, whose samples are `spans[i]` s apart in row i."""
    per_sample = np.gradient(values, axis=1, edge_order=2)
    return per_sample / spans.reshape(-1, *[1] * (values.ndim - 1))


def full_model_cop(robot: Robot, com: Array, postures: Postures, spans: Array) -> NDArray:
    """The CoP (x + iy, m) by inverse dynamics, for the CoM at `com` (rows, samples, 3)."""
    model, data = robot.model, mujoco.MjData(robot.model)
    rows, samples = com.shape[:2]
    imu = (com + postures.pelvis).reshape(-1, 3)
    qpos = configurations(robot, imu, postures.angles.reshape(-1, 2, 6))
    motion = np.zeros((rows * samples, model.nv))  # the pelvis does not turn
    motion[:, :3] = qpos[:, :3]
    motion[:, model.jnt_dofadr[robot.joints]] = postures.angles.reshape(-1, 2, 6)
    qvel = derivative(motion.reshape(rows, samples, -1), spans)
    qacc = derivative(qvel, spans).reshape(motion.shape)
    forces = np.empty_like(motion)
    for index, velocity in enumerate(qvel.reshape(motion.shape)):
        data.qpos, data.qvel, data.qacc = qpos[index], velocity, qacc[index]
        mujoco.mj_kinematics(model, data)
        mujoco.mj_comPos(model, data)
        mujoco.mj_comVel(model, data)
        mujoco.mj_rne(model, data, 1, forces[index])
    root_axes = data.xmat[model.body_rootid[robot.pelvis]].reshape(3, 3)
    force = forces[:, :3]
    moment = (forces[:, None, 3:6] * root_axes).sum(axis=2) + np.cross(qpos[:, :3], force)
    return ((-moment[:, 1] + 1j * moment[:, 0]) / force[:, 2]).reshape(rows, samples)


@kernel
def _refresh(body: Record) -> None:
    update_kinematics(body)


@kernel
def _solve_all(body: Record, soles: Array, angles: Array, pelvis: Array, legs: Array) -> bool:
    update_kinematics(body)
    for index in range(len(soles)):
        left = (soles[index, 0, 0], soles[index, 0, 1], soles[index, 0, 2])
        right = (soles[index, 1, 0], soles[index, 1, 1], soles[index, 1, 2])
        motion = math.inf
        for _ in range(_NEWTON_STEPS):
            track(body, (left, 0j), (right, 0j))
            motion = 0.0
            for side in range(2):
                for joint in range(6):
                    link = body.legs[side].links[joint]
                    angles[index, side, joint] = link.angle
                    motion += abs(link.rate)
            if motion < _SETTLED:
                break
        if not motion < _SETTLED:
            return False
        pelvis[index, 0], pelvis[index, 1], pelvis[index, 2] = -body.com.x, -body.com.y, -body.com.z
        for side in range(2):
            links = body.legs[side].links
            leg = subtract(load(links[4].origin), load(links[2].origin))
            legs[index, side, 0], legs[index, side, 1], legs[index, side, 2] = leg
    return True
