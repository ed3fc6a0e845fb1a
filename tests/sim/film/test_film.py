import dataclasses

import imageio_ffmpeg
import numpy as np
import pytest
from PIL import Image, ImageSequence

from sim.film import camera
from sim.film.clip import Clip, ticks_at
from sim.film.film import write_film
from sim.film.take import Take


def is_red(pixel):
    return pixel[0] > 150 and max(pixel[1:]) < 70


def shirt_position(panel):
    red, green, blue = panel[60:400].astype(int).transpose(2, 0, 1)
    rows, columns = np.nonzero((blue > red + 60) & (green > red + 40))
    assert rows.size > 500
    return np.array([columns.mean(), rows.mean()])


@pytest.mark.usefixtures("opengl")
def test_a_gif_shows_each_run_on_its_side(tmp_path, robot, falling, standing, monkeypatch):
    monkeypatch.setattr(camera, "_backends", lambda: ["broken", "osmesa", "egl"])
    path = tmp_path / "new folder" / "both.GIF"
    takes = [Take("naive", falling, robot), Take("replan", standing, robot, warning="NOT IT")]
    write_film(path, takes, Clip(speed=5))
    with Image.open(path) as film:
        frames = [np.array(frame.convert("RGB")) for frame in ImageSequence.Iterator(film)]
    assert [frame.shape for frame in frames] == [(520, 720, 3)] * 5
    fell, stood = zip(*(np.hsplit(frame, 2) for frame in frames), strict=True)
    assert shirt_position(fell[2])[0] - shirt_position(fell[0])[0] > 40
    assert shirt_position(fell[4]) == pytest.approx(shirt_position(fell[2]))
    assert shirt_position(stood[4]) == pytest.approx(shirt_position(stood[0]), abs=3)
    assert [is_red(panel[395, 10]) for panel in fell] == [False, False, True, True, True]
    assert not any(is_red(panel[395, 10]) for panel in stood)
    assert all(is_red(panel[60, -10]) for panel in stood) and not is_red(fell[0][60, -10])
    assert list(path.parent.iterdir()) == [path]


@pytest.mark.usefixtures("opengl")
def test_an_mp4_plays_for_the_time_asked(tmp_path, robot, falling, monkeypatch):
    monkeypatch.chdir(tmp_path)
    path = tmp_path / "-one: run.mp4"
    write_film(path.relative_to(tmp_path), [Take("naive", falling, robot)], Clip(0.3, 0.5, speed=2))
    reader = imageio_ffmpeg.read_frames(str(path))
    details, *frames = reader
    assert (details["size"], details["fps"]) == ((576, 832), 30)
    assert len(frames) == 3 + 30  # and the last is held for a second
    assert is_red(np.frombuffer(frames[-1], np.uint8).reshape(832, 576, 3)[635, 10])


def test_without_opengl_the_old_film_stays(tmp_path, robot, falling, monkeypatch):
    monkeypatch.setenv("MUJOCO_GL", "disable")
    path = tmp_path / "film.gif"
    path.write_text("older")
    with pytest.raises(OSError, match="apt install libosmesa6") as error:
        write_film(path, [Take("naive", falling, robot)], Clip())
    assert "\n" not in str(error.value)
    assert path.read_text() == "older"
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize(
    ("name", "clip", "message"),
    [
        ("film.avi", {}, r"\.mp4 or \.gif"),
        ("film.gif", {"speed": 0.01}, "limit is 60 s"),
        ("film.gif", {"speed": 0}, "playing speed"),
        ("film.gif", {"begin": 2}, "the run ended at 1 s"),
        ("film.gif", {"begin": 0.5, "end": 0.2}, "from 0.5 s until 0.2 s"),
        ("film.gif", {"begin": float("nan")}, "from nan s"),
    ],
)
def test_a_bad_film_is_refused(tmp_path, robot, standing, name, clip, message):
    with pytest.raises(ValueError, match=message):
        write_film(tmp_path / name, [Take("replan", standing, robot)], Clip(**clip))
    assert not list(tmp_path.iterdir())


def test_a_blown_up_run_keeps_its_last_sound_pose(falling):
    poses = falling.qpos.copy()
    poses[400:] = np.nan
    log = dataclasses.replace(falling, qpos=poses)
    assert ticks_at(log, np.array([0, 0.1, 0.45, 9])).tolist() == [0, 100, 399, 399]
