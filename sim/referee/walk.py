"""How the body walked, beside what it was asked: the evidence that outlasts a run."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from controllers.gait.nominal import FIRST_SUPPORT, NominalGait
from controllers.timing import TICK
from controllers.vectors import horizontal
from sim.referee.tally import Tally, Trail
from sim.wiring import Array, Views, Wiring, site_axis, site_position


class Walk(NamedTuple):
    """Positions and directions are horizontal, in the world's frame."""

    requests: Array  # the speed asked for on each tick; 1 is nominal
    pelvis: NDArray[np.complex128]  # m, on each tick
    footfalls: NDArray[np.void]  # of `Footfall`
    peak_tilt: float  # rad, of a loaded sole
    # At the end. The feet neither sway nor swivel with the phase, as the pelvis does.
    pelvis_heading: complex
    feet_heading: complex  # between the two soles' x axes
    feet_middle: complex  # m


def observe_walk(tally: Tally, trail: Trail, plant: Wiring, views: Views, requests: Array) -> Walk:
    """The walk up to now, which is as many ticks as there are `requests`."""
    return Walk(
        requests=requests,
        pelvis=trail.pelvis[: len(requests)],
        footfalls=np.asarray(trail.footfalls)[: tally.footfalls],
        peak_tilt=math.acos(max(tally.least_sole_cosine, -1.0)),
        pelvis_heading=horizontal(site_axis(views, plant.imu, 0)),
        feet_heading=sum(horizontal(site_axis(views, sole, 0)) for sole in plant.soles),
        feet_middle=sum(horizontal(site_position(views, sole)) for sole in plant.soles) / 2,
    )


def stall(walk: Walk, gait: NominalGait) -> str:
    """Why the walk has stalled, or nothing if it has not.

    It looks at the last stretch over which ∫min(v, 1) dt is one stride's time. Nothing is due
    before the middle of the first swing, so a very short run has a shorter stretch.
    """
    clock = TICK * np.minimum(walk.requests, 1.0).cumsum()  # s of the gait
    since = max(clock[-1] - gait.durations.sum(), FIRST_SUPPORT + gait.durations[1] / 2)
    if since >= clock[-1]:
        return ""
    first = int(np.searchsorted(clock, since, side="right")) - 1
    due = gait.speed * (clock[-1] - since)
    advance = along(walk.pelvis[-1] - walk.pelvis[first], walk.pelvis_heading)
    if advance >= due / 2:
        return ""
    return f"in its last stride the pelvis covered {advance:.2f} m of {due:.2f} m"


def along(vector: complex, direction: complex) -> float:
    """The component of a vector in a direction of any length. It also takes an array of vectors."""
    return (vector * direction.conjugate()).real / abs(direction)
