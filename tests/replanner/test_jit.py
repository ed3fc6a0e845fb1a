"""The compile cache, on a miniature package that has the real `jit.py`."""

import os
import shutil
import subprocess
import sys

import pytest

from replanner import jit

INNER = "from replanner.jit import compiled\n@compiled\ndef gain():\n    return {}\n"
OUTER = """
from replanner.inner import gain
from replanner.jit import kernel
@kernel
def outer():
    return gain()
"""
SCRIPT = "from replanner.outer import outer; print(outer(), len(outer.stats.cache_hits))"


@pytest.fixture
def run(tmp_path):
    """Call a kernel whose callee returns `gain`; give its result, and 1 if it was cached."""
    package = tmp_path / "replanner"
    package.mkdir()
    shutil.copy(jit.__file__, package)
    (package / "__init__.py").touch()
    (package / "outer.py").write_text(OUTER)

    def call(gain, cache):
        (package / "inner.py").write_text(INNER.format(gain))
        changes = {"NUMBA_CACHE_DIR": str(cache), "TMPDIR": str(tmp_path), "PYTHONPATH": ""}
        command = [sys.executable, "-B", "-c", SCRIPT]
        output = subprocess.check_output(command, cwd=tmp_path, env=os.environ | changes)
        return tuple(map(int, output.split()))

    return call


def test_code_is_reused_until_a_file_that_it_calls_into_changes(run, tmp_path):
    assert [run(gain, tmp_path / "cache") for gain in (1, 1, 2)] == [(1, 0), (1, 1), (2, 0)]


def test_it_runs_where_no_cache_folder_can_be_made(run, tmp_path):
    (tmp_path / "file").touch()
    assert run(1, tmp_path / "file" / "cache") == (1, 0)
