"""The protocol's rates, their intervals, and the exact paired test."""

from math import isfinite
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from scipy.special import bdtr, betaincinv

CONFIDENCE = 0.95
OUTCOMES = ("success", "fall", "stalled", "error")
STATES = ("error", "fall", "stalled", "stumble", "success")  # gravest first

_MEANS = (
    *("peak_dcm_error", "cop_edge_share", "peak_torque"),
    *("peak_joint_speed", "peak_foot_force", "saturated_time", "overruled_time"),
)
_WORST = {"worst_joint_speed": "peak_joint_speed", "worst_foot_force": "peak_foot_force"}


def events(runs: pd.DataFrame) -> pd.DataFrame:
    """What each run counts as: the boolean columns success, fall, stumble, unsafe, safe, error,
    and unjudged for a success in which stumbles could not be told.
    """
    unknown = runs["outcome"][~runs["outcome"].isin(OUTCOMES)]
    if len(unknown):
        raise ValueError(f"the outcome {unknown.iloc[0]!r} is not one of {', '.join(OUTCOMES)}")
    success = runs["outcome"] == "success"
    fall = runs["outcome"].isin(["fall", "stalled"])
    stumble = success & (runs["stumble"] == 1)
    return pd.DataFrame(
        {
            "success": success,
            "fall": fall,
            "stumble": stumble,
            "unsafe": fall | stumble,
            "safe": success & (runs["stumble"] == 0),
            "unjudged": success & runs["stumble"].isna(),
            "error": runs["outcome"] == "error",
        }
    )


def is_unfitted(runs: pd.DataFrame) -> pd.Series:
    """The `error` rows of patients whom no gait fits, which are no fault of the controller's."""
    return runs.get("error_kind", pd.Series("", runs.index)) == "no_gait"


def states(runs: pd.DataFrame) -> NDArray[np.intp]:
    """Each run's place in `STATES`: its outcome, with stumbles told from clean successes."""
    names = np.where(events(runs)["stumble"], "stumble", runs["outcome"])
    return pd.Index(STATES).get_indexer(names)


def rates(runs: pd.DataFrame) -> dict[str, dict[str, Any]]:
    """Each planner's counts, rates and means, ready for JSON; None where there is no value.

    A stalled run is a fall. Runs that ended in an error are counted under `errors` or
    `unfitted` and left out of everything else but `runs`, so that they cannot pass for runs
    without a fall.
    """
    groups = runs.groupby("planner", sort=False, observed=True)
    return {str(planner): pooled_rates(rows) for planner, rows in groups}


def pooled_rates(runs: pd.DataFrame) -> dict[str, Any]:
    """One entry of `rates`, over all the rows given."""
    happened = events(runs)
    judged = runs[~happened["error"].to_numpy()]
    counts = {event: int(happened[event].sum()) for event in ("fall", "stumble", "unsafe")}
    unfitted = int(is_unfitted(runs).sum())
    summary: dict[str, Any] = {
        "runs": len(runs),
        "errors": len(runs) - len(judged) - unfitted,
        "unfitted": unfitted,
        "falls": counts["fall"],
        "stalled": int((runs["outcome"] == "stalled").sum()),
        "stumbles": counts["stumble"],
        "unsafe": counts["unsafe"],
    }
    for event, count in counts.items():
        bounds = [float(bound) for bound in interval(count, len(judged))]
        summary[f"{event}_rate"] = count / len(judged) if len(judged) else None
        summary[f"{event}_interval"] = bounds if len(judged) else None
    if happened["unjudged"].any():
        unknown = ("stumbles", "stumble_rate", "stumble_interval", "unsafe_rate", "unsafe_interval")
        summary |= dict.fromkeys((*unknown, "unsafe"))
    summary["compliance"] = compliance(judged)
    summary["pace_error"] = _finite(judged["pace_error"].mean())
    # A falling robot's DCM runs away, which would drown the figures of those that walk.
    upright = runs[happened["success"].to_numpy()]
    for metric in _MEANS:
        summary[metric] = _finite(upright[metric].mean()) if metric in runs else None
    for worst, metric in _WORST.items():
        summary[worst] = _finite(upright[metric].max()) if metric in runs else None
    joints = upright["saturated_joint"] if "saturated_joint" in runs else pd.Series()
    summary["saturated_joint"] = next(iter(joints[joints != ""].mode()), None)
    # A run that ends before it has settled may be in the middle of a fall.
    settled = upright["settled"].dropna() if "settled" in runs else []
    summary["unsettled"] = len(settled) - int(sum(settled)) if len(settled) else None
    return summary


def compliance(runs: pd.DataFrame) -> float | None:
    """1 − Σ refused / Σ requested: a large request weighs more than a small one."""
    measured = runs[["refused", "requested"]].dropna()
    requested = measured["requested"].sum()
    return float(1 - measured["refused"].sum() / requested) if requested > 0 else None


def interval(count: ArrayLike, runs: ArrayLike) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The exact (Clopper–Pearson) 95% interval of the rate `count / runs`."""
    hits = np.asarray(count, dtype=float)
    misses = np.asarray(runs, dtype=float) - hits
    tail = (1 - CONFIDENCE) / 2
    low = np.where(hits > 0, betaincinv(hits, misses + 1, tail), 0.0)
    high = np.where(misses > 0, betaincinv(hits + 1, misses, 1 - tail), 1.0)
    return low, high


def paired_test(worse: int, better: int) -> float:
    """McNemar's exact two-sided p-value, from the pairs that flipped each way."""
    if worse == better:
        return 1.0
    return min(1.0, 2 * float(bdtr(min(worse, better), worse + better, 0.5)))


def _finite(value: float) -> float | None:
    return float(value) if isfinite(value) else None
