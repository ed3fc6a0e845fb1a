"""Each planner here grants the share of the request that its own helper gives."""

import shutil
import subprocess
import sys
from types import ModuleType

import pytest

from controllers.plugins.imports import PACKAGES, TOP
from controllers.plugins.loader import load_plug_in
from exowalk import Config, Scenario, Setup, Simulator, run_sweep, run_walk
from experiments.store.fingerprint import versions

SLOW = Scenario(magnitude=0.8, duration=0.2)
PLANNER = """
{top}
from controllers import Pace

class Mine:
    def plan(self, step):
        {late}
        return Pace(1 + {share} * (step.request - 1))
"""
WAYS = {
    "at the top": ("params.py", "import params", "", "params.SHARE"),
    "late": ("params.py", "", "import params", "params.SHARE"),
    "importlib": ("params.py", "import importlib", "", "importlib.import_module('params').SHARE"),
    "a package": ("lib/params.py", "", "from lib.params import SHARE", "SHARE"),
    "sys.path": (
        "deep/params.py",
        "import os, sys; sys.path.insert(0, os.path.dirname(__file__) + '/deep')",
        "import params",
        "params.SHARE",
    ),
    "own models/": ("models/lip.py", "from models.lip import SHARE", "", "SHARE"),
    "own models/__init__.py": (
        "models/__init__.py",
        "from models import SHARE, Patient",
        "",
        "SHARE",
    ),
    "own sim.py": ("sim.py", "", "import sim", "sim.SHARE"),
}


def write(folder, way, share):
    helper, top, late, expression = way
    (folder / helper).parent.mkdir(parents=True, exist_ok=True)
    (folder / helper).write_text(f"SHARE = {share}\n")
    (folder / "planner.py").write_text(PLANNER.format(top=top, late=late, share=expression))
    return f"{folder}/planner.py:Mine"


@pytest.mark.parametrize("way", WAYS.values(), ids=WAYS)
def test_two_versions_never_mix(tmp_path, way):
    before = list(sys.path)
    names = [write(tmp_path / name, way, share) for name, share in (("old", 0.2), ("new", 1.0))]
    old, new = (Simulator(Setup(planner=name, seconds=3)) for name in names)
    assert [s.run(SLOW).compliance for s in (old, new, old)] == pytest.approx([0.2, 1.0, 0.2])
    assert sys.path == before and "params" not in sys.modules


@pytest.mark.parametrize("way", WAYS.values(), ids=WAYS)
def test_an_edited_helper_is_read_again_and_changes_the_fingerprint(tmp_path, way):
    found = []
    for share in (0.2, 0.7):  # of one size, and within one second
        name = write(tmp_path, way, share)
        assert run_walk(SLOW, name, Config(seconds=3))["compliance"] == pytest.approx(share)
        found.append(versions([Setup(planner=name)])["plugins"])
    assert found[0] != found[1]


def test_the_callers_module_of_the_same_name_is_left_alone(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "params", own := ModuleType("params"))
    name = write(tmp_path, WAYS["late"], 0.4)
    assert run_walk(SLOW, name, Config(seconds=3))["compliance"] == pytest.approx(0.4)
    assert sys.modules["params"] is own


def test_workers_keep_versions_apart_and_find_a_users_own_controllers(tmp_path, monkeypatch):
    names = [write(tmp_path / name, WAYS["late"], share) for name, share in (("a", 0.2), ("b", 1))]
    (tmp_path / "controllers").mkdir()
    (tmp_path / "controllers/mpc.py").write_text(PLANNER.format(top="", late="", share=0.5))
    monkeypatch.chdir(tmp_path)
    grid = {"name": "none", "magnitude": 0.8, "duration": 0.2}
    runs = run_sweep(
        Config(planners=[*names, "controllers.mpc:Mine"], seconds=3, grid=grid), "out", 1
    )
    assert runs["compliance"].tolist() == pytest.approx([0.2, 1.0, 0.5])


def test_a_class_of_a_notebook_runs_in_workers_and_its_edits_are_noticed(tmp_path):
    script = "import sys, exowalk; SHARE = float(sys.argv[1])"
    script += PLANNER.format(top="", late="", share="SHARE")
    script += """
grid = {"name": "none", "magnitude": 0.8, "duration": 0.2}
config = exowalk.Config(planners=[Mine], seconds=3, grid=grid)
print(exowalk.run_sweep(config, "out", 1).compliance[0])"""
    first, again, edited = (
        subprocess.run(
            [sys.executable, "-c", script, share], cwd=tmp_path, capture_output=True, text=True
        )
        for share in ("0.3", "0.3", "0.6")
    )
    assert float(first.stdout) == float(again.stdout) == pytest.approx(0.3)
    assert "differ in plug-in code" in edited.stderr


def test_a_planner_and_a_stabilizer_in_one_run_have_their_own_helpers(tmp_path):
    name = write(tmp_path / "a", WAYS["late"], 0.4)
    (tmp_path / "b").mkdir()
    (tmp_path / "b/params.py").write_text("GAIN = 4")
    (tmp_path / "b/firm.py").write_text("""from controllers import Correction
class Firm:
    def stabilize(self, s):
        from params import GAIN
        return Correction(s.reference_cop + GAIN * (s.dcm - s.reference_dcm), admittance=True)
""")
    setup = Setup(planner=name, stabilizer=f"{tmp_path}/b/firm.py:Firm", seconds=3)
    assert Simulator(setup).run(SLOW).compliance == pytest.approx(0.4)


@pytest.fixture(scope="module")
def clone(tmp_path_factory):
    """Another copy of exowalk than the one that runs."""
    folder = tmp_path_factory.mktemp("clone")
    for package in PACKAGES:
        shutil.copytree(TOP / package, folder / package, ignore=lambda *_: ["__pycache__"])
    return folder


@pytest.mark.parametrize(
    ("file", "name", "line"),
    [
        ("a.py", "a.py", "from controllers import Pace"),
        ("b.py", "b", "from exowalk import Pace"),
        ("c.py", "c.py", "import controllers; Pace = controllers.Pace"),
        ("d.py", "d.py", "from controllers.plugins import interface; Pace = interface.Pace"),
        ("controllers/e.py", "controllers.e", "from controllers.plugins.interface import Pace"),
        ("controllers/f.py", "controllers.f", "from .plugins.interface import Pace"),
        ("controllers/g.py", "controllers.g", "from . import Pace"),
    ],
)
def test_in_a_clone_a_plug_in_gets_the_running_types(clone, monkeypatch, file, name, line):
    (clone / file).write_text(f"{line}\nclass Mine:\n  def plan(self, step): return Pace(1.0)")
    monkeypatch.chdir(clone)
    result = Simulator(Setup(planner=f"{name}:Mine", seconds=1)).run()
    assert (result.outcome, result.cause) == ("success", "")


def test_in_a_clone_our_own_plug_ins_are_the_running_ones(clone, monkeypatch):
    monkeypatch.chdir(clone)
    assert load_plug_in("experiments.bench.plugins:Steady").file.is_relative_to(TOP)
