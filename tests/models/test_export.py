from pathlib import Path

import mujoco
import numpy as np
from pytest import approx

import models
from models import build_robot, export_mjcf

SHIPPED = Path(models.__file__).with_name("exoskeleton.xml")


def test_the_shipped_file_is_current():
    shipped = mujoco.MjModel.from_xml_path(str(SHIPPED))
    built = build_robot(visual=True).model
    # As numbers, since MuJoCo's releases spell the same model differently.
    for field in [
        "body_mass",
        "body_pos",
        "body_ipos",
        "body_inertia",
        "jnt_axis",
        "jnt_range",
        "dof_armature",
        "geom_pos",
        "geom_size",
        "mat_rgba",
        "site_pos",
        "pair_solref",
        "pair_friction",
        "actuator_biasprm",
        "actuator_forcerange",
        "sensor_type",
    ]:
        wanted = approx(getattr(built, field), rel=1e-5, abs=1e-9)
        assert getattr(shipped, field) == wanted, "run: exowalk export > models/exoskeleton.xml"


def test_the_shipped_file_stands_as_it_opens():
    model = mujoco.MjModel.from_xml_path(str(SHIPPED))
    data = mujoco.MjData(model)
    mujoco.mj_step(model, data, 10_000)
    assert data.qpos == approx(model.qpos0, abs=0.02)
    assert np.abs(data.qvel).max() < 0.02


def test_an_exported_robot_needs_no_other_file(biped):
    model = mujoco.MjModel.from_xml_string(export_mjcf(biped()))
    assert model.body_mass.sum() == approx(32.5)
    assert model.nmesh > 0
