"""What we import is declared, and what the declared versions promise is so."""

import ast
import errno
import os
import runpy
import subprocess
import sys
import tomllib
from importlib.metadata import packages_distributions
from pathlib import Path

import filelock
import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from sim import Setup, Simulator

TOP = Path(__file__).resolve().parents[1]
SETTINGS = tomllib.loads((TOP / "pyproject.toml").read_text(encoding="utf-8"))
PACKAGES = SETTINGS["tool"]["hatch"]["build"]["targets"]["wheel"]["packages"]
EXTRAS = SETTINGS["project"]["optional-dependencies"]
DECLARED = {
    canonicalize_name(requirement.name): requirement
    for group in (SETTINGS["project"]["dependencies"], *EXTRAS.values())
    for requirement in map(Requirement, group)
}


def imported():
    for path in (path for package in PACKAGES for path in (TOP / package).rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import):
                yield from (alias.name.partition(".")[0] for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and not node.level:
                yield node.module.partition(".")[0]


def test_every_import_is_declared():
    declared = {*DECLARED, *(extra for each in DECLARED.values() for extra in each.extras)}
    providers = packages_distributions()
    foreign = set(imported()) - sys.stdlib_module_names - set(PACKAGES)
    assert "llvmlite" in foreign
    assert {
        name for name in foreign if not declared & set(map(canonicalize_name, providers[name]))
    } == set()


@pytest.mark.parametrize("name", ["llvmlite", "mujoco", "numba"])
def test_a_library_whose_internals_we_use_is_held_to_one_minor_release(name):
    bounds = {bound.operator: bound.version for bound in DECLARED[name].specifier}
    major, minor = bounds[">="].split(".")[:2]
    assert bounds["<"] == f"{major}.{int(minor) + 1}"


def test_the_pinned_versions_are_allowed():
    lines = (TOP / "constraints.txt").read_text(encoding="utf-8").splitlines()
    pins = {canonicalize_name(a): b for a, b in (x.split("==") for x in lines if x[0] != "#")}
    both = pins.keys() & DECLARED.keys()
    assert {"numba", "filelock"} <= both
    assert [name for name in both if pins[name] not in DECLARED[name].specifier] == []


def test_the_lowest_versions_are_all_exact():
    pins = runpy.run_path(str(TOP / ".ci/lowest"))["lowest_pins"]()
    assert {"numba==0.68", "quadprog==0.1.13"} <= set(pins)
    assert [pin for pin in pins if [b.operator for b in Requirement(pin).specifier] != ["=="]] == []


def test_a_folder_is_locked_on_a_file_system_without_flock(tmp_path, monkeypatch):
    def unsupported(*_):
        raise OSError(errno.ENOSYS, "no flock here")

    monkeypatch.setattr(pytest.importorskip("fcntl"), "flock", unsupported)
    assert "4.0" not in DECLARED["filelock"].specifier  # on which this test fails
    with (
        pytest.warns(UserWarning, match="flock"),
        filelock.FileLock(tmp_path / "lock"),
        pytest.raises(filelock.Timeout),
    ):
        filelock.FileLock(tmp_path / "lock").acquire(timeout=0)


WITHOUT_JIT = """
import numba
from replanner.compiler.jit import compiled, kernel
from sim import Setup, Simulator

@compiled
def twice(x): return 2 * x

@kernel
def uncached(x): return twice(x)

uncached._cache = numba.core.caching.NullCache()
row = Simulator(Setup(seconds=1)).run()
print(uncached(1), len(uncached.signatures), row.outcome, row.distance)
print(numba.njit(twice) is twice)
"""


def test_disabling_numbas_jit_reaches_only_the_users_own_code(tmp_path):
    row = Simulator(Setup(seconds=1)).run()
    (tmp_path / "script.py").write_text(WITHOUT_JIT)
    changes = {"NUMBA_DISABLE_JIT": "1", "PYTHONPATH": str(TOP)}
    command = [sys.executable, "script.py"]
    done = subprocess.run(
        command, cwd=tmp_path, env=os.environ | changes, capture_output=True, text=True
    )
    assert done.stdout.split() == ["2", "1", "success", str(row.distance), "True"], done.stderr
    assert "NUMBA_DISABLE_JIT does not apply" in done.stderr
