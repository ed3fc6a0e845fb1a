"""What a user can say about a sweep's scenarios: a grid, and seeded random draws.

Both take any field of `Scenario` as a key.
"""

import functools
import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated, Any

from pydantic import BeforeValidator, Field, TypeAdapter, ValidationError, create_model

from experiments.text.messages import describe_field_error, unknown_name
from models.settings import Settings
from sim.scenario import Scenario

MAX_RUNS = 10_000_000  # in one sweep
MAX_AXIS = 10_000  # values of one field

Values = tuple[Any, ...]


def steps(low: float, high: float, step: float) -> Values:
    """From `low` up to `high`, rounded so that 0.1 + 0.2 is the 0.3 that a person would type."""
    count = (high - low) / step + 1e-9
    _refuse_long_axis(count)
    return tuple(round(low + i * step, 12) for i in range(math.floor(count) + 1))


def _refuse_long_axis(steps: float) -> None:
    if steps >= MAX_AXIS:
        raise ValueError(
            f"{steps // 1 + 1:,.0f} values; the limits are {MAX_AXIS:,} values on an axis "
            f"and {MAX_RUNS:,} runs in a sweep"
        )


GRIDS: dict[str, dict[str, Values]] = {
    "paper": {
        "magnitude": steps(0.1, 2.0, 0.1),
        "duration": steps(0.1, 1.0, 0.1),
        "start": steps(0.0, 0.99, 0.03),
    },
    # A coarser lattice of the same points, so that its heatmaps have no holes.
    "quick": {
        "magnitude": steps(0.2, 2.0, 0.3),
        "duration": steps(0.2, 1.0, 0.2),
        "start": steps(0.0, 0.9, 0.15),
    },
    "pushes": {
        "push_force": steps(100.0, 400.0, 100.0),
        "push_direction": steps(0.0, 270.0, 90.0),
        "push_start": (0.2, 0.7),
    },
    "held": {"request": ("hold",), "magnitude": steps(0.2, 2.0, 0.1), "start": (0.15, 0.5, 0.85)},
    "realistic": {},  # its scenarios are draws: see `presets.py`
    "none": {},
}


def _known_grid(name: Any) -> Any:
    if isinstance(name, str) and name not in GRIDS:
        raise ValueError(unknown_name("grid", name, GRIDS))
    return name


class Range(Settings):
    """Any number from `low` to `high`."""

    low: int | float = Field(description="the least value, in the field's unit")
    high: int | float = Field(description="the greatest value")


def _grid_axis(name: str, given: Any) -> Values:
    if not isinstance(given, dict):
        values = _listed(name, given)
        if len(set(values)) < len(values):
            raise ValueError("a value is listed twice")
        return values
    span = _range(name, given, ("low", "high", "step"))
    step = given["step"]
    if isinstance(step, bool) or not isinstance(step, int | float) or not 1e-9 <= step < math.inf:
        raise ValueError(f"step = {step!r} should be a number of at least 1e-9")
    return _listed(name, steps(span.low, span.high, step))


def _drawn_axis(name: str, given: Any) -> Range | Values:
    if isinstance(given, dict | Range):
        return _range(name, dict(given), ("low", "high"))
    return _listed(name, given)


def _range(name: str, given: dict[str, Any], keys: tuple[str, ...]) -> Range:
    for key in given:
        if key not in keys:
            raise ValueError(unknown_name("key", key, keys))
    if len(given) < len(keys):
        raise ValueError(f"a range needs {', '.join(keys)}")
    low, high = _checked(name, given["low"]), _checked(name, given["high"])
    if isinstance(low, str):
        raise ValueError("takes a name or a list of names, not a range")
    if low > high:
        raise ValueError(f"low = {low} is above high = {high}")
    return Range(low=low, high=high)


def _listed(name: str, given: Any) -> Values:
    given = given.tolist() if hasattr(given, "tolist") else given  # a NumPy array or number
    values = given if isinstance(given, list | tuple | range) else [given]
    if not values:
        raise ValueError("the list is empty")
    _refuse_long_axis(len(values) - 1)
    return tuple(_checked(name, value) for value in values)


def _checked(name: str, value: Any) -> Any:
    if value is None:
        raise ValueError("None is not a value; leave the key out")
    try:
        return _adapter(name).validate_python(value, strict=True)
    except ValidationError as error:
        raise ValueError(f"{value!r} {describe_field_error(error.errors()[0])}") from None


@functools.cache
def _adapter(name: str) -> TypeAdapter:
    field = Scenario.model_fields[name]
    kind: Any = Annotated[field.annotation, field]
    return TypeAdapter(kind, config={"allow_inf_nan": False})


def _axes(parse: Callable[[str, Any], Any]) -> type[Settings]:
    """A base class with an optional key for each field of a scenario."""

    def optional(name: str, given: Any) -> Any:
        return None if given is None else parse(name, given)

    fields: dict[str, Any] = {
        name: (
            Annotated[Any, BeforeValidator(functools.partial(optional, name))],
            Field(None, description=field.description),
        )
        for name, field in Scenario.model_fields.items()
    }
    return create_model("Axes", __base__=Settings, **fields)


if TYPE_CHECKING:
    _GridAxes = Settings
    _DrawnAxes = Settings
else:
    _GridAxes, _DrawnAxes = _axes(_grid_axis), _axes(_drawn_axis)

_WITHIN_STEP = "keep only start + magnitude × duration / single support ≤ 1"


class Grid(_GridAxes):
    """Every combination of its axes. An axis is a value, a list, or {low, high, step}."""

    name: Annotated[str, BeforeValidator(_known_grid)] = Field(
        "paper", description=f"{', '.join(GRIDS)}: the axes to start from; with [random], none"
    )
    within_step: bool = Field(True, description=_WITHIN_STEP)
    one_at_a_time: bool = Field(
        False, description="vary each axis but the request's alone, the rest at their first value"
    )

    def axes(self) -> dict[str, Values]:
        """The values of each field: those set here, and else the named grid's."""
        own = {name: getattr(self, name) for name in Scenario.model_fields}
        return GRIDS[self.name] | {name: values for name, values in own.items() if values}


class Draws(_DrawnAxes):
    """Seeded random scenarios. A key is a value, a list to choose from, or {low, high}."""

    count: int = Field(ge=1, le=MAX_RUNS, description="draws; each is run at every grid point")
    seed: int = Field(0, ge=0, description="of the draws, and through them of each run")
    within_step: bool = Field(False, description=_WITHIN_STEP)

    def axes(self) -> dict[str, Range | Values]:
        """The range or the choices of each field that is drawn."""
        own = {name: getattr(self, name) for name in Scenario.model_fields if name != "seed"}
        return {name: values for name, values in own.items() if values}
