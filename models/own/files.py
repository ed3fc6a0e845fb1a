"""A robot's files: which they are, whether they changed, and what they compile to."""

import codecs
import difflib
import functools
import hashlib
from pathlib import Path

import mujoco

from models.settings import RobotFile

_NAMES_LISTED = 40


def robot_files(robot: RobotFile) -> list[Path]:
    """The MJCF file, then all that it draws on: includes, meshes and textures."""
    main = robot.mjcf.resolve()
    if not main.is_file():
        raise ValueError(f"there is no robot file {robot.mjcf}")
    with main.open("rb") as file:
        if file.read(2) in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE):
            raise ValueError(f"{robot.mjcf} is UTF-16, which MuJoCo cannot read: save it as UTF-8")
    try:
        others = {Path(name).resolve() for name in mujoco.mju_getXMLDependencies(str(main))}
    except (ValueError, mujoco.FatalError) as error:
        raise _unreadable(robot.mjcf, error) from None
    for path in others:
        if not path.is_file():
            raise ValueError(f"{robot.mjcf} needs {path}, which is missing")
    return [main, *sorted(others - {main})]


def robot_digest(robot: RobotFile) -> str:
    """Changes with the contents of any of the robot's files, but not with where they are."""
    digest = hashlib.sha256()
    for path in robot_files(robot):
        contents = path.read_bytes()
        if path.suffix.lower() in (".xml", ".mjcf"):  # a checkout on Windows is the same robot
            contents = contents.removeprefix(codecs.BOM_UTF8).replace(b"\r\n", b"\n")
        digest.update(hashlib.sha256(contents).digest())
    return digest.hexdigest()


def load(robot: RobotFile) -> mujoco.MjModel:
    """The model as its author wrote it. It is shared between calls: do not change it."""
    return _compile(robot.mjcf.resolve(), robot_digest(robot))


@functools.lru_cache(maxsize=2)
def _compile(path: Path, _digest: str) -> mujoco.MjModel:
    try:
        alias = path.with_suffix(".xml")  # MuJoCo opens no `.mjcf` or `.XML`
        contents = None if alias == path else {alias.name: path.read_bytes()}
        spec = mujoco.MjSpec.from_file(str(alias), include=contents)
        spec.compiler.fusestatic = False  # it would melt a pelvis with no free joint into the world
        return spec.compile()
    except (ValueError, mujoco.FatalError) as error:
        raise _unreadable(path, error) from None


def _unreadable(path: Path, error: Exception) -> ValueError:
    return ValueError(f"MuJoCo cannot read {path}: {' '.join(str(error).split())}")


def names(model: mujoco.MjModel, kind: str) -> list[str]:
    """The names of a model's bodies, joints, geoms or keys, by id."""
    count = {"body": model.nbody, "joint": model.njnt, "geom": model.ngeom, "key": model.nkey}[kind]
    return [getattr(model, kind)(index).name for index in range(count)]


def find(known: list[str], name: str, kind: str) -> int:
    """The place of a name in a list, or an error that lists the names that exist."""
    if name and name in known:
        return known.index(name)
    named = [other for other in dict.fromkeys(known) if other]
    nearest = difflib.get_close_matches(name, named, n=_NAMES_LISTED, cutoff=0)
    listed = ", ".join(nearest) + (", ..." if len(named) > len(nearest) else "")
    raise ValueError(
        f"no {kind} is named {name!r}; the file has, nearest first: {listed or 'none'}"
    )
