"""Laying one table of settings over another."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from controllers.gait.settings import GAITS
from models.settings import Settings


def set_keys(section: Any) -> Any:
    """Validated settings as a table of the keys that were given; anything else as it is."""
    if not isinstance(section, Settings):
        return section
    return {key: value for key, value in section if key in section.model_fields_set}


def long_form(given: Mapping[str, Any]) -> dict[str, Any]:
    """A config's keys, with a table for each grid, gait or trace given as just a name or a file."""
    gait, table = given.get("gait"), dict(given)
    is_file = isinstance(gait, Path) or (isinstance(gait, str) and Path(gait).suffix)
    short_for = {"grid": "name", "gait": "file" if is_file else "name", "trace": "file"}
    for section, key in short_for.items():
        if isinstance(table.get(section), str | Path):
            table[section] = {key: table[section]}
    return table


def merged(given: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """A config's keys with `changes` laid over them, key by key at every depth.

    A gait or a trace that names a file or a built-in gait starts afresh: the old keys described
    another one.
    """
    given, changes = long_form(given), long_form(changes)
    for section in ("gait", "trace"):
        new = changes.get(section)
        if isinstance(new, dict) and ("file" in new or str(new.get("name")) in GAITS):
            given.pop(section, None)
    return dict(_overlaid(given, changes))


def _overlaid(old: Any, new: Any) -> Any:
    old = set_keys(old)
    if not (isinstance(old, Mapping) and isinstance(new, Mapping)):
        return new
    return dict(old) | {key: _overlaid(old.get(key), value) for key, value in new.items()}
