import mujoco
import numpy as np
import pytest

from controllers.body import configurations
from models import build_robot


@pytest.fixture(scope="session")
def robot():
    return build_robot()


@pytest.fixture(scope="session")
def pose(robot):
    """MuJoCo's own kinematics at these angles and this lean, with the IMU at the origin."""

    def posed(angles, lean):
        data = mujoco.MjData(robot.model)
        data.qpos = configurations(robot, np.zeros(3), lean, np.asarray(angles))
        mujoco.mj_forward(robot.model, data)
        return data

    return posed
