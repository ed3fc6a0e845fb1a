"""Torque limits, against what MuJoCo itself gives the joint under full input."""

import mujoco
import numpy as np
import pytest

from models import build_robot

KNEE = '<motor joint="KFE_L" gear="110"/>'
DC = '<dcmotor joint="KFE_L" motorconst="2" resistance="1" saturation="600 0 0" '
GROUP_OFF = ('integrator="RK4"', 'integrator="RK4" actuatorgroupdisable="2"')


def motor(gear, more=""):
    return f'<motor joint="KFE_L" gear="{gear}" {more}/>'


@pytest.mark.parametrize(
    ("drive", "limit"),
    [
        (motor(60) + motor(600, 'group="2"'), 60),
        (motor(55) + motor(-55), 110),
        (motor(70, 'ctrlrange="0 1"') + motor(-80, 'ctrlrange="0 1"'), 70),
        (DC + 'ctrlrange="-48 48"/>', 96),
        (DC + 'ctrlrange="-48 48" inductance="0.01 0"/>', 96),
        (DC + 'ctrlrange="-480 480"/>', 600),
        (motor(60) + '<damper joint="KFE_L" kv="5" ctrlrange="0 1"/>', 60),
    ],
    ids=["disabled", "two", "one way each", "voltage", "inductance", "saturation", "damper"],
)
def test_the_limit_is_mujocos(biped, drive, limit):
    file = biped((KNEE, drive), GROUP_OFF)
    assert build_robot(file).torque_limit[0, 3] == pytest.approx(limit, rel=1e-4)

    model = mujoco.MjModel.from_xml_path(str(file.mjcf))
    torques, knee = [], model.joint("KFE_L")
    for sign in (1, -1):
        data = mujoco.MjData(model)
        data.ctrl = sign * 1e4 * np.sign(model.actuator_gear[:, 0])
        data.act = sign * 48  # the winding's steady current
        mujoco.mj_forward(model, data)
        torques.append(abs(data.qfrc_actuator[knee.dofadr[0]]))
    assert min(torques) == pytest.approx(limit)
