"""A simulator that takes no time, so that what is left to measure is the sweep itself."""

import dataclasses
from typing import Any

from sim import Result, Scenario, Setup

_METRICS = [
    field.name
    for field in dataclasses.fields(Result)
    if field.type is float and field.name not in ("fall_time", "trouble_time")
]


class InstantSimulator:
    """Answers at once, with a row as wide as a real one."""

    def __init__(self, setup: Setup) -> None:
        pass

    def run(self, scenario: Scenario) -> Result:
        share = (1 + scenario.magnitude * scenario.duration + scenario.start + scenario.seed) / 97
        values: dict[str, Any] = dict.fromkeys(_METRICS, share)
        return Result("success", settled=1, saturated_joint="left_knee", **values)
