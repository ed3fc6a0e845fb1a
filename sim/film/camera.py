"""Pictures of a robot in a series of poses, from whichever OpenGL backend works."""

import os
import sys
from collections.abc import Generator

import mujoco
import numpy as np
from PIL import Image

from models.robot import Array
from sim.film.opengl import GraphicsError, child, failure_reason

_AZIMUTH, _ELEVATION = 125.0, -12.0  # deg: from ahead and to the right


def pictures(
    model: mujoco.MjModel, poses: Array, size: tuple[int, int]
) -> Generator[Image.Image, None, None]:
    """Yield one picture for each `qpos`. Raises GraphicsError if no OpenGL backend works."""
    job = {"qpos": poses, "size": np.array(size), **_camera_path(model, poses)}
    length, failures = 3 * size[0] * size[1], []
    for backend in _backends():
        with child("frames.py", model, job, backend) as (process, errors):
            assert process.stdout
            drawn = 0
            while len(pixels := process.stdout.read(length)) == length:
                drawn += 1
                yield Image.frombytes("RGB", size, pixels)
                if drawn == len(poses):
                    return
            failures.append(f"{backend or 'default'}: {failure_reason(process, errors)}")
            if drawn:
                break
    unset = "unset MUJOCO_GL, or " if os.getenv("MUJOCO_GL") else ""
    raise GraphicsError(
        f"a film needs OpenGL: {unset}install a driver (on Debian or Ubuntu: apt install "
        f"libosmesa6). Tried {'; '.join(failures)}"
    )


def _backends() -> list[str]:
    if chosen := os.getenv("MUJOCO_GL"):
        return [chosen]
    return ["egl", "osmesa", "glfw"] if sys.platform == "linux" else [""]


def _camera_path(model: mujoco.MjModel, poses: Array) -> dict[str, Array]:
    """Where the camera looks. It follows a long walk smoothly, and else stays, for a small GIF."""
    data = mujoco.MjData(model)
    mujoco.mj_kinematics(model, data)
    height = data.geom_xpos[:, 2].max() + 0.1
    path = poses[:, :2]
    if np.ptp(path[:, 0]) < 0.6 * height:
        path = np.tile((path.min(axis=0) + path.max(axis=0)) / 2, (len(path), 1))
    else:
        progress = np.linspace(0, 1, len(path))
        fit = np.polynomial.polynomial.polyfit(progress, path, min(3, len(path) - 1))
        path = np.polynomial.polynomial.polyval(progress, fit).T.astype(float)
    return {
        "lookat": np.column_stack([path, np.full(len(path), 0.54 * height)]),
        "view": np.array([1.75 * height, _AZIMUTH, _ELEVATION]),
    }
