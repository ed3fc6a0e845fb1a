import mujoco
import numpy as np
import pytest

from models import build_robot
from sim.result import Log, Result
from sim.signals import SIGNALS


@pytest.fixture(scope="session")
def robot():
    return build_robot(visual=True)


@pytest.fixture(scope="session")
def shoved(robot):
    """Makes the log of the standing exoskeleton, thrown forward at a speed, with no controller."""

    def make(speed, ticks, result):
        model = robot.model
        data = mujoco.MjData(model)
        data.qvel[0] = speed
        poses = []
        for _ in range(ticks):
            poses.append(data.qpos.copy())
            mujoco.mj_step(model, data)
        signals = dict.fromkeys(SIGNALS, np.zeros(ticks)) | {
            **dict.fromkeys(["dcm_x", "dcm_reference_x"], np.full(ticks, np.nan)),
            "time": np.arange(ticks) / 1000,
            "requested_speed": np.full(ticks, 2.0),
            "granted_speed": np.full(ticks, 1.0),
        }
        return Log(result, signals, np.array(poses), poses[0], model, (0.1375, 0.06), 1310.0)

    return make


@pytest.fixture(scope="session")
def standing(shoved):
    return shoved(0, 1001, Result("success"))


@pytest.fixture(scope="session")
def falling(shoved):
    return shoved(1.5, 501, Result("fall", fall_time=0.5, trouble_time=0.5))
