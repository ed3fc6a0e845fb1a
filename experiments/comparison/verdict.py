"""Whether a planner got worse, from its old and new runs of the same scenarios."""

from typing import Any

import pandas as pd

from experiments.store.statistics import CONFIDENCE, events, paired_test, pooled_rates

TESTED = ("fall", "stumble", "unsafe")
# Stumbles alone do not decide: a fall that becomes a stumble is an improvement.
_DECISIVE = ("fall", "unsafe")


def judge(old: pd.DataFrame, new: pd.DataFrame, max_loss: float | None) -> dict[str, Any]:
    """One entry of `Comparison.planners`. The rows are paired by their order."""
    before, after = (events(runs).reset_index(drop=True) for runs in (old, new))
    tests = {event: _test(event, before, after) for event in TESTED}
    regressions = [
        event
        for event in _DECISIVE
        if tests[event]["new_only"] > tests[event]["old_only"]
        and tests[event]["p_value"] < 1 - CONFIDENCE
    ]
    if after["error"].sum() > before["error"].sum():
        regressions.append("error")
    rates = {"old": pooled_rates(old), "new": pooled_rates(new)}
    was, now = (side["compliance"] for side in rates.values())
    loss = None if was is None or now is None else was - now
    if loss is not None and max_loss is not None and loss > max_loss:
        regressions.append("compliance")
    verdict = {"compliance_loss": loss, "tests": tests, "regressions": regressions}
    return {"pairs": len(old), **rates, **verdict}


def why_unjudged(change: dict[str, Any], max_loss: float | None) -> str:
    """Why a threshold cannot be judged on this entry of `planners`; empty if all can."""
    if not change["tests"]["fall"]["pairs"]:
        return "falls cannot be judged, since every pair of runs has an error"
    if max_loss is not None and change["compliance_loss"] is None:
        return "the compliance loss cannot be judged, since compliance was not measured"
    return ""


def _test(event: str, before: pd.DataFrame, after: pd.DataFrame) -> dict[str, Any]:
    """McNemar's test on the pairs in which both runs measured the event; no p-value if none did."""
    measured = pd.Series(True, before.index)
    for side in before, after:
        measured &= ~side["error"]
        if event != "fall" and side["unjudged"].any():
            # Of a controller that never reports its phase only the falls would be left.
            measured &= ~side["unjudged"] & (side["safe"] | side["stumble"]).any()
    more = int((measured & ~before[event] & after[event]).sum())
    fewer = int((measured & before[event] & ~after[event]).sum())
    p_value = paired_test(more, fewer) if measured.any() else None
    return {"pairs": int(measured.sum()), "new_only": more, "old_only": fewer, "p_value": p_value}
