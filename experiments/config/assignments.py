"""Config keys given as KEY=VALUE, with dots between the sections: `gains.dcm_feedback=8`."""

import contextlib
import difflib
import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import Any, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from experiments.config.config_file import sections
from experiments.text.documents import parse_toml, refuse_outsized
from experiments.text.messages import abridged
from models.errors import ConfigError

Keys = dict[str, FieldInfo]  # by dotted key


def dotted_keys(model: type[BaseModel], name: str = "NAME") -> Keys:
    """Every key of `model`, at any depth. `name` stands for a section that the user names."""
    keys = {key: field for key, field in model.model_fields.items() if not field.exclude}
    for key, inner in sections(model):
        prefix = f"{key}.{name}" if get_origin(keys[key].annotation) is dict else key
        keys |= {f"{prefix}.{own}": field for own, field in dotted_keys(inner).items()}
    return keys


def refuse_wrong_key(
    path: Sequence[str], value: Any, keys: Keys, others: Collection[str] = ()
) -> None:
    """Raise ConfigError, with the nearest of `keys` and `others`, unless `path` is a key.

    Below a key that holds a free table, such as `options` or a range, any name passes. As in
    a file, true and false do not pass for numbers.
    """
    key = ".".join(path)
    if key in keys and isinstance(value, bool) and keys[key].annotation is not bool:
        raise ConfigError(f"{key} cannot be true or false")
    if key in keys or any(known.startswith(f"{key}.") for known in keys):
        return
    for depth in range(1, len(path)):
        kind = getattr(keys.get(above := ".".join(path[:depth])), "annotation", None)
        is_section = any(known.startswith(f"{above}.") for known in keys)
        if not is_section and (kind is Any or "dict[" in str(kind)):
            return

    def likeness(known: str) -> float:
        pairs = (key, known), (path[-1], known.rpartition(".")[2])
        return sum(difflib.SequenceMatcher(None, a.lower(), b).ratio() for a, b in pairs)

    nearest = max([*others, *keys], key=likeness)
    raise ConfigError(f"unknown key {abridged(key, 100)!r}; did you mean {nearest!r}?")


def split_assignments(assignments: Iterable[str]) -> Iterator[tuple[list[str], Any]]:
    """The parts of each key, and its value. A part in quotes may hold dots."""
    for assignment in assignments:
        found = re.fullmatch(r"""(?s)((?:"[^"]*"|'[^']*'|[^="'])+)=(.*\S.*)""", assignment)
        if not (found and (parts := re.findall(r""""[^"]*"|'[^']*'|[^.]+""", found[1]))):
            raise ConfigError(
                f"{abridged(assignment, 100)!r} should be KEY=VALUE, as in gains.dcm_feedback=8"
            )
        path, value = [part.strip().strip("\"'") for part in parts], _value(found[2].strip())
        refuse_outsized(nested(path, value))
        yield path, value


def nested(path: Sequence[str], value: Any) -> Any:
    """Tables within one another that lead by these keys to the value."""
    for key in reversed(path):
        value = {key: value}
    return value


def leaves(table: Any, path: tuple[str, ...] = ()) -> Iterator[tuple[tuple[str, ...], Any]]:
    """Each value in nested tables, with the keys that lead to it."""
    if not (isinstance(table, dict) and table):
        yield path, table
        return
    for key, value in table.items():
        yield from leaves(value, (*path, key))


def _value(text: str) -> Any:
    """A TOML value. Text needs no quotes, in a list either, since a shell removes them."""
    literal = text.lower() if text.lower() in ("true", "false") else text
    with contextlib.suppress(ValueError):
        value = parse_toml(f"value = {literal}")
        # TOML would also take a date, and drop whatever follows a # or a line's end.
        is_whole = len(value) == 1 and ("#" not in text or text[-1] in "\"']}")
        if is_whole and isinstance(value["value"], str | int | float | list | dict):
            return value["value"]
    if re.fullmatch(r"[-+]?(\d+\.|\.\d+)", text):
        return float(text)
    if listed := re.fullmatch(r"\[([^\[\]{}]*)\]", text):
        return [_value(item.strip()) for item in listed[1].split(",") if item.strip()]
    return text
