"""Choosing which ticks of a run are shown."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from models.errors import ConfigError, InputError
from models.robot import Array
from sim.result import Log


@dataclass(frozen=True)
class Clip:
    """The part of a run that is shown, and how fast.

    Attributes:
        begin: The first moment, in s from the run's start.
        end: The last moment, s.
        speed: The playing speed. 1 is real time.
    """

    begin: float = 0.0
    end: float = math.inf
    speed: float = 1.0

    def __post_init__(self) -> None:
        if not 0 <= self.begin < self.end:
            raise ConfigError(f"cannot show a run from {self.begin:g} s until {self.end:g} s")
        if not 0.01 <= self.speed <= 100:
            raise ConfigError(f"the playing speed must be from 0.01 to 100, not {self.speed:g}")

    def span(self, *logs: Log) -> tuple[float, float]:
        """Find the first and last moments that are shown.

        Args:
            *logs: The runs that are shown side by side.

        Returns:
            The two times in s. The last is no later than the longest run's end.

        Raises:
            ConfigError: Every run has ended before the clip begins.
        """
        last = max(log.signals["time"].max(initial=0) for log in logs)
        if last <= self.begin:
            raise ConfigError(f"nothing to show from {self.begin:g} s: the run ended at {last:g} s")
        return self.begin, min(self.end, float(last))


def ticks_at(log: Log, times: Array) -> NDArray[np.intp]:
    """The tick to show at each time. A run that has ended or blown up keeps its last pose."""
    finite = np.flatnonzero(np.isfinite(log.qpos).all(axis=1))
    if not finite.size:
        raise InputError(f"the run has no pose to show: {log.result.cause}")
    return finite.take(np.searchsorted(log.signals["time"][finite], times - 1e-9), mode="clip")
