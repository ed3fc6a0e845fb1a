"""A robot's files: which they are, whether they changed, and what they compile to."""

import codecs
import difflib
import functools
import hashlib
import math
import os
from pathlib import Path

import mujoco

from models.errors import RobotError, caution
from models.own.urdf import Urdf, is_urdf
from models.settings import RobotFile

_NAMES_LISTED = 40


def robot_files(robot: RobotFile) -> list[Path]:
    """List the files that a robot is made from.

    Args:
        robot: The user's robot.

    Returns:
        Absolute paths: its own file first, then its includes, meshes and textures. As in MuJoCo,
        a symbolic link is not resolved.

    Raises:
        RobotError: The file cannot be read, or a file that gives mass or contact is missing.
    """
    main = _absolute(robot.mjcf)
    if not main.is_file():
        raise RobotError(f"there is no robot file {robot.mjcf}")
    with main.open("rb") as file:
        if file.read(2) in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE):
            raise RobotError(f"{robot.mjcf} is UTF-16, which MuJoCo cannot read: save it as UTF-8")
    if is_urdf(main):
        return [main, *sorted(set(Urdf(main).files))]
    try:
        others = set(map(_absolute, mujoco.mju_getXMLDependencies(str(main)))) - {main}
    except (ValueError, mujoco.FatalError) as error:
        raise _unreadable(robot.mjcf, error) from None
    missing = {path for path in others if not path.is_file()}
    if needed := missing and {path.name for path in missing} - _drop_missing_visuals(
        _parse(main), missing
    ):
        path = next(path for path in sorted(missing) if path.name in needed)
        raise RobotError(f"{robot.mjcf} needs {path}, which is missing")
    return [main, *sorted(others - missing)]


def robot_digest(robot: RobotFile) -> str:
    """Hash the contents of a robot's files, to tell later whether the robot has changed.

    Args:
        robot: The user's robot.

    Returns:
        A SHA-256 digest in hexadecimal. It does not depend on where the files are, nor on the line
        endings of the XML files.

    Raises:
        RobotError: The file cannot be read, or a file that gives mass or contact is missing.
    """
    digest = hashlib.sha256()
    for path in robot_files(robot):
        contents = path.read_bytes()
        if path.suffix.lower() in (".xml", ".mjcf", ".urdf"):  # ignore how Windows saves text
            contents = contents.removeprefix(codecs.BOM_UTF8).replace(b"\r\n", b"\n")
        digest.update(hashlib.sha256(contents).digest())
    return digest.hexdigest()


def load(robot: RobotFile) -> mujoco.MjModel:
    """The model as its author wrote it. It is shared between calls: do not change it."""
    model, omitted = _compile(_absolute(robot.mjcf), robot_digest(robot))
    if omitted:
        more = f" and {len(omitted) - 1} more" * (len(omitted) > 1)
        caution(f"{robot.mjcf.name} lacks {omitted[0]}{more}, which is only drawn: it is left out")
    return model


@functools.lru_cache(maxsize=2)
def _compile(path: Path, _digest: str) -> tuple[mujoco.MjModel, list[str]]:
    """The model, and the missing files that it can do without."""
    try:
        if is_urdf(path):
            urdf = Urdf(path)
            spec, omitted = mujoco.MjSpec.from_string(urdf.text), urdf.omitted
        else:
            named = map(Path, mujoco.mju_getXMLDependencies(str(path)))
            spec, missing = _parse(path), {file for file in named if not file.is_file()}
            omitted = sorted(_drop_missing_visuals(spec, missing))
        spec.compiler.fusestatic = False  # it would merge a fixed pelvis into the world
        return spec.compile(), omitted
    except (ValueError, mujoco.FatalError) as error:
        raise _unreadable(path, error) from None


def _parse(path: Path) -> mujoco.MjSpec:
    alias = path.with_suffix(".xml")  # MuJoCo opens no `.mjcf` or `.XML`
    contents = None if alias == path else {alias.name: path.read_bytes()}
    return mujoco.MjSpec.from_file(str(alias), include=contents)


def _drop_missing_visuals(spec: mujoco.MjSpec, missing: set[Path]) -> set[str]:
    """Delete the missing meshes that give neither contact nor mass, and name their files."""
    paired = {name for pair in spec.pairs for name in (pair.geomname1, pair.geomname2)}
    from_geoms = spec.compiler.inertiafromgeom == mujoco.mjtInertiaFromGeom.mjINERTIAFROMGEOM_TRUE

    def only_drawn(geom: mujoco.MjsGeom) -> bool:
        weightless = geom.mass == 0 or (math.isnan(geom.mass) and geom.density == 0)
        touches = geom.contype or geom.conaffinity or geom.name in paired
        return not touches and (weightless or (geom.parent.explicitinertial and not from_geoms))

    names, dropped, kept = {path.name for path in missing}, set(), set()
    for mesh in [mesh for mesh in spec.meshes if Path(mesh.file).name in names]:
        file = Path(mesh.file)
        geoms = [geom for geom in spec.geoms if geom.meshname == (mesh.name or file.stem)]
        if all(map(only_drawn, geoms)):
            dropped.add(file.name)
            for element in (*geoms, mesh):
                spec.delete(element)
        else:
            kept.add(file.name)
    return dropped - kept


def _absolute(path: str | Path) -> Path:
    return Path(os.path.abspath(path))


def _unreadable(path: Path, error: Exception) -> RobotError:
    return RobotError(f"MuJoCo cannot read {path}: {' '.join(str(error).split())}")


def names(model: mujoco.MjModel, kind: str) -> list[str]:
    """The names of a model's bodies, joints, geoms or keys, by id."""
    count = {"body": model.nbody, "joint": model.njnt, "geom": model.ngeom, "key": model.nkey}[kind]
    return [getattr(model, kind)(index).name for index in range(count)]


def find(known: list[str], name: str, kind: str) -> int:
    """The index of a name in a list. Raises RobotError, with the names that exist, if absent."""
    if name and name in known:
        return known.index(name)
    named = [other for other in dict.fromkeys(known) if other]
    nearest = difflib.get_close_matches(name, named, n=_NAMES_LISTED, cutoff=0)
    listed = ", ".join(nearest) + (", ..." if len(named) > len(nearest) else "")
    raise RobotError(
        f"no {kind} is named {name!r}; the file has, nearest first: {listed or 'none'}"
    )
