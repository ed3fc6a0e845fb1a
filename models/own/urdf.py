"""A URDF as ROS packages ship it, with its meshes found for MuJoCo."""

import os
import re
from collections.abc import Iterator
from pathlib import Path
from xml.etree import ElementTree
from xml.parsers import expat

from models.errors import RobotError

_MESH_FORMATS = (".stl", ".obj", ".msh")  # that MuJoCo reads


def is_urdf(path: Path) -> bool:
    """Whether the file is a URDF. As in MuJoCo, its root element decides."""
    return bool(re.match(r"[^<]*<robot[\s>/]", _markup(path)))


def _markup(path: Path) -> str:
    """The file without its declaration and comments, where ROS allows more than XML does."""
    try:
        text = path.read_text(encoding="utf-8-sig")
    except UnicodeDecodeError:
        text = path.read_text(encoding="latin-1")
    skipped = r"(?s)<!--.*?-->|<\?.*?\?>|<!DOCTYPE[^>\[]*>"
    return re.sub(skipped, lambda found: "\n" * found[0].count("\n"), text)  # keeps line numbers


def _parse(path: Path) -> ElementTree.Element:
    """Parse without namespaces, since Gazebo's tags often have a prefix that is not declared."""
    parser, builder = expat.ParserCreate(), ElementTree.TreeBuilder()
    parser.StartElementHandler, parser.EndElementHandler = builder.start, builder.end
    try:
        parser.Parse(_markup(path), True)
    except expat.ExpatError as error:
        raise RobotError(f"{path} is not valid XML: {error}") from None
    return builder.close()


class Urdf:
    """A URDF's text, with each mesh's path made absolute.

    Raises RobotError for a missing collision mesh. A visual mesh may be missing.
    """

    def __init__(self, path: Path) -> None:
        self._path = path
        self.files: list[Path] = []  # the collision meshes
        self.omitted: list[str] = []  # the visual ones that are missing
        root = _parse(path)
        if any("xacro" in element.tag for element in root.iter()):
            raise RobotError(f"{path} has xacro macros: expand them first, with `xacro`")
        compiler = root.find("mujoco/compiler")
        options = {} if compiler is None else compiler.attrib
        self._meshes = path.parent / options.pop("meshdir", "")
        options.pop("strippath", None)
        drawn = options.get("discardvisual") == "false"
        for link in root.findall("link"):
            for shape in [*link.findall("collision"), *link.findall("visual")]:
                mesh = shape.find("geometry/mesh")
                if mesh is not None and not self._resolve(mesh, shape.tag == "collision", drawn):
                    link.remove(shape)
        self.text = ElementTree.tostring(root, encoding="unicode")

    def _resolve(self, mesh: ElementTree.Element, collides: bool, drawn: bool) -> bool:
        """Point the element at its file. False if the shape is to be left out."""
        name = mesh.get("filename", "")
        found = next((file for file in self._candidates(name) if file.is_file()), None)
        if collides and not found:
            raise RobotError(f"{self._path} needs {name}, which is missing")
        if not found:
            self.omitted.append(name)
            return False
        readable = found.suffix.lower() in _MESH_FORMATS
        if collides and not readable:
            raise RobotError(f"{self._path}: save the collision mesh {name} as STL or OBJ")
        if not (collides or (drawn and readable)):
            return False
        self.files.append(Path(os.path.abspath(found)))
        mesh.set("filename", str(self.files[-1]))
        return True

    def _candidates(self, name: str) -> Iterator[Path]:
        scheme, _, address = name.rpartition("://")
        if scheme == "package":
            package, _, inside = address.partition("/")
            # A clone's folder is often not named after its package, so it is also tried without.
            yield from (folder / package / inside for folder in self._path.parents)
            for variable, below in (("ROS_PACKAGE_PATH", ""), ("AMENT_PREFIX_PATH", "share")):
                for folder in filter(None, os.environ.get(variable, "").split(os.pathsep)):
                    yield Path(folder, below, package, inside)
            yield from (folder / inside for folder in self._path.parents[:3])
        else:
            yield self._meshes / address
        yield self._meshes / Path(address).name
