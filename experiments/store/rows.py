"""A run as a row of `runs.csv`."""

import dataclasses
import math
from typing import Any

from sim.result import Result
from sim.scenario import Scenario

FORMAT = 3  # of `runs.csv` and `summary.json`

TYPES: dict[str, Any] = {
    "planner": str,
    "gait": str,
    **{name: field.annotation for name, field in Scenario.model_fields.items()},
    **{field.name: field.type for field in dataclasses.fields(Result)},
}
_FIRST = ("planner", "gait", "request", "magnitude", "duration", "start")
RESULT = tuple(field.name for field in dataclasses.fields(Result))

COLUMNS = tuple(dict.fromkeys((*_FIRST, *RESULT, *TYPES)))
NUMBERS = [name for name in COLUMNS if TYPES[name] in (int, int | None, float, float | None)]
_LONGEST_CAUSE = 500  # characters that are kept, since an exception's message has no limit


def make_row(planner: str, gait: str, scenario: Scenario, result: Result) -> dict[str, Any]:
    """The columns of one run, as JSON can hold them: None where there is no value."""
    fields = {"planner": planner, "gait": gait, **vars(scenario), **vars(result)}
    return {name: _plain(name, fields[name]) for name in COLUMNS}


def _plain(name: str, value: Any) -> Any:
    if name == "cause":
        printable = "".join(c if c.isprintable() else " " for c in value[:_LONGEST_CAUSE])
        return " ".join(printable.split())
    if value is None or name not in NUMBERS:
        return value
    if TYPES[name] in (int, int | None):
        return int(value)
    return float(value) if math.isfinite(value) else None
