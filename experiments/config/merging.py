"""Laying one table of settings over another."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from controllers.gait.settings import GAITS, Gait
from experiments.text.wording import flatten
from models.errors import ConfigError, caution
from models.settings import Settings

_RECORDED = {"trajectory", "time"}  # the keys that hold a gait's and a trace's samples
_WHOLE = {"file", *_RECORDED}  # a section with one of these stands for all of its keys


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
    given = _without_superseded(given, changes)
    if getattr(given.get("gait"), "trajectory", None) and isinstance(changes.get("gait"), dict):
        for key in changes["gait"].keys() - {"name", "trajectory"}:
            raise ConfigError(f"gait.{key} cannot be changed: this gait was read from a file")
    return dict(_overlaid(given, changes))


def warn_of_dropped(
    given: Mapping[str, Any], changes: Mapping[str, Any], now: Mapping[str, Any]
) -> None:
    """Warn of each value in `given` that a replaced section has lost without being named.

    `now` holds the settings that came of replacing `given`'s top-level keys with `changes`.
    """
    changes, kept, dropped = long_form(changes), flatten(now), []
    old = _without_superseded(long_form(given), changes)
    for section, new in changes.items():
        if not isinstance(old.get(section), dict):
            continue
        named = [f"{key}." for key in flatten({section: _as_tables(new)})]
        for key, value in flatten({section: old[section]}).items():
            is_label = key == "gait.name" and str(value) not in GAITS
            is_named = any(f"{key}.".startswith(n) or n.startswith(f"{key}.") for n in named)
            if not (is_label or is_named or value in (None, kept.get(key))):
                dropped.append(key)
    if dropped:
        caution(
            f"{', '.join(dropped)} will be dropped, since a section replaces the whole of the old "
            "one; Config.merge keeps the rest of a section"
        )


def _as_tables(value: Any) -> Any:
    value = set_keys(value)
    return {k: _as_tables(v) for k, v in value.items()} if isinstance(value, Mapping) else value


def _without_superseded(given: dict[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """`given` without a gait or a trace that `changes` replaces by another one altogether.

    Keys that the user had set on top of the old one are named in a warning.
    """
    given = dict(given)
    for section in given.keys() & changes.keys() & {"gait", "trace"}:
        new = dict(changes[section]) if isinstance(changes[section], Settings) else changes[section]
        if not isinstance(new, dict) or not (new.keys() & _WHOLE or str(new.get("name")) in GAITS):
            continue
        old = set_keys(given.pop(section))
        if isinstance(old, dict) and not any(old.get(key) for key in _RECORDED):
            usual = dict(GAITS.get(str(old.get("name")).removesuffix("-modified"), Gait()))
            own = [k for k in old if k not in ("name", "file", *new) and old[k] != usual.get(k)]
            for key in own:
                caution(f"{section}.{key} will be dropped, since another {section} is named")
    return given


def _overlaid(old: Any, new: Any) -> Any:
    old, table = set_keys(old), set_keys(new)
    if not (isinstance(old, Mapping) and isinstance(table, Mapping)):
        return new
    return dict(old) | {key: _overlaid(old.get(key), value) for key, value in table.items()}
