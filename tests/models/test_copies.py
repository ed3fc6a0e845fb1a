import copy
import pickle

import mujoco
import numpy as np
import pytest

from models import Mismatch, Patient, Physics, RobotError, RobotFile, build_robot

COPIES = [copy.deepcopy, lambda thing: pickle.loads(pickle.dumps(thing))]


@pytest.mark.parametrize("duplicate", COPIES, ids=["deepcopy", "pickle"])
def test_a_copied_robot_moves_as_the_original_and_shares_nothing(biped, crouched, duplicate):
    def pushed(robot):
        data = crouched(robot)
        data.qvel[0] = 0.3
        mujoco.mj_step(robot.model, data, 200)
        return np.append(data.qpos, data.sensordata)

    for body in (Patient(), biped()):
        robot = build_robot(body, mismatch=Mismatch(flexibility=0.3, slope=0.02))
        twin, wanted = duplicate(robot), pushed(robot)
        robot.model.body_mass[1] *= 2
        robot.crouch[:] = 0
        assert np.array_equal(pushed(twin), wanted)
        assert (twin.joint_names, twin.sensors) == (robot.joint_names, robot.sensors)


@pytest.mark.parametrize("duplicate", COPIES, ids=["deepcopy", "pickle"])
def test_settings_and_errors_are_copied_whole(biped, duplicate):
    found = RobotFile(mjcf="robot.xml", left_sole=["heel", "toe"])
    for settings in (Patient(mass=80), Physics(substeps=2), Mismatch(slope=0.1), biped(), found):
        twin = duplicate(settings)
        assert (twin, hash(twin)) == (settings, hash(settings))
        assert twin.model_fields_set == settings.model_fields_set
    assert repr(duplicate(RobotError("why"))) == "RobotError('why')"
