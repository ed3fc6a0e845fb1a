"""A recorded request, and whether a run can play it."""

import itertools
from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from controllers.timing import TICK
from models.errors import TraceError
from models.settings import Settings

MAX_SPEED = 10.0  # times nominal
_LEAST_PLAYED = 0.05  # of a trace's largest departure from nominal, within the run


class Trace(Settings):
    """A recorded request: linear between samples, nominal before the first and after the last.

    `read_trace` makes one from a file. A scenario with `request="trace"` plays it.

    Examples:
        >>> Trace(time=(2, 3), speed=(0.2, 0.1), unit="m/s").played(nominal=0.2, seconds=10).speed
        (1.0, 0.5)
    """

    time: tuple[float, ...] = Field(description="s from the start of the run, increasing")
    speed: tuple[float, ...] = Field(description="1 is nominal, unless it has a unit")
    unit: Literal["m/s"] | None = Field(None, description="of a speed that is not relative")

    def played(self, nominal: float, seconds: float) -> "Trace":
        """Convert the trace to relative speeds, and check that a run would play it.

        Args:
            nominal: The gait's own speed, in m/s.
            seconds: The length of the run, in s.

        Returns:
            The same samples, with speeds in which 1 is nominal.

        Raises:
            TraceError: A speed is over 10 times nominal, or the request lies outside the run or
                is shorter than a tick, so that the run would pass undisturbed.
        """
        speed = np.divide(self.speed, nominal if self.unit else 1.0)
        if speed.max() > MAX_SPEED:
            raise TraceError(
                f"the trace asks for {max(self.speed):g} m/s, over {MAX_SPEED:g} times the gait's "
                f"{nominal:.3g} m/s; --speed-unit NUMBER says which speed in the file is nominal"
            )
        inside = np.append(np.compress(np.less(self.time, seconds), self.time), seconds)
        asked = np.interp(inside, self.time, abs(speed - 1.0), left=0.0, right=0.0).max()
        if self.time[0] >= seconds or asked < _LEAST_PLAYED * abs(speed - 1.0).max():
            raise TraceError(f"the request lies outside the run: {self.overrun(seconds)}")
        departure = np.trapezoid(abs(speed - 1.0), self.time)  # s
        if departure < 0.99 * TICK * asked:
            raise TraceError(
                f"the request is over within the controller's tick of {TICK:g} s, so the run would "
                f"not feel it; the trace spans {self.time[0]:g} to {self.time[-1]:g} s, and "
                "--time-unit says if that is in another unit"
            )
        return self.model_copy(update={"speed": tuple(speed.tolist()), "unit": None})

    def overrun(self, seconds: float) -> str:
        """Explain that the trace reaches past the end of a run.

        Args:
            seconds: The length of the run, in s.

        Returns:
            A sentence with both spans of time, and the flags that would make them overlap.
        """
        first, last = self.time[0], self.time[-1]
        remedies = ["--first-sample-at 0 moves its start"] if first > 0.5 * seconds else []
        remedies += (
            ["--time-unit ms reads it as milliseconds"] if last - first > 100 * seconds else []
        )
        return (
            f"the trace spans {first:g} to {last:g} s and the run 0 to {seconds:g} s; "
            + ", or ".join([*remedies, "--seconds lengthens the run"])
        )

    @model_validator(mode="after")
    def _check_samples(self) -> Self:
        if not self.time or len(self.time) != len(self.speed):
            raise ValueError("time and speed need the same number of samples, at least one")
        if any(later <= earlier for earlier, later in itertools.pairwise(self.time)):
            raise ValueError("time must increase")
        if not 0.0 <= min(self.speed) <= max(self.speed) <= MAX_SPEED:
            raise ValueError(f"speed must be from 0 to {MAX_SPEED:g}")
        return self
