"""The data files that a controller is given, in its options or as its `data_files`."""

import glob
import os
import re
from collections.abc import Iterable, Iterator
from itertools import islice
from pathlib import Path

from experiments.config.setup_paths import map_paths
from models.errors import caution
from sim.scenario import Setup

MAX_FOLDER_FILES = 10_000
MAX_FOLDER_BYTES = 2 * 10**9

# A folder with any of these sets of files is one of our results.
_RESULTS = (
    {"runs.csv", "summary.json"},
    {"sweep.journal"},
    {"sweep.lock"},
    {"limits.json", "limits.png"},
)
# In an ONNX file, a tensor stored elsewhere has the protobuf entry {1: "location", 2: file name}.
_ONNX_LOCATION = re.compile(rb"\x0a\x08location\x12([\x80-\xff]?)([\x01-\x7f])")


def option_files(setup: Setup, plugin_folders: Iterable[Path]) -> list[Path]:
    """Every file that a set-up's options may name, at any depth, in the options' order.

    A relative name counts wherever the plug-in could find it: from the current folder, or from
    its own. A text may also be a pattern with `*`, or several names with commas between them.
    """
    texts: list[str] = []
    map_paths(setup.options, lambda option: texts.append(str(option)))
    texts += _keys(setup.options)
    folders = dict.fromkeys([Path.cwd(), *plugin_folders])
    names = dict.fromkeys(name.strip() for text in texts for name in (text, *text.split(",")))
    paths = (path for name in names for folder in folders for path in _matches(name, folder))
    return [file for path in dict.fromkeys(paths) for file in files_at(path)]


def files_at(path: Path) -> list[Path]:
    """A file with the external data that it refers to, or all the files in a folder."""
    if not os.path.isdir(path):
        return [path, *_external_data(path)] if os.path.isfile(path) else []
    files = list(islice(_walk(path), MAX_FOLDER_FILES + 1))
    if len(files) > MAX_FOLDER_FILES or sum(f.stat().st_size for f in files) > MAX_FOLDER_BYTES:
        caution(
            f"{path} holds over {MAX_FOLDER_FILES:,} files or {MAX_FOLDER_BYTES / 1e9:g} GB, so a "
            "change in it will not be noticed; name the files that the controller reads"
        )
        return []
    return files


def _keys(options: object, nested: bool = False) -> Iterator[str]:
    """The keys of the tables within the options, such as those of `{ "actor.npy" = 0.5 }`."""
    if isinstance(options, dict) and nested:
        yield from (str(key) for key in options if Path(str(key)).suffix)
    if isinstance(options, dict | list | tuple):
        for value in options.values() if isinstance(options, dict) else options:
            yield from _keys(value, nested=True)


def _matches(name: str, folder: Path) -> list[Path]:
    if not re.search(r"\w|^\./?$", name) or not name.isprintable():
        return []
    path = Path(os.path.abspath(folder / os.path.expanduser(name)))
    if "*" in name and not os.path.exists(path):
        pattern = os.path.join(glob.escape(str(folder)), os.path.expanduser(name))
        return sorted(map(Path, islice(glob.iglob(pattern, recursive=True), MAX_FOLDER_FILES)))
    # A checkpoint is named by the beginning that its files share: model.index, model.data-0...
    is_prefix = Path(name).suffix or os.sep in name
    parts = (
        glob.glob(f"{glob.escape(str(path))}.*") if is_prefix and not os.path.exists(path) else []
    )
    return [path, *sorted(map(Path, parts))]


def _walk(top: Path) -> Iterator[Path]:
    """In a fixed order, without hidden files, Python's caches and our own results."""
    seen = set()
    for folder, inner, names in os.walk(top, followlinks=True):
        if (real := os.path.realpath(folder)) in seen or any(map(set(names).issuperset, _RESULTS)):
            inner.clear()
            continue
        seen.add(real)
        inner[:] = sorted(name for name in inner if name[0] != "." and name != "__pycache__")
        files = (Path(folder, name) for name in sorted(names) if name[0] != ".")
        yield from (file for file in files if file.is_file() and os.access(file, os.R_OK))


def _external_data(file: Path) -> list[Path]:
    """The files that an ONNX model keeps its weights in."""
    if file.suffix.lower() != ".onnx":
        return []
    model, names = file.read_bytes(), set()
    for found in _ONNX_LOCATION.finditer(model):
        low, high = found.groups()  # the name's length, as a varint of one or two bytes
        length = low[0] - 128 + 128 * high[0] if low else high[0]
        names.add(os.fsdecode(model[found.end() : found.end() + length]))
    paths = (Path(os.path.normpath(file.parent / name)) for name in sorted(names))
    return [path for path in paths if os.path.isfile(path)]
