"""Pictures of a robot in a series of poses, from whichever OpenGL backend works."""

import contextlib
import itertools
import os
import pickle
import subprocess
import sys
import weakref
from collections.abc import Generator, Iterable
from pathlib import Path

import mujoco
import numpy as np
from PIL import Image

from models.robot import Array
from sim.film.marks import AZIMUTH, Geom
from sim.film.opengl import GraphicsError, child, failure_reason

_ELEVATION = -12.0  # deg


class Camera:
    """Draws a model in one pose after another, at a size of (width, height) pixels.

    Its child process starts with the first picture, and ends when it is closed or collected.
    """

    def __init__(self, model: mujoco.MjModel, size: tuple[int, int]) -> None:
        data = mujoco.MjData(model)
        mujoco.mj_kinematics(model, data)
        self.height = data.geom_xpos[:, 2].max() + 0.1  # m, of the robot
        view = np.array([1.75 * self.height, AZIMUTH, _ELEVATION])
        self._model, self._size, self._job = model, size, {"size": np.array(size), "view": view}
        self._child: tuple[subprocess.Popen[bytes], Path] | None = None
        self._stack = contextlib.ExitStack()
        weakref.finalize(self, self._stack.close)

    def picture(self, qpos: Array, centre: Array, geoms: Iterable[Geom] = ()) -> Image.Image:
        """Draw a pose, looking at the point (x, y). Raises GraphicsError if no backend works."""
        request = pickle.dumps((np.r_[centre, 0.54 * self.height], qpos, list(geoms)))
        length, failures = 3 * self._size[0] * self._size[1], []
        for backend in ["the one in use"] if self._child else _backends():
            if not self._child:
                started = child("frames.py", self._model, self._job, backend)
                self._child = self._stack.enter_context(started)
            process, errors = self._child
            assert process.stdin and process.stdout
            with contextlib.suppress(OSError):  # it has ended, and its log says why
                os.write(process.stdin.fileno(), request)
            if len(pixels := process.stdout.read(length)) == length:
                return Image.frombytes("RGB", self._size, pixels)
            failures.append(f"{backend or 'default'}: {failure_reason(process, errors)}")
            self.close()
        unset = "unset MUJOCO_GL, or " if os.getenv("MUJOCO_GL") else ""
        raise GraphicsError(
            f"a film needs OpenGL: {unset}install a driver (on Debian or Ubuntu: apt install "
            f"libosmesa6). Tried {'; '.join(failures)}"
        )

    def close(self) -> None:
        """End the child process. A later picture starts another."""
        self._child = None
        self._stack.close()


def pictures(
    model: mujoco.MjModel, poses: Array, size: tuple[int, int], geoms: Iterable[Iterable[Geom]] = ()
) -> Generator[Image.Image, None, None]:
    """Yield one picture for each `qpos`, with its `geoms`. Raises GraphicsError without OpenGL."""
    added = itertools.chain(geoms, itertools.repeat(()))
    with contextlib.closing(Camera(model, size)) as camera:
        yield from map(camera.picture, poses, _camera_path(poses[:, :2], camera.height), added)


def _backends() -> list[str]:
    if chosen := os.getenv("MUJOCO_GL"):
        return [chosen]
    return ["egl", "osmesa", "glfw"] if sys.platform == "linux" else [""]


def _camera_path(path: Array, height: float) -> Array:
    """Where the camera looks. It follows a long walk smoothly, and else stays, for a small GIF."""
    if np.ptp(path[:, 0]) < 0.6 * height:
        return np.tile((path.min(axis=0) + path.max(axis=0)) / 2, (len(path), 1))
    progress = np.linspace(0, 1, len(path))
    fit = np.polynomial.polynomial.polyfit(progress, path, min(3, len(path) - 1))
    return np.polynomial.polynomial.polyval(progress, fit).T.astype(float)
