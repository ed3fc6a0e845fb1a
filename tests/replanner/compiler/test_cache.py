"""The compile cache, on a miniature package that has the real `replanner/compiler/`."""

import os
import shutil
import subprocess
import sys

import pytest

from replanner import compiler

INNER = "from replanner.compiler.jit import compiled\n@compiled\ndef gain():\n    return {}\n"
OUTER = """
from replanner.inner import gain
from replanner.compiler.jit import kernel
@kernel
def outer():
    return gain()
"""
SCRIPT = "from replanner.outer import outer; print(outer(), len(outer.stats.cache_hits))"


@pytest.fixture
def run(tmp_path):
    """Call a kernel whose callee returns `gain`; give its result, and 1 if it was cached."""
    package = tmp_path / "replanner"
    shutil.copytree(compiler.__path__[0], package / "compiler")
    (package / "__init__.py").touch()
    (package / "outer.py").write_text(OUTER)

    def call(gain, cache, before=""):
        (package / "inner.py").write_text(INNER.format(gain))
        changes = {"NUMBA_CACHE_DIR": str(cache), "TMPDIR": str(tmp_path), "PYTHONPATH": ""}
        command = [sys.executable, "-B", "-c", before + SCRIPT]
        output = subprocess.check_output(command, cwd=tmp_path, env=os.environ | changes)
        return tuple(map(int, output.split()))

    return call


def test_code_is_reused_until_a_file_that_it_calls_into_changes(run, tmp_path):
    assert [run(gain, tmp_path / "cache") for gain in (1, 1, 2)] == [(1, 0), (1, 1), (2, 0)]


def test_a_constant_counts_and_a_comment_or_another_function_does_not(run, tmp_path):
    gains = ("K\nK = 1", "K  # why\nK = 1\ndef other(): pass", "K\nK = 2")
    assert [run(gain, tmp_path / "cache") for gain in gains] == [(1, 0), (1, 1), (2, 0)]


def test_with_no_home_one_temporary_folder_serves_every_command(run, tmp_path):
    (tmp_path / "file").touch()
    assert [run(1, tmp_path / "file" / "cache") for _ in range(2)] == [(1, 0), (1, 1)]
    (folder,) = tmp_path.glob("exowalk*")
    folder.chmod(0o777)  # others could now put code in it
    assert run(1, tmp_path / "file" / "cache") == (1, 0)
    assert list(tmp_path.glob("exowalk*")) == [folder]


@pytest.mark.parametrize(
    "damage",
    [lambda code: b"", lambda code: code[:500], lambda code: code[:900] + bytes(200) + code[1100:]],
    ids=["emptied", "cut", "overwritten"],
)
def test_a_damaged_entry_is_made_again(run, tmp_path, damage):
    run(1, tmp_path / "cache")
    (entry,) = (tmp_path / "cache").rglob("*.nbc")
    entry.write_bytes(damage(entry.read_bytes()))
    assert [run(1, tmp_path / "cache") for _ in range(2)] == [(1, 0), (1, 1)]


def test_a_save_that_fails_is_ignored(run, tmp_path):
    full = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100));"
    assert run(1, tmp_path / "cache", full) == (1, 0)
    assert not [path for path in (tmp_path / "cache").rglob("*") if path.is_file()]


def test_only_its_own_unused_entries_are_deleted(run, tmp_path):
    run(1, tmp_path / "cache")
    (old,) = (tmp_path / "cache").rglob("*.nbc")
    (other := old.with_name("notes.txt")).touch()
    for path in (old, other):
        os.utime(path, (0, 0))
    run(2, tmp_path / "cache")
    assert other.exists() and not old.exists()
