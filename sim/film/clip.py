"""The part of a run that is shown, and how fast."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from sim.result import Log


@dataclass(frozen=True)
class Clip:
    begin: float = 0.0  # s into the run
    end: float = math.inf  # s
    speed: float = 1.0  # 1 is real time

    def __post_init__(self) -> None:
        if not 0 <= self.begin < self.end:
            raise ValueError(f"cannot show a run from {self.begin:g} s until {self.end:g} s")
        if not 0.01 <= self.speed <= 100:
            raise ValueError(f"the playing speed must be from 0.01 to 100, not {self.speed:g}")

    def span(self, *logs: Log) -> tuple[float, float]:
        """The first and last moments shown: no later than the longest run's end."""
        last = max(log.signals["time"].max(initial=0) for log in logs)
        if last <= self.begin:
            raise ValueError(f"nothing to show from {self.begin:g} s: the run ended at {last:g} s")
        return self.begin, min(self.end, float(last))


def ticks_at(log: Log, times: NDArray[np.float64]) -> NDArray[np.intp]:
    """The tick to show at each time. A run that has ended or blown up keeps its last pose."""
    sound = np.flatnonzero(np.isfinite(log.qpos).all(axis=1))
    if not sound.size:
        raise ValueError(f"the run has no pose to show: {log.result.cause}")
    return sound[np.searchsorted(log.signals["time"][sound], times - 1e-9).clip(max=sound.size - 1)]
