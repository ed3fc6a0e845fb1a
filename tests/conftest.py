import os

import pytest

from models import build_robot
from sim.film.camera import pictures
from sim.film.opengl import GraphicsError


@pytest.fixture(scope="session")
def opengl():
    model = build_robot().model
    try:
        list(pictures(model, model.qpos0[None], (16, 16)))
    except GraphicsError as error:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(str(error))
