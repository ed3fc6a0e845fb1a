import contextlib
import os
import shutil
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from PIL import ImageGrab

from sim.film import viewer
from sim.film.clip import Clip
from sim.film.opengl import child
from sim.film.take import Take

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="uses X11")


@pytest.fixture
def screen(monkeypatch):
    if not shutil.which("Xvfb"):
        pytest.skip("needs Xvfb")
    command = ["Xvfb", "-displayfd", "1", "-screen", "0", "800x600x24", "-nolisten", "tcp"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        monkeypatch.setenv("DISPLAY", f":{server.stdout.readline().strip()}")
        monkeypatch.delenv("WAYLAND_DISPLAY", raising=False)
        yield os.environ["DISPLAY"]
        server.terminate()


@pytest.mark.usefixtures("opengl")
def test_the_viewer_shows_the_run_moving(screen, robot, falling, monkeypatch):
    windows = []

    @contextlib.contextmanager
    def watched(*arguments):
        with child(*arguments) as started:
            windows.append(started[0])
            yield started

    monkeypatch.setattr(viewer, "child", watched)
    heights, legend = [], 0
    with ThreadPoolExecutor() as pool:
        playing = pool.submit(viewer.view, Take("naive", falling, robot), Clip(speed=0.2))
        for _ in range(600):
            red, green, blue = np.array(ImageGrab.grab(xdisplay=screen), int).transpose(2, 0, 1)
            shirt = np.nonzero((blue > red + 60) & (green > red + 50))[0]
            legend = ((red > blue + 150) & (green > blue + 120)).sum()  # the sole's yellow edge
            if 200 < shirt.size < 50_000:
                heights.append(shirt.mean())
            if playing.done() or (heights and np.ptp(heights) > 5 and legend > 20):
                break
            time.sleep(0.1)
        windows[0].kill()
    assert heights, playing.exception()
    assert np.ptp(heights) > 5 and legend > 20


def test_without_a_screen_it_says_so(robot, falling, monkeypatch):
    for name in ("DISPLAY", "WAYLAND_DISPLAY"):
        monkeypatch.delenv(name, raising=False)
    with pytest.raises(OSError, match="needs a screen"):
        viewer.view(Take("naive", falling, robot), Clip())


def test_a_screen_that_does_not_open_is_an_error_and_no_hang(robot, falling, monkeypatch):
    monkeypatch.setenv("DISPLAY", "not a display")
    monkeypatch.delenv("WAYLAND_DISPLAY", raising=False)
    with pytest.raises(OSError, match="needs a screen and OpenGL"):
        viewer.view(Take("naive", falling, robot), Clip())
