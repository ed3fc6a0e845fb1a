"""Watching a run in MuJoCo's viewer."""

import os
import sys
from pathlib import Path

import mujoco
import numpy as np

from sim.film.clip import Clip, ticks_at
from sim.film.opengl import GraphicsError, child, failure_reason
from sim.result import Log

_FRAME_RATE = 100  # poses per second of playing
_MAX_POSES = 100_000


def view(model: mujoco.MjModel, log: Log, clip: Clip) -> None:
    """Play the run on a visual model until the window is closed."""
    if sys.platform == "linux" and not (os.getenv("DISPLAY") or os.getenv("WAYLAND_DISPLAY")):
        raise GraphicsError("the viewer needs a screen, and DISPLAY is not set; use --film instead")
    begin, end = clip.span(log)
    count = min(int((end - begin) / clip.speed * _FRAME_RATE) + 2, _MAX_POSES)
    times = np.linspace(begin, end, count)
    job = {"time": times, "qpos": log.qpos[ticks_at(log, times)], "speed": np.array(clip.speed)}
    python = Path(sys.executable)
    if sys.platform == "darwin":  # where windows must be opened by the main thread
        python = python.with_name("mjpython")
    with child("window.py", model, job, "glfw", str(python)) as (process, errors):
        process.communicate()
        if process.returncode:
            raise GraphicsError(
                "the viewer needs a screen and OpenGL (on Debian or Ubuntu: apt install libgl1 "
                f"libgl1-mesa-dri): {failure_reason(process, errors)}"
            )
