"""Writing TOML, and reading TOML and JSON within limits that spare the stack and the screen."""

import json
import re
import tomllib
from collections.abc import Mapping
from typing import Any

from models.errors import InputError

MAX_DEPTH = 32  # of tables and lists within one another
MAX_KEY = 1000  # characters

_TOO_DEEP = f"tables or lists are nested more than {MAX_DEPTH} deep, which is the limit"
# tomllib takes quadratic time over a dotted key, so a long one is refused before it is parsed.
_DEEP_KEY = re.compile(
    rf"""(?:\.[ \t]*(?:[\w-]++|"[^"\n]*+"|'[^'\n]*+')[ \t]*){{{4 * MAX_DEPTH}}}"""
)


def parse_toml(text: str) -> dict[str, Any]:
    """Raises `TOMLDecodeError` for bad syntax, and another ValueError past a limit."""
    if _DEEP_KEY.search(text):
        raise InputError(_TOO_DEEP)
    return dict(_within_limits(tomllib.loads, text))


def parse_json(text: str) -> Any:
    """Raises `JSONDecodeError` for bad syntax, and another ValueError past a limit."""
    return _within_limits(json.loads, text)


def refuse_outsized(document: Any) -> None:
    """Raise InputError if tables and lists are nested too deeply, or a key is too long."""
    level = [document]
    for _ in range(MAX_DEPTH + 1):
        tables = [value for value in level if isinstance(value, dict)]
        for key in (str(key) for table in tables for key in table):
            if len(key) > MAX_KEY:
                raise InputError(
                    f"the key {key[:20]!r}... has {len(key):,} characters; the limit is {MAX_KEY:,}"
                )
        lists = [*map(dict.values, tables), *(v for v in level if isinstance(v, list | tuple))]
        if not lists:
            return
        # By identity, so that a table from Python that holds itself cannot multiply.
        level = list(
            {id(v): v for one in lists for v in one if isinstance(v, dict | list | tuple)}.values()
        )
    raise InputError(_TOO_DEEP)


def toml_text(table: Mapping[str, Any], section: str = "") -> str:
    """A document of JSON's types, with a section for each table. Raises InputError for a None."""
    inner = {
        k: v for k, v in table.items() if isinstance(v, dict) and v and not _is_inline(section, v)
    }
    lines = [f"{_toml_key(k)} = {toml_value(v)}\n" for k, v in table.items() if k not in inner]
    heading = f"\n[{section}]\n" if section and lines else ""
    paths = {key: f"{section}.{_toml_key(key)}".removeprefix(".") for key in inner}
    return "".join([heading, *lines, *(toml_text(inner[key], paths[key]) for key in inner)])


def toml_value(value: Any) -> str:
    """One of JSON's values, on one line of TOML. Raises InputError for a None."""
    if isinstance(value, dict):
        return f"{{ {', '.join(f'{_toml_key(k)} = {toml_value(v)}' for k, v in value.items())} }}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(toml_value, value))}]"
    if value is None:
        raise InputError("TOML has no value for None")
    if isinstance(value, float):
        return repr(value)
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")


def _toml_key(key: str) -> str:
    return key if re.fullmatch(r"[A-Za-z0-9_-]+", key) else toml_value(key)


def _is_inline(section: str, table: Mapping[str, Any]) -> bool:
    """Within a section, a table of plain values, such as a range, is written on one line."""
    return (
        bool(section)
        and len(table) <= 3
        and all(isinstance(v, int | float) for v in table.values())
    )


def _within_limits(parse: Any, text: str) -> Any:
    try:
        document = parse(text)
    except RecursionError:
        raise InputError(_TOO_DEEP) from None
    refuse_outsized(document)
    return document
