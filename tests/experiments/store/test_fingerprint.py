import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from experiments import load_config
from experiments.store.fingerprint import code_files, digest, versions
from sim import Setup

TOP = Path(__file__).resolve().parents[3]
SOURCE = 'def gain(x):\n    """Twice."""\n    return 2 * x  # why\n'


@pytest.mark.parametrize(
    ("old", "new", "same"),
    [
        ("Twice", "Double", True),
        ('    """Twice."""\n', "", True),
        ("# why", "", True),
        ("\n", "\r\n\r\n", True),
        ("2 * x", "(2*x)", True),
        ("2 * x", "2.0 * x", False),
        ("2 * x", "x * 2", False),
        ("2 * x", "2 + x", False),
        ("return", "yield", False),
    ],
)
def test_only_a_change_of_meaning_changes_the_digest(tmp_path, old, new, same):
    file = tmp_path / "gain.py"
    file.write_bytes(SOURCE.encode())
    before = digest([file])
    file.write_bytes(SOURCE.replace(old, new).encode())
    assert (digest([file]) == before) == same


def test_it_covers_what_a_worker_loads_and_a_worker_stays_light():
    program = (
        "import sys, experiments.run.parallel.worker;"
        "print(*(getattr(m, '__file__', None) or m for m in sys.modules.values()), sep='\\n')"
    )
    output = subprocess.check_output([sys.executable, "-c", program], cwd=TOP, text=True)
    loaded = {Path(line) for line in output.splitlines()}
    layers = [TOP / name for name in ("replanner", "models", "controllers", "sim")]
    ours = {file for file in loaded if any(file.is_relative_to(layer) for layer in layers)}
    assert {TOP / "controllers/stabilizer.py", TOP / "sim/loop.py"} < ours
    # These two only dress the model for films, which the model's tests show to change no bit.
    assert ours - code_files() <= {TOP / "models/looks.py", TOP / "models/stage.py"}
    assert TOP / "sim/film/film.py" not in code_files()
    assert not {"pandas", "matplotlib"} & {file.parent.name for file in loaded}


@pytest.mark.parametrize("name", ["{}/fingerprinted/plan.py:Plan", "fingerprinted.plan:Plan"])
def test_a_plugins_helpers_count_and_its_neighbours_do_not(tmp_path, monkeypatch, name):
    package = tmp_path / "fingerprinted"
    package.mkdir()
    statement = "import helper" if ".py" in name else "from . import helper"
    (package / "plan.py").write_text(f"{statement}\nimport numpy\nclass Plan: pass\n")
    (package / "helper.py").write_text("GAIN = 1")
    monkeypatch.syspath_prepend(tmp_path)
    setups = [Setup(planner=name.format(tmp_path))]
    before = versions(setups)
    (package / "notes.py").write_text("GAIN = 3")
    assert versions(setups) == before
    (package / "helper.py").write_text("GAIN = 2")
    assert versions(setups)["plugins"] != before["plugins"]


@pytest.mark.parametrize("part", ["biped.xml", "legs.xml", "meshes/chest.obj"])
def test_every_file_of_a_robot_counts(tmp_path, part):
    def fingerprint(folder):
        return versions([load_config(folder / "biped.toml").setup("naive")])["robot"]

    copy = shutil.copytree(TOP / "examples/biped", tmp_path / "biped")
    assert fingerprint(copy) == fingerprint(TOP / "examples/biped")
    with (copy / part).open("a") as file:
        file.write("\n")
    assert fingerprint(copy) != fingerprint(TOP / "examples/biped")
