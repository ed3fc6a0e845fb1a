"""What the gate measures, and how much of a change noise can explain."""

from collections.abc import Iterator, Sequence
from math import floor, sqrt
from typing import NamedTuple

import numpy as np
import pandas as pd

from experiments.store.statistics import compliance, delivered, events

MEASURES = {  # each with its label
    "falls": "falls",
    "unsafe": "unsafe",
    "compliance": "compliance",
    "delivered": "delivered",
    "dcm_error": "DCM error",
}
COUNTS = {"falls": "fall", "unsafe": "unsafe"}  # measure: the event that it counts
_SHARES = ("compliance", "delivered")  # of the request, where more is better

# The losses that pass even if no noise was seen, since a few repeats cannot rule noise out.
_LEAST_FLIPS = 2
_LEAST_SHARE = 0.01
_LEAST_DCM_SHARE = 0.05


class Change(NamedTuple):
    """One measure, on one planner's requests or pushes."""

    group: str  # requests or pushes
    measure: str  # one of MEASURES
    old: float
    new: float
    flips: int = 0  # for a count, the number of scenarios that changed in either direction

    @property
    def key(self) -> str:
        return f"{self.group}.{self.measure}"

    @property
    def loss(self) -> float:
        """Positive if the new value is worse."""
        return self.old - self.new if self.measure in _SHARES else self.new - self.old


def changes(old: pd.DataFrame, new: pd.DataFrame) -> Iterator[Change]:
    """The measures of two frames that hold one planner's same scenarios, row by row.

    The shares and the DCM error are taken on the scenarios that are safe in both, so that they do
    not move merely because an outcome flipped.
    """
    old, new = old.reset_index(drop=True), new.reset_index(drop=True)
    before, after = events(old), events(new)
    if before["unjudged"].any():  # it never reported a phase, so there are only falls to count
        counts = {"falls": "fall"}
    else:  # a run whose stumbles can no longer be detected counts as unsafe
        counts, after["unsafe"] = COUNTS, after["unsafe"] | after["unjudged"]
    pushed = old["push_force"] > 0
    for group, rows in ("requests", ~pushed), ("pushes", pushed):
        for measure, event in counts.items():
            was, now = before[event][rows], after[event][rows]
            yield Change(group, measure, int(was.sum()), int(now.sum()), int((was != now).sum()))
        safe = rows & before["safe"] & after["safe"]
        granted, now_granted = compliance(old[safe]), compliance(new[safe])
        if granted is not None and now_granted is not None:
            yield Change(group, "compliance", granted, now_granted)
        # The feet show this also for a controller whose stumbles cannot be detected.
        both = rows & ~(before["unsafe"] | after["unsafe"])
        both &= old["undelivered"].notna() & new["undelivered"].notna()
        carried, now_carried = delivered(old[both]), delivered(new[both])
        if carried is not None and now_carried is not None:
            yield Change(group, "delivered", carried, now_carried)
        was = old["peak_dcm_error"][safe].dropna()
        now = new["peak_dcm_error"][was.index]
        if len(was) and now.notna().all():
            yield Change(group, "dcm_error", float(was.mean()), float(now.mean()))


def noise_of(repeats: Sequence[Change]) -> list[float]:
    """What each repeat under noise did to one measure: its flips, or else its loss."""
    return [change.flips if change.measure in COUNTS else change.loss for change in repeats]


def allowance(repeats: Sequence[Change]) -> float:
    """The largest loss that passes, from what noise alone did to one measure.

    If n scenarios flip, each as likely one way as the other, their net has a spread of √n.
    """
    noise, first = noise_of(repeats), repeats[0]
    if first.measure in COUNTS:
        return floor(_LEAST_FLIPS + 3 * sqrt(np.mean(noise)))
    least = _LEAST_SHARE if first.measure in _SHARES else _LEAST_DCM_SHARE * first.old
    return least + 4 * sqrt(np.mean(np.square(noise)))
