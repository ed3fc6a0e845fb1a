"""The files that a plug-in is made of: its own, and the helpers that it imports."""

import ast
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from controllers.plugins.loader import source_file
from experiments.config.setup_paths import named_file
from sim.scenario import Setup

PACKAGES = ("replanner", "models", "controllers", "sim", "experiments", "exowalk")
_INSTALLED = ("site-packages", "dist-packages")


class Plugin(NamedTuple):
    """A plug-in's file and those that it imports from beside it."""

    root: Path  # the folder that its imports start from
    files: frozenset[Path]


def plugins(setups: Iterable[Setup]) -> Iterator[Plugin]:
    """Each plug-in that the set-ups name."""
    for name in dict.fromkeys(n for setup in setups for n in (setup.planner, setup.stabilizer)):
        if file := source_file(name):
            file = file.resolve()
            depth = 0 if named_file(name) else name.count(".") + (file.stem == "__init__")
            root = file.parents[depth]
            yield Plugin(root, _with_imports(file, root))


def _with_imports(file: Path, root: Path) -> frozenset[Path]:
    own = file.relative_to(root).parts[0]
    found: set[Path] = set()
    waiting = {file, *_module_files(root, file.relative_to(root).parts[:-1])}
    while waiting:
        found.add(path := waiting.pop())
        for module in _imported(path, path.relative_to(root).parts[:-1]):
            library = module[0] in PACKAGES or root.name in _INSTALLED
            if module[0] == own or not library:
                waiting |= _module_files(root, module) - found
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
        elif isinstance(node, ast.ImportFrom):
            base = package[: len(package) + 1 - node.level] if node.level else ()
            module = node.module.split(".") if node.module else []
            yield from ((*base, *module, alias.name) for alias in node.names)


def _module_files(root: Path, module: tuple[str, ...]) -> set[Path]:
    stems = [root.joinpath(*module[: depth + 1]) for depth in range(len(module))]
    files = [file for stem in stems for file in (stem / "__init__.py", Path(f"{stem}.py"))]
    return {file for file in files if file.is_file()}
