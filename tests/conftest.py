import os
import shutil
import subprocess
from importlib.resources import files

import pytest

from models import build_robot
from sim.film.camera import pictures
from sim.film.opengl import GraphicsError

HEADER = (files("controllers") / "plugins/whole/exowalk.h").read_text()


@pytest.fixture(scope="session")
def opengl():
    model = build_robot().model
    try:
        list(pictures(model, model.qpos0[None], (16, 16)))
    except GraphicsError as error:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(str(error))


@pytest.fixture(scope="session")
def build_library(tmp_path_factory):
    """Compile C, or C++, against the shipped header."""

    def build(source, name="mine.so", compiler="cc", header=HEADER):
        if not shutil.which(compiler):
            (pytest.fail if os.environ.get("CI") else pytest.skip)(f"there is no {compiler}")
        folder = tmp_path_factory.mktemp("native")
        (folder / "exowalk.h").write_text(header)
        (file := folder / ("mine.c" if compiler == "cc" else "mine.cpp")).write_text(source)
        flags = ["-O2", "-Wall", "-Werror", "-shared", "-fPIC", "-o", name, "-lm"]
        subprocess.run([compiler, file, *flags], cwd=folder, check=True)
        return folder / name

    return build
