"""A Griffe extension that lists a pydantic class's fields, inherited ones too, in its docstring."""

from importlib import import_module
from typing import Any

import griffe
from pydantic import BaseModel
from pydantic.fields import FieldInfo

BOUNDS = {"gt": ">", "ge": "≥", "lt": "<", "le": "≤"}


class PydanticFields(griffe.Extension):
    """Reads the live class, since some fields are made at run time and are not in the source."""

    def on_class(self, *, cls: griffe.Class, **_: Any) -> None:
        """Append a table of the fields to the docstring."""
        if not (cls.bases and cls.docstring):
            return
        live = getattr(import_module(cls.module.path), cls.name, None)
        if isinstance(live, type) and issubclass(live, BaseModel) and live.model_fields:
            rows = (_row(name, field) for name, field in live.model_fields.items())
            head = "| field | default | range | meaning |\n|---|---|---|---|"
            table = griffe.DocstringSectionText("\n".join([head, *rows]))
            cls.docstring.parsed.insert(1, table)


def _row(name: str, field: FieldInfo) -> str:
    factory = field.default_factory
    if isinstance(field.default, BaseModel):
        factory = type(field.default)
    shown = f"{factory.__qualname__}()" if factory else repr(field.default)
    limits = ", ".join(
        f"{sign}\N{NO-BREAK SPACE}{getattr(rule, key):g}"
        for rule in field.metadata
        for key, sign in BOUNDS.items()
        if getattr(rule, key, None) is not None
    )
    cells = f"`{name}`", "required" if field.is_required() else f"`{shown}`", limits
    return f"| {' | '.join(cells)} | {field.description or ''} |"
