"""The values that a variant's `vary` names: lists for a sweep, and ranges for a search."""

import itertools
import re
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple, Self

from pydantic import Field, StrictBool, StrictFloat, StrictInt, ValidationError, model_validator

from experiments.config.axes import MAX_AXIS, steps
from experiments.text.messages import describe_field_error, unknown_name
from models.settings import Settings

Key = tuple[str, ...]  # within a variant, such as ("gains", "dcm_feedback")

_LONGEST_LABEL = 24  # characters of a value in a variant's name


class Span(Settings):
    """Any number from `low` to `high`."""

    low: StrictInt | StrictFloat = Field(description="the least value, in the key's unit")
    high: StrictInt | StrictFloat = Field(description="the greatest value")
    log: StrictBool = Field(False, description="search on a logarithmic scale")
    step: StrictInt | StrictFloat | None = Field(None, description="makes the range a list")

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.low >= self.high:
            raise ValueError(f"low = {self.low} should be below high = {self.high}")
        if self.log and (self.low <= 0 or self.step is not None):
            raise ValueError("log = true needs a low above 0, and no step")
        if self.step is not None and self.step < 1e-9:
            raise ValueError(f"step = {self.step} should be at least 1e-9")
        return self


Axis = tuple[Any, ...] | Span


class Combination(NamedTuple):
    """One of the variants that a sweep makes of a variant's lists."""

    variant: str
    values: dict[Key, Any]


def axes_of(vary: Mapping[str, Any], above: Key = ()) -> dict[Key, Axis]:
    """The list or the range of each key in `vary`. Raises ValueError if one is neither."""
    axes: dict[Key, Axis] = {}
    for name, given in vary.items():
        key = (*above, name)
        if isinstance(given, dict) and not _is_range(given):
            axes |= axes_of(given, key)
        elif given is not None:
            try:
                axes[key] = _axis(given)
            except ValidationError as error:
                first = error.errors()[0]
                first["loc"] = (*key, *first["loc"][:1])
                raise ValueError(describe_field_error(first)) from None
            except ValueError as error:
                raise ValueError(f"{'.'.join(key)}: {error}") from None
    return axes


def extreme_values(axis: Axis) -> tuple[Any, ...]:
    """The least and the greatest of some numbers, or each of any other values."""
    values = (axis.low, axis.high) if isinstance(axis, Span) else axis
    return (min(values), max(values)) if all(map(is_number, values)) else values


def combinations(variant: str, lists: Mapping[Key, tuple[Any, ...]]) -> dict[str, Combination]:
    """Every combination by its name, such as "soft dcm_feedback=6 foot_leak=2"."""
    last = [key[-1] for key in lists]
    labelled = []
    for key, values in lists.items():
        name = _plain(key[-1] if last.count(key[-1]) == 1 else "_".join(key))
        labelled.append([(f"{name}={label}", value) for label, value in _labelled(values)])
    return {
        " ".join([variant, *(label for label, _ in chosen)]): Combination(
            variant, {key: value for key, (_, value) in zip(lists, chosen, strict=True)}
        )
        for chosen in itertools.product(*labelled)
    }


def is_number(value: Any) -> bool:
    """Whether a value lies on a scale, which true and false do not."""
    return isinstance(value, int | float) and not isinstance(value, bool)


def _is_range(table: Mapping[str, Any]) -> bool:
    """An option may itself be called `low`, but it then holds a list or a range."""
    return any(not isinstance(table.get(end), dict | list | None) for end in ("low", "high"))


def _axis(given: Any) -> Axis:
    if isinstance(given, dict):
        for key in given.keys() - Span.model_fields.keys():
            raise ValueError(unknown_name("key", key, Span.model_fields))
        span = Span(**given)
        return span if span.step is None else steps(span.low, span.high, span.step)
    if not isinstance(given, list) or not 1 <= len(given) <= MAX_AXIS:
        raise ValueError(f"give a list of 1 to {MAX_AXIS:,} values, or {{ low = 1, high = 2 }}")
    if len({float(own) if is_number(own) else repr(own) for own in given}) < len(given):
        raise ValueError("a value is listed twice")
    return tuple(given)


def _labelled(values: tuple[Any, ...]) -> Iterator[tuple[str, Any]]:
    """Each value with a short text that no other has. Failing that, they are numbered."""
    labels = [repr(v).removesuffix(".0") if is_number(v) else _plain(str(v)) for v in values]
    if len(set(labels)) < len(labels) or max(map(len, labels)) > _LONGEST_LABEL:
        labels = [f"no{number}" for number in range(1, len(values) + 1)]
    return zip(labels, values, strict=True)


def _plain(text: str) -> str:
    """Text that cannot make a variant's name pass for a list or a plug-in's file."""
    return re.sub(r"[^\w-]+", "_", text).strip("_")
