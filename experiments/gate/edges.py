"""Choose the gate's scenarios: pairs on either side of where a planner stops being safe.

Far from that edge no outcome changes unless the controller breaks altogether. Scenarios on its
safe side show a loss; those on its other side let a gain elsewhere make up for it.
"""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import product

import numpy as np

from experiments.gate.runner import Case, Run
from experiments.gate.search import Ray, bisect
from sim import Scenario

_STARTS = (0.0, 0.25, 0.5, 0.75)  # phase
_DURATIONS = (0.25, 0.5, 1.0, 1.5)  # in single supports
_EXTREME_SPEEDS = (0.0, 3.0)
_PUSH_STARTS = (0.1, 0.35, 0.6, 0.85)  # phase
_PUSH_DIRECTIONS = range(0, 360, 45)  # deg
_PUSH_FORCES = (20.0, 2000.0)  # N, searched in equal ratios to suit a robot of any size
_HALVINGS = 6


def edge_runs() -> tuple[int, int]:
    """For each planner: how many runs the search takes, and how many scenarios it keeps."""
    rays = len(list(_rays(1.0)))
    return _HALVINGS * rays, 1 + 2 * rays


def edge_cases(planners: Sequence[str], single_support: float, run: Run) -> list[Case]:
    """For each planner the undisturbed walk, and two scenarios on each ray, found by bisection."""
    searches = list(product(planners, _rays(single_support)))
    low, high = bisect(searches, _HALVINGS, run)
    # One step of clearance on each side keeps rounding errors from deciding most outcomes.
    # Where even the extreme is safe, a middling scenario says more than a second extreme one.
    step = 0.5**_HALVINGS
    inside = np.where(high == 1, 0.5, np.maximum(low - step, 0))
    outside = np.minimum(high + step, 1)
    cases = [Case(name, Scenario()) for name in planners]
    for (name, ray), *severities in zip(searches, inside, outside, strict=True):
        cases += [Case(name, ray.at(severity)) for severity in severities]
    return sorted(cases, key=lambda case: planners.index(case.planner))


def _rays(single_support: float) -> Iterator[Ray]:
    """Neighbouring rays alternate between the two edges, so each is met in all conditions."""
    edges = ("unsafe", "fall")
    for (i, start), (j, length) in product(enumerate(_STARTS), enumerate(_DURATIONS)):
        for extreme in _EXTREME_SPEEDS:
            at = partial(_request, start, length * single_support, extreme)
            yield Ray(at, edges[(i + j) % 2])
    for (i, start), (j, direction) in product(enumerate(_PUSH_STARTS), enumerate(_PUSH_DIRECTIONS)):
        yield Ray(partial(_push, start, direction), edges[(i + j) % 2])


def _request(start: float, duration: float, extreme: float, severity: float) -> Scenario:
    magnitude = 1 + severity * (extreme - 1)
    return Scenario(magnitude=round(magnitude, 3), duration=round(duration, 3), start=start)


def _push(start: float, direction: float, severity: float) -> Scenario:
    least, most = _PUSH_FORCES
    force = round(least * (most / least) ** severity)
    return Scenario(push_force=force, push_direction=direction, push_start=start)
