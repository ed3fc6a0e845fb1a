import shutil
from pathlib import Path

import mujoco
import pytest

from models import RobotFile

EXAMPLE = Path(__file__).parents[2] / "examples" / "biped"
JOINTS = ("KFE", "HFE", "HAA", "HR", "AFE", "AAA")


@pytest.fixture
def biped(tmp_path):
    """Makes a copy of the example biped, with (old, new) edits to its MJCF and other settings."""

    def make(*edits, **settings):
        folder = tmp_path / f"robot {len(list(tmp_path.iterdir()))}"
        shutil.copytree(EXAMPLE, folder)
        for old, new in edits:
            files = [path for path in folder.glob("*.xml") if old in path.read_text()]
            assert files, old
            for path in files:
                path.write_text(path.read_text().replace(old, new))
        usual = {
            "mjcf": folder / "biped.xml",
            "pelvis": "base_link",
            "left_joints": [f"{joint}_L" for joint in JOINTS],
            "right_joints": [f"{joint}_R" for joint in JOINTS],
            "left_sole": "pad_l",
            "right_sole": "pad_r",
        }
        return RobotFile(**usual | settings)

    return make


@pytest.fixture
def crouched():
    """Puts a robot on the floor in its crouch, with the servos holding it."""

    def place(robot):
        model, data = robot.model, mujoco.MjData(robot.model)
        data.qpos[model.jnt_qposadr[robot.joints]] = robot.crouch
        data.ctrl = robot.crouch.ravel()
        mujoco.mj_forward(model, data)
        data.qpos[2] -= data.site_xpos[robot.soles[0], 2] + 1e-6  # so that every corner touches
        mujoco.mj_forward(model, data)
        return data

    return place
