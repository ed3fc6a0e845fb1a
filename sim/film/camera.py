"""Pictures of a robot in a series of poses, from whichever OpenGL backend works."""

import os
import sys
from collections.abc import Generator

import mujoco
import numpy as np
from numpy.typing import NDArray
from PIL import Image

from sim.film.opengl import GraphicsError, child, complaint

_AZIMUTH, _ELEVATION = 125.0, -12.0  # deg: from ahead and to the right


def pictures(
    model: mujoco.MjModel, poses: NDArray[np.float64], size: tuple[int, int]
) -> Generator[Image.Image, None, None]:
    """One picture per pose. Raises GraphicsError if no backend gives them."""
    job = {"qpos": poses, "size": np.array(size), **_aim(model, poses)}
    length, complaints = 3 * size[0] * size[1], []
    for backend in _backends():
        with child("frames.py", model, job, backend) as (process, errors):
            assert process.stdout
            drawn = 0
            while len(pixels := process.stdout.read(length)) == length:
                drawn += 1
                yield Image.frombytes("RGB", size, pixels)
                if drawn == len(poses):
                    return
            complaints.append(f"{backend or 'default'}: {complaint(process, errors)}")
            if drawn:
                break
    unset = "unset MUJOCO_GL, or " if os.getenv("MUJOCO_GL") else ""
    raise GraphicsError(
        f"a film needs OpenGL: {unset}install a driver (on Debian or Ubuntu: apt install "
        f"libosmesa6). Tried {'; '.join(complaints)}"
    )


def _backends() -> list[str]:
    if chosen := os.getenv("MUJOCO_GL"):
        return [chosen]
    return ["egl", "osmesa", "glfw"] if sys.platform == "linux" else [""]


def _aim(model: mujoco.MjModel, poses: NDArray[np.float64]) -> dict[str, NDArray[np.float64]]:
    """The camera stands still if it can, which keeps a GIF small; else it glides alongside."""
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
