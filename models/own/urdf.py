"""A URDF as ROS packages ship it, with its meshes found for MuJoCo."""

import os
from collections.abc import Iterator
from pathlib import Path
from xml.etree import ElementTree

_MESH_FORMATS = (".stl", ".obj", ".msh")  # that MuJoCo reads


def is_urdf(path: Path) -> bool:
    """NominalModel by the root element, as MuJoCo tells it."""
    try:
        with path.open("rb") as file:
            return next(ElementTree.iterparse(file, ["start"]))[1].tag == "robot"
    except (ElementTree.ParseError, StopIteration):
        return False


class Urdf:
    """Raises ValueError for a missing collision mesh. One that is only drawn may be missing."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self.files: list[Path] = []  # the collision meshes
        self.lacking: list[str] = []  # the visual ones that are missing
        try:
            root = ElementTree.parse(path).getroot()
        except ElementTree.ParseError as error:
            raise ValueError(f"{path} is not valid XML: {error}") from None
        if any("xacro" in element.tag for element in root.iter()):
            raise ValueError(f"{path} has xacro macros: expand them first, with `xacro`")
        compiler = root.find("mujoco/compiler")
        options = {} if compiler is None else compiler.attrib
        self._meshes = path.parent / options.pop("meshdir", "")
        options.pop("strippath", None)
        drawn = options.get("discardvisual") == "false"
        for link in root.findall("link"):
            for shape in [*link.findall("collision"), *link.findall("visual")]:
                mesh = shape.find("geometry/mesh")
                if mesh is not None and not self._place(mesh, shape.tag == "collision", drawn):
                    link.remove(shape)
        self.text = ElementTree.tostring(root, encoding="unicode")

    def _place(self, mesh: ElementTree.Element, solid: bool, drawn: bool) -> bool:
        """Point the element at its file. False if the shape is to be left out."""
        name = mesh.get("filename", "")
        found = next((file for file in self._candidates(name) if file.is_file()), None)
        if solid and not found:
            raise ValueError(f"{self._path} needs {name}, which is missing")
        if not found:
            self.lacking.append(name)
            return False
        readable = found.suffix.lower() in _MESH_FORMATS
        if solid and not readable:
            raise ValueError(f"{self._path}: save the collision mesh {name} as STL or OBJ")
        if not (solid or (drawn and readable)):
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
