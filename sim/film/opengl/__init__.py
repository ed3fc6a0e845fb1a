"""All that needs OpenGL runs in a child process.

MuJoCo picks its backend once, on import, and a missing or broken driver can abort the process.
The children, `frames.py` and `window.py`, are scripts that import nothing of ours.
"""

import contextlib
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from subprocess import PIPE

import mujoco
import numpy as np
from numpy.typing import NDArray


class GraphicsError(OSError):
    """This machine cannot draw. The message says what to install."""


@contextlib.contextmanager
def child(
    script: str,
    model: mujoco.MjModel,
    job: dict[str, NDArray[np.generic]],
    backend: str,
    python: str = sys.executable,
) -> Iterator[tuple[subprocess.Popen[bytes], Path]]:
    """Start a script on a model and arrays. Yields the process and the path of its error log."""
    environment = os.environ | {"MUJOCO_GL": backend}
    environment.pop("PYOPENGL_PLATFORM", None)  # MuJoCo sets the one that matches
    with tempfile.TemporaryDirectory(prefix="exowalk-") as name:
        folder = Path(name)
        mujoco.mj_saveModel(model, str(folder / "model.mjb"))
        np.savez(folder / "job.npz", allow_pickle=False, **job)
        command = [python, "-P", str(Path(__file__).with_name(script))]
        with (
            (folder / "errors.txt").open("wb") as errors,
            subprocess.Popen(
                command, cwd=folder, env=environment, stdin=PIPE, stdout=PIPE, stderr=errors
            ) as process,
        ):
            try:
                yield process, folder / "errors.txt"
            finally:
                process.kill()


def failure_reason(process: subprocess.Popen[bytes], errors: Path) -> str:
    """Why a child process failed, in one line from its error log."""
    status = process.wait()
    lines = errors.read_text(errors="replace").strip().splitlines()
    named = [line for line in lines if "error" in line.partition(":")[0].lower()]
    return (named or lines or [f"exit status {status}"])[0 if named else -1].strip()[:160]
