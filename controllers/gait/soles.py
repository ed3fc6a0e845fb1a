"""Where joint angles put the soles and the CoM."""

from typing import NamedTuple

import mujoco
import numpy as np

from controllers.body import Array
from models import Robot


class Soles(NamedTuple):
    """The soles and the CoM in the pelvis's frame, by sample and side."""

    positions: Array  # m, (..., 2, 3)
    axes: Array  # (..., 2, 3, 3)
    com: Array  # m, (..., 3)

    def other_from(self, side: int) -> tuple[Array, Array]:
        """The other sole's position and axes, in the frame of the sole `side`."""
        inverse = np.swapaxes(self.axes[..., side, :, :], -1, -2)
        offset = self.positions[..., 1 - side, :] - self.positions[..., side, :]
        return (inverse @ offset[..., None])[..., 0], inverse @ self.axes[..., 1 - side, :, :]


def find_soles(robot: Robot, angles: Array) -> Soles:
    """Forward kinematics of `angles`, (..., 2, 6) in rad."""
    model, data = robot.model, mujoco.MjData(robot.model)
    data.qpos[:7] = 0, 0, 0, 1, 0, 0, 0
    soles, addresses, found = list(robot.soles), model.jnt_qposadr[robot.joints], []
    for posture in angles.reshape(-1, 2, 6):
        data.qpos[addresses] = posture
        mujoco.mj_kinematics(model, data)
        mujoco.mj_comPos(model, data)
        axes = data.site_xmat[soles].reshape(2, 3, 3)
        found.append((data.site_xpos[soles], axes, data.subtree_com[robot.pelvis].copy()))
    parts = (np.array(part) for part in zip(*found, strict=True))
    return Soles._make(part.reshape(*angles.shape[:-2], *part.shape[1:]) for part in parts)
