"""A plug-in's own imports: the modules beside it, kept apart from every other plug-in's.

While a plug-in's code runs, `sys.modules` and `sys.path` hold its helpers and no one else's, so
late imports, `importlib` and `pickle` all find the right ones. A user's package with one of our
names cannot take our place there, and is imported under another.
"""

import builtins
import functools
import importlib
import os
import re
import site
import sys
import sysconfig
from collections.abc import Sequence
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from importlib.util import resolve_name, spec_from_file_location
from pathlib import Path
from pkgutil import iter_modules
from types import CodeType, ModuleType
from typing import Any, ClassVar

PACKAGES = ("replanner", "models", "controllers", "sim", "experiments", "exowalk")
TOP = Path(__file__).resolve().parents[2]  # the folder that holds them
_OWN = "own__"  # the prefix under which a user's package with one of those names is imported


class Imports:
    """The modules of one folder, and of those that its code adds to `sys.path`."""

    _by_root: ClassVar[dict[Path, "Imports"]] = {}
    _last: ClassVar["Imports | None"] = None  # whose modules are in `sys.modules`

    def __init__(self, root: Path) -> None:
        importlib.invalidate_caches()
        self.root, self.active = root, False
        self.added: list[str] = []  # the folders that its code has added to `sys.path`
        self.sources: dict[str, bytes] = {}  # the contents of each file that has been run
        self._modules: dict[str, ModuleType] = {}
        self._found: set[str] = set()
        self._hidden: dict[str, ModuleType] = {}
        self._outer_path: list[str] = []
        self._names = {_top(path.name) for path in root.iterdir()} - {"__main__"}
        self._files: dict[Path, ModuleType] = {}

    @classmethod
    def of(cls, root: Path) -> "Imports":
        """The imports of this folder. They are made anew if one of its files has been edited."""
        known = cls._by_root.get(root)
        if known is None or any(_read(path) != text for path, text in known.sources.items()):
            known = cls._by_root[root] = cls(root)
        return known

    def activate(self) -> None:
        """Put this folder's modules in `sys.modules`, and hide any others of the same names."""
        if Imports._last:
            Imports._last.deactivate()
            Imports._last._withdraw()
        Imports._last, self.active, self._outer_path = self, True, list(sys.path)
        # A module that the caller has imported stays, if it is the very one that is meant.
        names = self._names | {_top(name) for name in self._modules}
        others = {name for name in names if name in sys.modules and self._clashes(name)}
        clashing = [name for name in sys.modules if _top(name) in others] if others else []
        self._hidden = {name: sys.modules.pop(name) for name in clashing}
        sys.modules.update(self._modules)
        sys.path += self.added
        sys.meta_path.insert(0, self)

    def deactivate(self) -> None:
        """Give the caller its own imports back."""
        if not self.active:
            return
        self.active = False
        sys.meta_path.remove(self)
        self._modules = {name: sys.modules[name] for name in self._found if name in sys.modules}
        self.added = self._added_paths()
        sys.path[:] = [path for path in sys.path if path in self._outer_path or is_library(path)]
        if self._hidden or self.root not in _real_folders(os.getcwd(), *sys.path):
            self._withdraw()  # otherwise the caller would import these very files, so they stay
        sys.modules.update(self._hidden)

    def run_file(self, path: Path) -> ModuleType:
        """Run a file as a module with a unique name. These imports must be active."""
        if path not in self._files:
            name = f"exowalk_plugin_{id(self):x}_{len(self._files)}"
            module = sys.modules[name] = ModuleType(name)
            module.__file__ = str(path)
            _Loader(name, str(path), self).exec_module(module)
            self._files[path] = module
        return self._files[path]

    def import_module(self, name: str) -> ModuleType:
        """Import a module by its name. These imports must be active."""
        return importlib.import_module(_OWN + name if self._means_own(name, ()) else name)

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        """Find one of this folder's modules. Python calls this, through `sys.meta_path`."""
        if name in PACKAGES:  # ours, whatever the plug-in has put first on the path
            return PathFinder.find_spec(name, [str(TOP)])
        if path is not None and _top(name) not in self._found:
            return None
        found = self._find_top(name) if path is None else PathFinder.find_spec(name, path)
        if found is None:
            return None
        self._found.add(name)
        folders = found.submodule_search_locations
        if found.origin is None:
            spec = ModuleSpec(name, None, is_package=True)
            spec.submodule_search_locations = list(folders or ())
            return spec
        if not isinstance(found.loader, SourceFileLoader):
            return found
        loader = _Loader(name, found.origin, self)
        return spec_from_file_location(name, loader=loader, submodule_search_locations=folders)

    def builtin_import(
        self, name: str, scope: Any = None, local: Any = None, fromlist: Any = (), level: int = 0
    ) -> ModuleType:
        """The plug-in's `__import__`, which prefers the user's package to ours of the same name."""
        package = scope.get("__package__") or "" if level else ""
        if package.startswith(_OWN):  # a relative import may lead into a copy of our code
            absolute = resolve_name("." * level + name, package).removeprefix(_OWN)
            if name and is_our_module(absolute, self.root):
                name, level = absolute, 0
        if level or not self._means_own(name, fromlist or ()):
            return builtins.__import__(name, scope, local, fromlist, level)
        # What the user's package lacks is sought in ours of that name.
        ours = functools.partial(_public, importlib.import_module(_top(name)))
        vars(importlib.import_module(_OWN + _top(name))).setdefault("__getattr__", ours)
        return builtins.__import__(_OWN + name, scope, local, fromlist)

    def _means_own(self, name: str, wanted: Sequence[str]) -> bool:
        """Whether `from name import wanted` means a package of the user's with one of our names."""
        top, _, inner = name.partition(".")
        own = top in PACKAGES and self.root != TOP and PathFinder.find_spec(top, [str(self.root)])
        if not own:
            return False
        if is_our_module(name, self.root):  # but for what the user has added to that copy
            added = (one for one in wanted if not _has_module(TOP, f"{name}.{one}"))
            return any(_has_module(self.root, f"{name}.{one}") for one in added)
        folders = list(own.submodule_search_locations or ())
        if inner:
            return bool(PathFinder.find_spec(_top(inner), folders))
        if not wanted:
            return bool(own.origin)
        words = re.findall(rb"\w+", _read(own.origin)) if own.origin else []
        public = importlib.import_module(top).__all__
        return any(n.encode() in words or n not in (*public, "*") for n in wanted)

    def _find_top(self, name: str) -> ModuleSpec | None:
        if name.startswith(_OWN):
            return PathFinder.find_spec(name.removeprefix(_OWN), [str(self.root)])
        if name in PACKAGES or name in sys.stdlib_module_names:
            return None
        added = PathFinder.find_spec(name, self._added_paths())
        if added and added.origin:
            return added
        found = PathFinder.find_spec(name, [str(self.root)]) or added
        outer = found and PathFinder.find_spec(name, self._outer_path)
        # A stray file must not stand in for a library, nor a plain folder for a module.
        if found and outer and outer.origin and (is_library(outer.origin) or not found.origin):
            return None
        return found

    def _clashes(self, name: str) -> bool:
        """Whether the module of this name in `sys.modules` is not the one that this folder has."""
        if name in self._modules:
            return True
        own, loaded = self._find_top(name), getattr(sys.modules[name], "__file__", None) or ""
        return bool(own and own.origin and Path(own.origin).resolve() != Path(loaded).resolve())

    def _added_paths(self) -> list[str]:
        added = (path for path in sys.path if path not in self._outer_path)
        return [path for path in dict.fromkeys(added) if not is_library(path)]

    def _withdraw(self) -> None:
        for name, module in self._modules.items():
            if sys.modules.get(name) is module:
                del sys.modules[name]


class _Loader(SourceFileLoader):
    """Always compiles the source: a `.pyc` misses an edit of the same size within one second."""

    def __init__(self, name: str, path: str, imports: Imports) -> None:
        super().__init__(name, path)
        self._imports = imports

    def get_code(self, fullname: str) -> CodeType:
        source = self._imports.sources[self.path] = Path(self.path).read_bytes()
        return compile(source, self.path, "exec", dont_inherit=True)

    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__builtins__"] = vars(builtins) | {"__import__": self._imports.builtin_import}
        exec(self.get_code(module.__name__), vars(module))


def is_our_module(name: str, folder: Path) -> bool:
    """Whether the module of this name in `folder` is exowalk's, here or in a clone or a copy.

    A copy's classes would not be the running ones, so the running module is used in its place. A
    package is a copy if it has over half of the modules of ours.
    """
    if (top := _top(name)) not in PACKAGES or not _has_module(TOP, name):
        return False
    ours, theirs = ({one.name for one in iter_modules([str(f / top)])} for f in (TOP, folder))
    return len(ours & theirs) > len(ours) / 2


def _has_module(folder: Path, name: str) -> bool:
    stem = folder.joinpath(*name.split("."))
    return PathFinder.find_spec(stem.name, [str(stem.parent)]) is not None


def is_library(path: str | Path) -> bool:
    """Whether the path is part of Python or of an installed package."""
    real = Path(os.path.realpath(path))
    return bool({"site-packages", "dist-packages"} & set(real.parts)) or any(
        real.is_relative_to(folder) for folder in _library_folders()
    )


@functools.cache
def _library_folders() -> list[Path]:
    return [Path(f).resolve() for f in (sysconfig.get_path("stdlib"), site.getusersitepackages())]


@functools.lru_cache(maxsize=4)
def _real_folders(current: str, *paths: str) -> set[Path]:
    """Cached, as a planner and a stabilizer from two folders swap imports on every tick."""
    return {Path(current, path).resolve() for path in ("", *paths)}


def _public(package: ModuleType, name: str) -> Any:
    if name not in package.__all__:
        raise AttributeError(name)
    return getattr(package, name)


def _top(name: str) -> str:
    return name.partition(".")[0]


def _read(path: str) -> bytes:
    try:
        return Path(path).read_bytes()
    except OSError:
        return b""
