"""Reading TOML and JSON within limits, so that no file can exhaust the stack or the screen."""

import json
import re
import tomllib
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


def _within_limits(parse: Any, text: str) -> Any:
    try:
        document = parse(text)
    except RecursionError:
        raise InputError(_TOO_DEEP) from None
    refuse_outsized(document)
    return document
