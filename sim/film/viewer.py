"""Watching a run in MuJoCo's viewer."""

import contextlib
import os
import pickle
import sys
from pathlib import Path

import numpy as np

from sim.film.clip import Clip, ticks_at
from sim.film.marks import geoms, marks_at
from sim.film.opengl import GraphicsError, child, failure_reason
from sim.film.overhead import overhead
from sim.film.take import Take

_PANEL_SHARE, _PANEL_WIDTHS = 0.4, (300, 720)  # of the window's width; least and most pixels


def view(take: Take, clip: Clip) -> None:
    """Play the run, with its marks, until the window is closed."""
    if sys.platform == "linux" and not (os.getenv("DISPLAY") or os.getenv("WAYLAND_DISPLAY")):
        raise GraphicsError("the viewer needs a screen, and DISPLAY is not set; use --film instead")
    log, note = take.log, "\n".join(filter(None, [take.title, take.source, take.warning]))
    job = {"clip": np.array([*clip.span(log), clip.speed]), "note": np.array(note)}
    python = Path(sys.executable)
    if sys.platform == "darwin":  # where windows must be opened by the main thread
        python = python.with_name("mjpython")
    with child("window.py", take.robot.model, job, "glfw", str(python)) as (process, errors):
        assert process.stdin and process.stdout
        for time, window in map(bytes.split, process.stdout):
            (tick,) = ticks_at(log, np.array([float(time)]))
            marks = marks_at(take.robot, log, tick)
            width = int(np.clip(_PANEL_SHARE * int(window), *_PANEL_WIDTHS))
            panel = np.asarray(overhead(marks, log, tick, width - width % 12))
            answer = memoryview(pickle.dumps((log.qpos[tick], list(geoms(marks)), panel)))
            with contextlib.suppress(OSError):  # it has ended, and its log says why
                while answer:
                    answer = answer[os.write(process.stdin.fileno(), answer) :]
        if process.wait():
            raise GraphicsError(
                "the viewer needs a screen and OpenGL (on Debian or Ubuntu: apt install libgl1 "
                f"libgl1-mesa-dri): {failure_reason(process, errors)}"
            )
