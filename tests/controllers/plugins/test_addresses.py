import ctypes

import mujoco

from controllers.plugins.addresses import mujoco_function


def test_mujocos_library_is_found_outside_its_package(monkeypatch, tmp_path):
    monkeypatch.setattr(mujoco, "__file__", str(tmp_path / "__init__.py"))  # as conda has it
    version = ctypes.CFUNCTYPE(ctypes.c_int)(mujoco_function.__wrapped__("mj_version"))
    assert version() == mujoco.mj_version()
