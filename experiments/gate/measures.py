"""What the gate measures, and how much of a change it lets pass."""

from collections.abc import Iterator, Sequence
from math import floor, nan, sqrt
from typing import NamedTuple

import numpy as np
import pandas as pd

from experiments.comparison.measures import MEASURES, Size, loss, paired_measures
from experiments.gate.baseline import RAYS
from experiments.store.statistics import events, states

COUNTS = {"falls": "fall", "unsafe": "unsafe"}  # measure: the event that it counts
LABELS = {name: name for name in COUNTS} | {name: own.label for name, own in MEASURES.items()}

# The losses that pass even if no noise was seen. A ray's runs lie at an edge, where any change
# flips a few; a condition's have room to spare.
_LEAST_FLIPS_ON_RAYS = 2
_LEAST_FLIPS = {"falls": 0, "unsafe": 1}
_LEAST_LOSS = {
    "compliance": 0.02,  # these two are differences, and the rest are shares of the value and floor
    "delivered": 0.03,
    "dcm_error": 0.07,
    "excess_tilt": 0.1,
    "foot_force": 0.05,
    "joint_speed": 0.08,
    "saturated_time": 0.25,
    "torque_roughness": 0.1,
    "speed_jump": 0.25,
}
# With real sensors the weight wavers between the feet, which can add a footfall or move one.
_LEAST_LOSS_OF_KEY = {"mixed.delivered": 0.25}
_NEEDS_TWIN = ("delivered", "excess_tilt")  # so one run may lack them because its twin fell
# Noise is slight if it raises no more than this share of the thresholds by over a quarter.
_MOST_RAISED = 0.1


class Change(NamedTuple):
    """One measure, on one group of a planner's runs."""

    group: str
    measure: str  # one of LABELS
    old: float
    new: float  # NaN if the new runs lack it
    flips: int = 0  # for a count, the number of scenarios that changed in either direction
    worst: int = -1  # the index of the new run that lost most, if there is one
    worst_old: float = nan  # that run's own values, but for a count
    worst_new: float = nan

    @property
    def key(self) -> str:
        return f"{self.group}.{self.measure}"

    @property
    def loss(self) -> float:
        """Positive if the new value is worse."""
        return loss(self.measure, self.old, self.new)


def changes(old: pd.DataFrame, new: pd.DataFrame) -> Iterator[Change]:
    """The measures of a baseline's runs of one planner, and of the same scenarios run again.

    The continuous ones are taken on the runs that were safe in the baseline and stay up now.
    """
    old = old.set_axis(new.index)
    before, after = events(old), events(new)
    counts = {"falls": "fall"} if before["unjudged"].any() else COUNTS  # if it has no phase
    after["unsafe"] |= after["unjudged"]  # its stumbles can no longer be detected
    drop = pd.Series(states(old) - states(new), new.index)
    for group in old["group"].unique():
        rows = old["group"] == group
        for measure, event in counts.items():
            had, has = before[event] & rows, after[event] & rows
            place = int(drop[has & ~had].idxmax()) if (has & ~had).any() else -1
            yield Change(group, measure, had.sum(), has.sum(), int((had != has).sum()), place)
        rows &= ~before["unsafe"] & after["success"]
        was, now = old[rows], new[rows]
        found = dict(paired_measures(was, now))
        for name, due in paired_measures(was, was):
            own = found.get(name)
            if own is None or (own.pairs < due.pairs and name not in _NEEDS_TWIN):
                yield Change(group, name, due.old, nan)
            else:
                worst = int(now.index[own.worst]), own.worst_old, own.worst_new
                yield Change(group, name, own.old, own.new, 0, *worst)


def noise_of(repeats: Sequence[Change]) -> list[float]:
    """What each repeat under noise did to one measure: its flips, or else its loss."""
    return [change.flips if change.measure in COUNTS else change.loss for change in repeats]


def allowance(repeats: Sequence[Change]) -> float:
    """The largest loss that passes, from what noise alone did to one measure.

    If n scenarios flip, each as likely one way as the other, their net has a spread of √n.
    """
    noise, least = noise_of(repeats), _least(repeats[0])
    if repeats[0].measure in COUNTS:
        return floor(least + 3 * sqrt(np.mean(noise)))
    return least + 4 * sqrt(np.mean(np.square(noise)))


def is_slight(noise: Sequence[Change]) -> bool:
    """Whether noise flipped no run and moved few measures. More repeats would then add little."""
    raised = [allowance([change]) > 1.25 * _least(change) for change in noise]
    return not any(change.flips for change in noise) and sum(raised) <= _MOST_RAISED * len(raised)


def _least(change: Change) -> float:
    if change.measure in COUNTS:
        return _LEAST_FLIPS_ON_RAYS if change.group in RAYS else _LEAST_FLIPS[change.measure]
    measure = MEASURES[change.measure]
    size = change.old + measure.floor if isinstance(measure, Size) else 1.0
    return _LEAST_LOSS_OF_KEY.get(change.key, _LEAST_LOSS[change.measure]) * size
