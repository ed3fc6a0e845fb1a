"""One walk's plot and film."""

import json

import pytest
from PIL import Image

from experiments import Config, run_walk
from experiments.cli import main
from sim import Scenario

WALK = ["walk", "--planner", "naive", "--seconds", "4", "--push-force", "900", "--json"]


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.usefixtures("opengl")
def test_the_plot_and_the_film_are_of_the_row_that_is_printed(tmp_path, capsys):
    pictures = "--plot new/run.svg --film run.gif --from 2.7 --until 2.9 --film-speed 4"
    assert main([*WALK, *pictures.split()]) == 0
    row = json.loads(capsys.readouterr().out)
    assert row == run_walk(Scenario(push_force=900), "naive", Config(seconds=4))
    assert f"naive: fall at {row['fall_time']:.3f} s" in (tmp_path / "new/run.svg").read_text(
        "utf-8"
    )
    assert Image.open("run.gif").n_frames == 2


@pytest.mark.parametrize("flags", ["--plot run.jpg", "--film run.avi", "--plot a.png --from -1"])
def test_a_picture_that_cannot_be_made_is_refused_before_the_run(flags, capsys):
    assert main([*WALK, *flags.split()]) == 2
    out, error = capsys.readouterr()
    assert not out and len(error.splitlines()) == 1


def test_without_opengl_the_row_is_still_printed(monkeypatch, capsys):
    monkeypatch.setenv("MUJOCO_GL", "disable")
    assert main([*WALK, "--film", "run.gif", "--until", "0.1"]) == 2
    out, error = capsys.readouterr()
    assert json.loads(out)["outcome"] == "fall" and "needs OpenGL" in error


def test_a_run_that_fails_at_once_keeps_its_row(tmp_path):
    (tmp_path / "mine.py").write_text(
        "class Mine:\n    def control(self, sensed):\n        1 / 0\n"
    )
    with pytest.warns(UserWarning, match="nothing to plot"):
        row = run_walk(planner="mine.py:Mine", plot="run.png")
    assert "ZeroDivisionError" in row["cause"] and not (tmp_path / "run.png").exists()
