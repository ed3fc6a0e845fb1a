"""A job with the user's files inside it, for machines that do not share a file system."""

import dataclasses
import os
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from experiments.config.setup_paths import move_files
from experiments.run.parallel.job import Job
from experiments.store.plugin_files import dependencies
from models.errors import ConfigError
from models.own.files import robot_files

MAX_BYTES = 500 * 10**6


class Bundle(NamedTuple):
    """A job whose paths are relative, and the contents of the files at those paths."""

    job: Job
    files: dict[str, bytes]


def pack(job: Job) -> Bundle:
    """Gather the job's plug-ins and robot files, keeping their relative paths."""
    found = list(dependencies(job.setups))
    files = {file for plugin in found for file in plugin.files}
    if robot := job.setups[0].robot:
        files.update(robot_files(robot))
    if not files:
        return Bundle(job, {})
    if (size := sum(file.stat().st_size for file in files)) > MAX_BYTES:
        raise ConfigError(f"the robot and plug-in files hold {size:,} bytes; limit: {MAX_BYTES:,}")
    roots = [plugin.root for plugin in found if plugin.root]
    top = os.path.commonpath([*roots, *(file.parent for file in files)])

    def inside(path: Path) -> Path:
        # A robot's files are sent under the paths that its model uses, even if they are links.
        return (path if path in files else path.resolve()).relative_to(top)

    job = dataclasses.replace(job, import_paths=tuple(map(str, roots)))
    return Bundle(_moved(job, inside), {inside(f).as_posix(): f.read_bytes() for f in files})


def unpack(bundle: Bundle, folder: Path) -> Job:
    """Write the files under `folder`, and return the job that uses them there."""
    for name, content in bundle.files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)
    return _moved(bundle.job, folder.joinpath)


def _moved(job: Job, move: Callable[[Path], Path]) -> Job:
    return dataclasses.replace(
        job,
        setups=tuple(move_files(setup, move) for setup in job.setups),
        import_paths=tuple(move(Path(path)).as_posix() for path in job.import_paths),
    )
