"""Reading a TOML file, and saying where in it a mistake is."""

import re
import tomllib
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from experiments.text.decoding import decode_text
from experiments.text.documents import parse_toml
from experiments.text.messages import abridged, raised_as, unknown_name
from models.errors import ConfigError, caution

MAX_BYTES = 10**6
_AT = "--at--"


class ConfigFile:
    """A TOML file's contents, with every key known to `model`."""

    def __init__(
        self, path: Path, model: type[BaseModel], extra: Mapping[str, Mapping[str, FieldInfo]]
    ) -> None:
        """`extra` has, by section, the keys that it takes beside those of its model."""
        self._extra = extra
        self.path = path
        self._model = model
        with raised_as(ConfigError):
            self._text = decode_text(path, max_bytes=MAX_BYTES)
        if not self._text.strip():
            raise ConfigError(f"{path} is empty; `exowalk init` writes a config to start from")
        try:
            self.table = parse_toml(self._text)
        except tomllib.TOMLDecodeError as error:
            raise ConfigError(
                f"{path} is not valid TOML: {abridged(str(error))}{self._hint(error)}"
            ) from None
        except ValueError as error:
            raise ConfigError(f"{path}: {error}") from None
        self._check_keys(self.table, model, ())
        self._warn_of_decimal_commas()

    def error(self, keys: Sequence[str | int], message: str) -> ConfigError:
        """An error that names this file and the line that sets `keys`, or their section."""
        names = [key for key in keys if isinstance(key, str)]
        while names and not has_key(self.table, names):
            names.pop()
        line = self._line(names) if names else None
        return ConfigError(f"{self.path}{f', line {line}' if line else ''}: {abridged(message)}")

    def _line(self, keys: Sequence[str]) -> int | None:
        # tomllib keeps no positions. So parse the text again with each occurrence of the last key's
        # name followed by its own position, and see which of them the keys lead to.
        name = rf"(?<![\w-]){re.escape(keys[-1])}(?=\W)"
        try:
            found = [
                ("", tomllib.loads(re.sub(name, lambda m: f"{m[0]}{_AT}{m.start()}", self._text)))
            ]
        except tomllib.TOMLDecodeError:
            return None
        for key in keys:
            entries = (
                entry for _, table in found if isinstance(table, dict) for entry in table.items()
            )
            found = [entry for entry in entries if re.sub(rf"{_AT}\d+", "", entry[0]) == key]
        position = re.search(rf"{_AT}(\d+)$", found[0][0]) if found else None
        return self._text.count("\n", 0, int(position[1])) + 1 if position else None

    def _warn_of_decimal_commas(self) -> None:
        """`[0,5, 1,2]` is valid TOML for four numbers, but is spaced as two."""
        for found in re.finditer(r"\[[-+\d\s,]*+\]", re.sub("#.*", "", self._text)):
            if re.search(r"\d,\d", found[0]) and re.search(r",[ \t]+[-+\d]", found[0]):
                caution(
                    f"{self.path}: in {abridged(found[0], 60)} every comma separates two numbers; "
                    "for decimals use a point, and for thousands no mark"
                )

    def _hint(self, error: tomllib.TOMLDecodeError) -> str:
        place = re.search(r"at line (\d+)", str(error))
        line = self._text.split("\n")[int(place[1]) - 1 if place else -1].partition("#")[0][:1000]
        hints = {
            r"^\s*```": "remove the lines of the code fence",
            r"[“”‘’]": "use straight quotes",
            "\u00a0": "replace its no-break space with a plain one",
            r"\\": "write a path with / or in single quotes",
            r"=\s*-?\d+,\d": "use a decimal point",
            r"=\s*\[?\s*(?!true|false)[A-Za-z]": "put text in quotes; true and false in lower case",
        }
        return next((f"; {hint}" for sign, hint in hints.items() if re.search(sign, line)), "")

    def _check_keys(
        self, table: dict[str, Any], model: type[BaseModel], section: tuple[str, ...]
    ) -> None:
        fields = {name: field for name, field in model.model_fields.items() if not field.exclude}
        fields |= self._extra.get(".".join(section), {})
        inner = dict(sections(model))
        for key, value in table.items():
            keys = (*section, key)
            if key not in fields:
                raise self.error(keys, self._unknown(key, section, list(fields)))
            if isinstance(value, bool) and fields[key].annotation is not bool:
                raise self.error(keys, f"{'.'.join(keys)} cannot be true or false")
            if not isinstance(value, dict) or key not in inner:
                continue
            if get_origin(fields[key].annotation) is not dict:
                self._check_keys(value, inner[key], keys)
                continue
            for name, own in value.items():  # sections that the user names
                if not isinstance(own, dict):
                    raise self.error((*keys, name), f"{name!r} belongs in [{key}.NAME]")
                self._check_keys(own, inner[key], (*keys, name))

    def _unknown(self, key: str, section: tuple[str, ...], valid: list[str]) -> str:
        if section[:1] == ("variants",):
            return unknown_name(f"[{'.'.join(section)}] key", key, valid)
        others = (pair for pair in sections(self._model) if pair[0] != "variants")
        homes = [f"in [{name}]" for name, model in others if key in model.model_fields]
        if section and key in self._model.model_fields:
            homes = ["above the first [section]"]
        if homes:
            return f"{key!r} belongs {' or '.join(homes)}"
        return unknown_name(f"[{'.'.join(section)}] key" if section else "key", key, valid)


def sections(model: type[BaseModel]) -> Iterator[tuple[str, type[BaseModel]]]:
    """The fields of `model` that hold further settings, and their types."""
    for name, field in model.model_fields.items():
        for kind in (field.annotation, *get_args(field.annotation)):
            if isinstance(kind, type) and issubclass(kind, BaseModel):
                yield name, kind


def has_key(table: Any, keys: Sequence[str]) -> bool:
    """Whether these keys lead to a value in nested tables."""
    return not keys or (
        isinstance(table, dict) and keys[0] in table and has_key(table[keys[0]], keys[1:])
    )
