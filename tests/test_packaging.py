"""The wheel, and the command in a folder that has modules named like ours."""

import os
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from experiments import load_results

TOP = Path(__file__).resolve().parents[1]
PACKAGES = ("replanner", "models", "controllers", "sim", "experiments")
PLANNER = """
from controllers import Pace

class Mine:
    def plan(self, step):
        return Pace(1.0)
"""


@pytest.fixture
def crowded(tmp_path):
    folder = tmp_path / "crowded"
    (folder / "models").mkdir(parents=True)
    for name in ("models/__init__.py", "sim.py"):
        (folder / name).write_text("raise SystemExit('the wrong module')")
    return folder


def python(*arguments, folder, path):
    environment = os.environ | {"PYTHONPATH": str(path)}
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)


def test_the_wheel_holds_every_file_and_its_command_runs(tmp_path, crowded):
    built = python("-m", "build", "-wn", "-o", tmp_path, folder=TOP, path="")
    assert built.returncode == 0, built.stderr
    (wheel,) = tmp_path.glob("exowalk-*.whl")
    with zipfile.ZipFile(wheel) as archive:
        shipped = {name for name in archive.namelist() if ".dist-info/" not in name}
    files = (file for package in PACKAGES for file in (TOP / package).rglob("[!.]*"))
    sources = (file for file in files if file.is_file() and "__pycache__" not in file.parts)
    assert shipped == {file.relative_to(TOP).as_posix() for file in sources}

    site = tmp_path / "site"
    options = ["--no-deps", "--no-index", "--no-compile", "--target", site]
    assert python("-m", "pip", "install", *options, wheel, folder=tmp_path, path="").returncode == 0
    done = python(site / "bin/exowalk", "init", folder=crowded, path=site)
    assert done.returncode == 0, done.stderr
    assert (crowded / "exowalk.toml").exists()


def test_workers_and_plugins_are_not_misled_by_the_users_modules(crowded):
    # From the checkout, whose code is compiled already; an installed copy would compile anew.
    (crowded / "mine.py").write_text(PLANNER)
    line = "sweep --grid none --seconds 1 --planners mine:Mine,mine.py:Mine --jobs 1 --out out"
    done = python("-m", "experiments", *line.split(), folder=crowded, path=TOP)
    assert done.returncode == 0, done.stderr
    assert list(load_results(crowded / "out").runs["planner"]) == ["mine:Mine", "mine.py:Mine"]


def test_a_script_is_told_which_of_its_modules_hides_ours(crowded):
    done = python("-c", "from experiments import Config", folder=crowded, path=TOP)
    assert "hides exowalk's package 'models'" in done.stderr
