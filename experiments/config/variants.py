"""Named planners, each with its own options and gains."""

import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import pydantic
from pydantic import AfterValidator, BeforeValidator, Field, JsonValue, create_model

from controllers.gains import Gains
from controllers.planners.registry import PLANNERS
from controllers.plugins.names import Name
from experiments.config.merging import set_keys
from models.settings import FrozenDict, Settings

MAX_PLANNERS = 250  # in a sweep, and variants in a config; the heatmaps of more cannot be drawn

_SECTIONS = {"gains": Gains, **{name: own.settings for name, own in PLANNERS.items()}}


def _plain(value: Any) -> Any:
    """Paths, tuples and NumPy's values, as JSON holds them."""
    if isinstance(value, dict):
        return {key: _plain(inner) for key, inner in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(inner) for inner in value]
    if isinstance(value, Path):
        return value.as_posix()
    return value.tolist() if hasattr(value, "tolist") else value


class _Parts(Settings):
    planner: Name = Field(description="built-in, file.py:Class, module:Class or lib.so")
    stabilizer: Name | None = Field(None, description="in place of the config's")
    options: Annotated[
        dict[str, JsonValue], BeforeValidator(_plain), AfterValidator(FrozenDict)
    ] = Field(FrozenDict(), description="a plug-in's keyword arguments")


if TYPE_CHECKING:
    _WithSections = _Parts
else:
    _optional = {
        name: (kind | None, Field(None, description=f"keys of [{name}] for this variant alone"))
        for name, kind in _SECTIONS.items()
    }
    _WithSections = create_model("VariantSections", __base__=_Parts, **_optional)


class Variant(_WithSections):
    """A name for `planners`. Its sections replace only the keys that they set."""

    @pydantic.model_serializer(mode="wrap")
    def _only_what_is_set(self, usual: Any) -> dict[str, Any]:
        return dict(usual(self)) | {n: set_keys(own) for n, own in self if n in _SECTIONS and own}


def _check_names(variants: dict[str, Variant]) -> FrozenDict:
    if len(variants) > MAX_PLANNERS:
        raise ValueError(f"{len(variants):,} variants; the limit is {MAX_PLANNERS}")
    for name in variants:
        if name in PLANNERS:
            raise ValueError(f"{name!r} is a built-in planner; give the variant another name")
        if not re.fullmatch(r"\w[\w .+=-]{0,79}(?<! )", name) or name.endswith((".so", ".dll")):
            raise ValueError(f"the name {name!r} should be up to 80 letters, digits and ._+=-")
    return FrozenDict(variants)


Variants = Annotated[dict[str, Variant], AfterValidator(_check_names)]
