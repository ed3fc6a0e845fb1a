"""Inverse dynamics of the full model: the ground reaction and the torques that a motion needs."""

import copy
from collections.abc import Callable
from typing import NamedTuple

import mujoco
import numpy as np
from numpy.typing import NDArray

from controllers.body import Array, configurations
from controllers.gait.pendulum import Horizontal, horizontal, with_height
from controllers.gait.postures import Postures
from controllers.plugins.addresses import call_address, mujoco_function
from models import Robot
from replanner.compiler.jit import kernel

Differentiator = Callable[[NDArray], NDArray]  # the time derivative along the second axis


class Loads(NamedTuple):
    """What a motion needs, by row and sample, in the frame that the motion was given in."""

    cop: Horizontal  # m
    force: Array  # N, the ground reaction
    yaw_moment: Array  # N·m, of the ground reaction about the vertical through the CoP
    free_torques: Array  # N·m, (..., 2, 6), the joints' torques if nothing pressed on the soles


class Dynamics:
    """MuJoCo's inverse dynamics of a robot that touches nothing."""

    def __init__(self, robot: Robot) -> None:
        self._robot, self._model = robot, copy.copy(robot.model)
        off = mujoco.mjtDisableBit
        self._model.opt.disableflags |= int(off.mjDSBL_CONSTRAINT) | int(off.mjDSBL_SENSOR)
        self._data = mujoco.MjData(self._model)

    def loads(self, com: Array, postures: Postures, rate: Differentiator) -> Loads:
        """The loads of moving through `postures` with the CoM at `com`, (rows, samples, 3) in m.

        The floor must supply the force f and the moment m that inverse dynamics puts on the
        floating base. With m taken about the origin,

            CoP = (−m_y, m_x) / f_z,    yaw moment = m_z − (CoP × f)_z.
        """
        model, data, robot = self._model, self._data, self._robot
        dofs, addresses = model.jnt_dofadr[robot.joints], model.jnt_qposadr[robot.joints]
        pelvis = com + postures.pelvis
        qpos = configurations(robot, pelvis, postures.pelvis_orientation, postures.angles)
        scalar, vector, qpos_rate = qpos[..., 3:4], qpos[..., 4:7], rate(qpos)
        qvel = np.zeros((*com.shape[:2], model.nv))
        qvel[..., :3], qvel[..., dofs] = qpos_rate[..., :3], qpos_rate[..., addresses]
        # The pelvis's angular velocity in its own axes, from its quaternion q: 2 q* q̇.
        product = scalar * qpos_rate[..., 4:7] - qpos_rate[..., 3:4] * vector
        qvel[..., 3:6] = 2.0 * (product - np.cross(vector, qpos_rate[..., 4:7]))
        forces = np.empty_like(qvel)
        arrays = qpos, qvel, rate(qvel), forces
        _inverse_dynamics(
            (mujoco_function("mj_inverse"), model._address, data._address),
            (data.qpos, data.qvel, data.qacc, data.qfrc_inverse),
            *(np.ascontiguousarray(array).reshape(-1, array.shape[-1]) for array in arrays),
        )
        # MuJoCo gives the base's moment about the pelvis, in the pelvis's axes.
        force, local = forces[..., :3], forces[..., 3:6]
        twice = 2.0 * np.cross(vector, local)
        moment = local + scalar * twice + np.cross(vector, twice) + np.cross(qpos[..., :3], force)
        cop = 1j * horizontal(moment) / force[..., 2]
        yaw_moment = moment[..., 2] - (cop.conj() * horizontal(force)).imag
        return Loads(cop, force, yaw_moment, forces[..., dofs])


def joint_torques(
    loads: Loads, com: Array, postures: Postures, cops: Horizontal, load_shares: Array
) -> Array:
    """The motors' torques, (..., 2, 6) in N·m, when each foot (..., 2) bears a share of the load.

    For a joint at o with axis a, above a foot that takes the share λ at its own CoP p,

        τ = τ_free − λ a · ((p − o) × f + yaw moment e_z).
    """
    lever_arms = (with_height(cops, 0.0) - com[..., None, :])[..., None, :] - postures.origins
    moments = np.cross(lever_arms, loads.force[..., None, None, :])
    moments[..., 2] += loads.yaw_moment[..., None, None]
    return loads.free_torques - load_shares[..., None] * (postures.axes * moments).sum(axis=-1)


@kernel
def _inverse_dynamics(
    addresses: tuple[int, int, int],
    views: tuple[Array, Array, Array, Array],
    qpos: Array,
    qvel: Array,
    qacc: Array,
    forces: Array,
) -> None:
    function, model, data = addresses
    data_qpos, data_qvel, data_qacc, data_forces = views
    for row in range(len(qpos)):
        for index in range(qpos.shape[1]):
            data_qpos[index] = qpos[row, index]
        for index in range(qvel.shape[1]):
            data_qvel[index], data_qacc[index] = qvel[row, index], qacc[row, index]
        call_address(function, (model, data))
        for index in range(qvel.shape[1]):
            forces[row, index] = data_forces[index]
