"""The paper's single-step experiment: the pendulum alone, under a request that oscillates."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from models.errors import ConfigError
from replanner import Problem, feasible_durations, replan
from replanner.quadprog_solver import HoldQP

TICK = 1e-3  # s
_FREEZE = 0.03  # s before touchdown from which the plan is kept, as in the closed loop
_LONGEST = 20.0  # s, after which a step that has not ended is cut off
_SEARCH_EVERY = 15  # ticks
_SEARCH_SPEEDS = np.arange(1, 81) * 0.025
_NODES = 4


class Replanning(NamedTuple):
    """What the replanner is given on one tick."""

    problem: Problem
    target: float  # s
    guess: float  # s, what is left of the previous plan


@dataclass(frozen=True)
class StepRun:
    """One replanned step. Times are in s from lift-off, and a speed of 1 is nominal."""

    ticks: pd.DataFrame  # time, request, speed
    feasible: pd.DataFrame  # time, slowest, fastest: a row per interval of the closed form
    searched: pd.DataFrame  # time, speed: the points of a grid at which the paper's QP is feasible
    replannings: list[Replanning]
    nominal_duration: float  # s

    @property
    def overruled(self) -> pd.DataFrame:
        """The ticks on which the replanner chose another speed than the one requested."""
        ticks = self.ticks.iloc[: len(self.replannings)]
        return ticks[(ticks["speed"] - ticks["request"]).abs() > 1e-9]

    @property
    def first_intervention(self) -> float | None:
        """When the request was first overruled, in s; None if it never was."""
        times = self.overruled["time"]
        return float(times.iloc[0]) if len(times) else None

    def account(self) -> list[tuple[str, str, str]]:
        """A table of what happened: each row has a subject, our finding and the paper's."""
        overruled, last = self.overruled, self.ticks.iloc[len(self.replannings) - 1]
        first = "never" if self.first_intervention is None else f"{self.first_intervention:.3f} s"
        forced = "a forced speed-up" if last["speed"] > last["request"] else "a forced slow-down"
        ending = forced if last.name in overruled.index else "as requested"
        speeds = f"speed {last['speed']:.2f} for a request of {last['request']:.2f}"
        share = len(overruled) / len(self.replannings)
        duration = f"{len(self.ticks) * TICK:.3f} s (nominal {self.nominal_duration:g} s)"
        return [
            ("First intervention", first, "near 0.4 s"),
            ("Request overruled", f"on {share:.0%} of ticks", "on many occasions"),
            ("The step ends", f"{ending}: {speeds}", "a forced speed-up"),
            ("Step duration", duration, "not given"),
        ]


def run_step(
    problem: Problem,
    nominal_duration: float,
    method: str = "bisection",
    amplitude: float = 0.5,
    period: float = 0.2,
) -> StepRun:
    """Replan one step at 1 kHz, each time from the last plan, at 1 + amplitude sin(2πt/period)."""
    if not abs(amplitude) <= 0.95:
        raise ConfigError(f"amplitude must be from -0.95 to 0.95, not {amplitude}")
    if not 0.01 <= period <= 100.0:
        raise ConfigError(f"period must be from 0.01 to 100 s, not {period}")
    if not _FREEZE < nominal_duration <= 5.0:
        raise ConfigError(f"nominal_duration must be from {_FREEZE} to 5 s, not {nominal_duration}")

    ticks, feasible, searched, replannings = [], [], [], []
    path_left = time_left = nominal_duration  # s at nominal speed, and s at the speed chosen
    for tick in range(round(_LONGEST / TICK)):
        time = tick * TICK
        request = 1.0 + amplitude * math.sin(2 * math.pi * time / period)
        if time_left > _FREEZE:
            replannings.append(Replanning(problem, path_left / request, time_left))
            for low, high in feasible_durations(problem):
                feasible.append((time, path_left / high, path_left / low if low else math.inf))
            if tick % _SEARCH_EVERY == 0:
                searched += [(time, speed) for speed in _search_speeds(problem, path_left)]
            plan = replan(problem, path_left / request, method, guess=time_left)  # type: ignore[arg-type]
            com, velocity = plan.com(TICK).tolist(), plan.com_velocity(TICK).tolist()
            problem = replace(problem, com=com, com_velocity=velocity)
            time_left = plan.duration
        speed = path_left / time_left
        ticks.append((time, request, speed))
        path_left, time_left = path_left - speed * TICK, time_left - TICK
        if time_left < 1e-9:
            break
    return StepRun(
        pd.DataFrame(ticks, columns=["time", "request", "speed"]),
        pd.DataFrame(feasible, columns=["time", "slowest", "fastest"]),
        pd.DataFrame(searched, columns=["time", "speed"]),
        replannings,
        nominal_duration,
    )


def _search_speeds(problem: Problem, path_left: float) -> list[float]:
    program = HoldQP(problem.omega, problem.axes[0], problem.axes[-1], _NODES)
    found = []
    for speed in _SEARCH_SPEEDS.tolist():
        program.set_duration(path_left / speed)
        if program.solve() is not None:
            found.append(speed)
    return found
