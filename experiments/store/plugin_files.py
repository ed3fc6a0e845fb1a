"""The files that a plug-in is made of: its own, the helpers that it imports, and its data."""

import ast
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from controllers.plugins.imports import PACKAGES, TOP, is_library
from controllers.plugins.loader import PlugIn, existing_file, load_plug_in
from controllers.plugins.names import is_native, named_file
from experiments.store.data_files import files_at, option_files
from models.errors import PluginError
from replanner.compiler.code_hash import code_hash
from sim.scenario import Setup

# Set on a worker's copy of a script's class, whose own hash may differ from the original's.
SENT_CODE_HASH = "__exowalk_code_hash__"


class Dependencies(NamedTuple):
    """What a worker needs in order to run one plug-in."""

    files: frozenset[Path]
    folder: Path | None = None  # that of its own file
    root: Path | None = None  # the folder that its imports start from
    script_class: type | None = None  # if it has no file that a worker could import

    def script_hash(self) -> str:
        """The hash of the script's class and of all in the script that it uses."""
        sent = vars(self.script_class).get(SENT_CODE_HASH)
        return sent or code_hash(self.script_class, lambda module: module == "__main__")


def dependencies(setups: Iterable[Setup]) -> Iterator[Dependencies]:
    """Those of each plug-in that the set-ups name."""
    for name in dict.fromkeys(n for setup in setups for n in (setup.planner, setup.stabilizer)):
        if is_native(name) and (file := existing_file(name)):
            yield Dependencies(frozenset([file]), file.parent)
        elif ":" in name:
            yield _parts_of(load_plug_in(name))


def given_files(setup: Setup) -> list[Path]:
    """The files that a set-up's options name."""
    return option_files(setup, filter(None, (plugin.folder for plugin in dependencies([setup]))))


def _parts_of(plug_in: PlugIn) -> Dependencies:
    file, name = plug_in.file, plug_in.name
    data = _data_files(plug_in, file.parent if file else Path.cwd())
    if not file:
        return Dependencies(data, script_class=plug_in.cls)
    depth = 0 if named_file(name) else name.count(".") + (file.stem == "__init__")
    root, added = file.parents[depth], plug_in.imports.added if plug_in.imports else []
    roots = [root, *(Path(path).resolve() for path in added)]
    return Dependencies(_with_imports(file, roots) | data, file.parent, root)


def _data_files(plug_in: PlugIn, folder: Path) -> frozenset[Path]:
    """The files and folders that a plug-in's class lists as `data_files`."""
    listed = getattr(plug_in.cls, "data_files", ())
    files = [folder / name for name in ([listed] if isinstance(listed, str | Path) else listed)]
    for file in files:
        if not file.exists():
            raise PluginError(f"plug-in {plug_in.name!r}: there is no data file {file}")
    return frozenset(part for file in files for part in files_at(file.resolve()))


def _with_imports(file: Path, roots: list[Path]) -> frozenset[Path]:
    parts = file.relative_to(roots[0]).parts
    found: dict[Path, Path] = {}  # each with its root
    waiting = dict.fromkeys([file, *_module_files(roots[0], parts[:-1])], roots[0])
    while waiting:
        path, found[path] = waiting.popitem()
        for module in _imported(path, path.relative_to(found[path]).parts[:-1]):
            for root in roots:
                ours = module[0] in PACKAGES and root == TOP
                if module[0] == parts[0] or not (ours or is_library(root)):
                    waiting |= dict.fromkeys(_module_files(root, module) - found.keys(), root)
    return frozenset(found)


def _imported(file: Path, package: tuple[str, ...]) -> Iterator[tuple[str, ...]]:
    """The dotted names in a file's import statements."""
    try:
        tree = ast.parse(file.read_bytes())
    except SyntaxError:  # reported when the file is imported, if it ever is
        return
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (tuple(alias.name.split(".")) for alias in node.names)
        elif isinstance(node, ast.Call) and "import" in ast.unparse(node.func):  # import_module()
            texts = (given.value for given in node.args[:1] if isinstance(given, ast.Constant))
            yield from (
                tuple(str(t).split(".")) for t in texts if str(t).replace(".", "").isidentifier()
            )
        elif isinstance(node, ast.ImportFrom):
            base = package[: len(package) + 1 - node.level] if node.level else ()
            module = node.module.split(".") if node.module else []
            yield from ((*base, *module, alias.name) for alias in node.names)


def _module_files(root: Path, module: tuple[str, ...]) -> set[Path]:
    stems = [root.joinpath(*module[: depth + 1]) for depth in range(len(module))]
    files = [file for stem in stems for file in (stem / "__init__.py", Path(f"{stem}.py"))]
    return {file for file in files if file.is_file()}
