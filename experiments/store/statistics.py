"""The protocol's rates, their intervals, and the exact paired test."""

from math import isfinite
from typing import Any, get_args

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from experiments.store.migrations import migrated
from models.errors import ResultsError
from sim.result import Outcome

CONFIDENCE = 0.95
OUTCOMES = get_args(Outcome)
STATES = ("error", "fall", "stalled", "stumble", "success")  # gravest first

_MEANS = (
    *("peak_dcm_error", "cop_edge_share", "peak_torque"),
    *("peak_joint_speed", "peak_foot_force", "saturated_time", "overruled_time"),
    *("excess_tilt", "torque_roughness", "speed_jump", "resisted_work", "peak_effort"),
)
_WORST = {  # the greatest size of these columns, whatever its sign
    "worst_joint_speed": "peak_joint_speed",
    "worst_foot_force": "peak_foot_force",
    "worst_drift": "drift",
    "worst_turn": "turn",
}


def events(runs: pd.DataFrame) -> pd.DataFrame:
    """What each run counts as, in boolean columns.

    They are success, fall, stumble, unsafe, safe, error and unjudged. An unjudged run is a success
    whose controller reported no phase, so that a stumble could not be detected.
    """
    unknown = runs["outcome"][~runs["outcome"].isin(OUTCOMES)]
    if len(unknown):
        raise ResultsError(f"the outcome {unknown.iloc[0]!r} is not one of {', '.join(OUTCOMES)}")
    success = runs["outcome"] == "success"
    fall = runs["outcome"].isin(["fall", "stalled"])
    stumble = success & (runs["stumble"] == 1)
    happened = pd.DataFrame({"success": success, "fall": fall, "stumble": stumble})
    return happened.assign(
        unsafe=fall | stumble,
        safe=success & (runs["stumble"] == 0),
        unjudged=success & runs["stumble"].isna(),
        error=runs["outcome"] == "error",
    )


def is_unfitted(runs: pd.DataFrame) -> pd.Series:
    """The `error` rows of patients whom no gait fits, which are no fault of the controller's."""
    return migrated(runs)["error_kind"] == "no_gait"


def states(runs: pd.DataFrame) -> NDArray[np.intp]:
    """Each run's place in `STATES`: its outcome, with stumbles told from clean successes."""
    names = np.where(events(runs)["stumble"], "stumble", runs["outcome"])
    return pd.Index(STATES).get_indexer(names)


def rates(runs: pd.DataFrame) -> dict[str, dict[str, Any]]:
    """Summarise each planner's runs, as `summary.json` does.

    A stalled run counts as a fall. A run that ended in an error is counted under `errors`, or under
    `unfitted` if no gait fits its patient. It is left out of everything else but `runs`, so that
    it cannot pass for a run without a fall.

    Args:
        runs: Any rows of `runs.csv`, such as `Results.runs` or a selection from it.

    Returns:
        For each planner its counts, its rates with their 95% intervals, and its mean measures, in
        JSON's types. `compliance` and `delivered` are pooled over the runs that have them, each
        weighted by the size of its request. A value that was not measured is None.

    Raises:
        ResultsError: A row has an unknown outcome.

    Examples:
        >>> import pandas as pd
        >>> runs = pd.DataFrame({"planner": "mine", "outcome": ["success", "fall"], "stumble": 0})
        >>> rates(runs)["mine"]["fall_rate"]
        0.5
    """
    groups = runs.groupby("planner", sort=False, observed=True)
    return {str(planner): pooled_rates(rows) for planner, rows in groups}


def pooled_rates(runs: pd.DataFrame) -> dict[str, Any]:
    """One entry of `rates`, over all the rows given."""
    runs, happened = migrated(runs), events(runs)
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
    summary["compliance"], summary["delivered"] = compliance(judged), delivered(judged)
    summary["pace_error"] = _finite(judged["pace_error"].mean())
    # Only successes count here: a falling robot's DCM error grows without bound.
    upright = runs[happened["success"].to_numpy()]
    for metric in _MEANS:
        summary[metric] = _finite(upright[metric].mean())
    for worst, metric in _WORST.items():
        summary[worst] = _finite(upright[metric].abs().max())
    joints = upright["saturated_joint"]
    summary["saturated_joint"] = next(iter(joints[joints != ""].mode()), None)
    # A run that ends before it has settled may be in the middle of a fall.
    settled = upright["settled"].dropna()
    summary["unsettled"] = len(settled) - int(sum(settled)) if len(settled) else None
    return summary


def compliance(runs: pd.DataFrame) -> float | None:
    """The share of the request that was commanded: 1 − Σ refused / Σ requested."""
    return _pooled_share(runs["refused"], runs["requested"])


def delivered(runs: pd.DataFrame) -> float | None:
    """The share of the request that the body carried out: 1 − Σ undelivered / Σ asked."""
    return _pooled_share(runs["undelivered"], runs["asked"])


def _pooled_share(missed: pd.Series, wanted: pd.Series) -> float | None:
    """Over the runs that have both values, so that a large request weighs more than a small one."""
    measured = missed.notna() & wanted.notna()
    total = wanted[measured].sum()
    return float(1 - missed[measured].sum() / total) if total > 0 else None


def interval(count: ArrayLike, runs: ArrayLike) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The exact (Clopper–Pearson) 95% interval of the rate `count / runs`."""
    from scipy.special import betaincinv  # slow to load, and a sweep can begin without it

    hits = np.asarray(count, dtype=float)
    misses = np.asarray(runs, dtype=float) - hits
    tail = (1 - CONFIDENCE) / 2
    low = np.where(hits > 0, betaincinv(hits, misses + 1, tail), 0.0)
    high = np.where(misses > 0, betaincinv(hits + 1, misses, 1 - tail), 1.0)
    return low, high


def paired_test(worse: int, better: int) -> float:
    """McNemar's exact two-sided p-value, from the pairs that flipped each way."""
    from scipy.special import bdtr

    if worse == better:
        return 1.0
    return min(1.0, 2 * float(bdtr(min(worse, better), worse + better, 0.5)))


def _finite(value: float) -> float | None:
    return float(value) if isfinite(value) else None
