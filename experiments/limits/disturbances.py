"""The protocol's disturbances, each of which grows alone."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

from sim import Scenario

PHASES = (0.15, 0.5, 0.85)


class Disturbance(NamedTuple):
    """A scenario in which one field grows, from a severity of 0 to 1."""

    kind: str
    unit: str
    field: str  # the field that grows
    span: tuple[float, float]  # from harmless to extreme
    fixed: dict[str, Any]  # the scenario's other fields
    phase: float | None = None
    direction: float | None = None  # deg; 0 forward, 90 left
    geometric: bool = False  # grow in equal ratios, to suit a robot of any size

    def size(self, severity: float) -> float:
        """The field's value at this severity."""
        least, most = self.span
        if self.geometric:
            return float(round(least * (most / least) ** severity))
        return round(least + severity * (most - least), 3)

    def at(self, severity: float) -> Scenario:
        return self.sized(self.size(severity))

    def sized(self, size: float) -> Scenario:
        """The scenario of this size. Its sign is the span's, whatever the sign of `size`."""
        return Scenario(**self.fixed, **{self.field: math.copysign(size, self.span[1])})


def disturbances() -> Iterator[Disturbance]:
    for phase in PHASES:
        for way in range(0, 360, 45):
            fixed = {"push_direction": way, "push_start": phase, "start": phase}
            yield Disturbance("push", "N", "push_force", (20, 3000), fixed, phase, way, True)
    for phase in PHASES:
        fixed = {"magnitude": 0.0, "start": phase}
        yield Disturbance("stop", "s", "duration", (0, 4), fixed, phase)
    for phase in PHASES:
        fixed = {"duration": 0.5, "start": phase}
        yield Disturbance("rush", "× nominal", "magnitude", (1, 5), fixed, phase)
    yield Disturbance("sensor delay", "s", "sensor_delay", (0, 0.05), {})
    yield Disturbance("flexibility", "rad per kN·m", "flexibility", (0, 1), {})
    for way, axis, most in (0, "x", 0.2), (90, "y", 0.2), (180, "x", -0.2), (270, "y", -0.2):
        yield Disturbance("CoM error", "m", f"com_error_{axis}", (0, most), {}, None, way)
