"""What a motion of the full model takes: the floor's wrench, and the joints' torques."""

import copy
from collections.abc import Callable
from typing import NamedTuple

import mujoco
import numpy as np
from numpy.typing import NDArray

from controllers.body import configurations
from controllers.gait.pendulum import Level, as_level, raised
from controllers.gait.postures import Array, Postures
from controllers.plugins.addresses import call_address, mujoco_function
from models import Robot
from replanner.compiler.jit import kernel

Rate = Callable[[NDArray], NDArray]  # differentiates along the second axis, in time


class Effort(NamedTuple):
    """By row and sample, in the frame that the motion was given in."""

    cop: Level  # m
    force: Array  # N, of the floor
    twist: Array  # N·m, of the floor about the vertical through the CoP
    unsupported: Array  # N·m, (2, 6), the joints' torques if nothing pressed on the soles


class Dynamics:
    """MuJoCo's inverse dynamics of a robot that touches nothing."""

    def __init__(self, robot: Robot) -> None:
        self._robot, self._model = robot, copy.copy(robot.model)
        off = mujoco.mjtDisableBit
        self._model.opt.disableflags |= int(off.mjDSBL_CONSTRAINT) | int(off.mjDSBL_SENSOR)
        self._data = mujoco.MjData(self._model)

    def effort(self, com: Array, postures: Postures, rate: Rate) -> Effort:
        """For the CoM at `com`, (rows, samples, 3)."""
        model, data, robot = self._model, self._data, self._robot
        dofs = model.jnt_dofadr[robot.joints]
        qpos = configurations(
            robot, com + postures.pelvis, postures.pelvis_orientation, postures.angles
        )
        scalar, vector, change = qpos[..., 3:4], qpos[..., 4:7], rate(qpos)
        qvel = np.zeros((*com.shape[:2], model.nv))
        qvel[..., :3], qvel[..., dofs] = (
            change[..., :3],
            change[..., model.jnt_qposadr[robot.joints]],
        )
        turning = scalar * change[..., 4:7] - change[..., 3:4] * vector
        qvel[..., 3:6] = 2.0 * (turning - np.cross(vector, change[..., 4:7]))  # in its own axes
        forces = np.empty_like(qvel)
        _invert(
            (mujoco_function("mj_inverse"), model._address, data._address),
            (data.qpos, data.qvel, data.qacc, data.qfrc_inverse),
            *(
                np.ascontiguousarray(a).reshape(-1, a.shape[-1])
                for a in (qpos, qvel, rate(qvel), forces)
            ),
        )
        force, local = forces[..., :3], forces[..., 3:6]
        twice = 2.0 * np.cross(vector, local)
        moment = local + scalar * twice + np.cross(vector, twice) + np.cross(qpos[..., :3], force)
        cop = 1j * as_level(moment) / force[..., 2]
        twist = moment[..., 2] - (cop.conj() * as_level(force)).imag
        return Effort(cop, force, twist, forces[..., dofs])


def joint_torques(
    effort: Effort, com: Array, postures: Postures, cops: Level, shares: Array
) -> Array:
    """N·m, (..., 2, 6), if each foot (..., 2) takes its share of the wrench at its own CoP."""
    arms = (raised(cops, 0.0) - com[..., None, :])[..., None, :] - postures.origins
    moments = np.cross(arms, effort.force[..., None, None, :])
    moments[..., 2] += effort.twist[..., None, None]
    return effort.unsupported - shares[..., None] * (postures.axes * moments).sum(axis=-1)


@kernel
def _invert(
    call: tuple[int, int, int],
    data: tuple[Array, Array, Array, Array],
    qpos: Array,
    qvel: Array,
    qacc: Array,
    forces: Array,
) -> None:
    for row in range(len(qpos)):
        for index in range(qpos.shape[1]):
            data[0][index] = qpos[row, index]
        for index in range(qvel.shape[1]):
            data[1][index], data[2][index] = qvel[row, index], qacc[row, index]
        call_address(call[0], (call[1], call[2]))
        for index in range(qvel.shape[1]):
            forces[row, index] = data[3][index]
