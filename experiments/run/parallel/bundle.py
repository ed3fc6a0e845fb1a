"""A job with the user's files inside it, for machines that do not share a file system."""

import dataclasses
import os
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from experiments.config.setup_paths import map_paths, move_files
from experiments.run.parallel.job import Job
from experiments.store.plugin_files import dependencies, given_files
from models.errors import ConfigError
from models.own.files import robot_files
from models.settings import FrozenDict

MAX_BYTES = 500 * 10**6


class Bundle(NamedTuple):
    """A job whose paths are relative, and the contents of the files at those paths."""

    job: Job
    files: dict[str, bytes]
    options: dict[str, str]  # for each option that names some of the files, its relative path


def pack(job: Job) -> Bundle:
    """Gather the files of the job's plug-ins, options and robot, keeping their relative paths."""
    found = list(dependencies(job.setups))
    given = {file for setup in job.setups for file in given_files(setup)}
    files = given.union(*(plugin.files for plugin in found))
    if robot := job.setups[0].robot:
        files.update(robot_files(robot))
    if not files:
        return Bundle(job, {}, {})
    if (size := sum(file.stat().st_size for file in files)) > MAX_BYTES:
        raise ConfigError(f"the robot and plug-in files hold {size:,} bytes; limit: {MAX_BYTES:,}")
    texts: list[str | Path] = []
    map_paths([setup.options for setup in job.setups], texts.append)
    sent = given.union(*(file.parents for file in given))
    named = {str(text): Path(text) for text in texts if Path(text) in sent and Path(text).name}
    roots = [plugin.root for plugin in found if plugin.root]
    top = os.path.commonpath([*roots, *(path.parent for path in (*files, *named.values()))])

    def inside(path: Path) -> Path:
        # Files are sent under the paths that their users know them by, even if those are links.
        return (path if path in files or path in sent else path.resolve()).relative_to(top)

    job = dataclasses.replace(job, import_paths=tuple(map(str, roots)))
    contents = {inside(file).as_posix(): file.read_bytes() for file in files}
    return Bundle(
        _moved(job, inside), contents, {t: inside(p).as_posix() for t, p in named.items()}
    )


def unpack(bundle: Bundle, folder: Path) -> Job:
    """Write the files under `folder`, and return the job that uses them there."""
    for name, content in bundle.files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)

    def move_option(text: str | Path) -> str | Path:
        place = bundle.options.get(str(text))
        return f"{folder / place}{os.sep * str(text).endswith(('/', os.sep))}" if place else text

    job = _moved(bundle.job, folder.joinpath)
    options = (FrozenDict(map_paths(setup.options, move_option)) for setup in job.setups)
    setups = (s.model_copy(update={"options": o}) for s, o in zip(job.setups, options, strict=True))
    return dataclasses.replace(job, setups=tuple(setups))


def _moved(job: Job, move: Callable[[Path], Path]) -> Job:
    return dataclasses.replace(
        job,
        setups=tuple(move_files(setup, move) for setup in job.setups),
        import_paths=tuple(move(Path(path)).as_posix() for path in job.import_paths),
    )
