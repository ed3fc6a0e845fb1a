"""What a run costs, and whether one setting costs less than another by more than chance."""

from collections.abc import Mapping, Sequence
from math import isnan, nan
from typing import Any

import numpy as np
import pandas as pd
from scipy.stats import permutation_test

from experiments.comparison.verdict import judge
from experiments.config.cost import Cost
from experiments.store.statistics import CONFIDENCE

_WORST_DCM_ERROR = 0.2  # m; a larger one costs no more
_LEAST_ASKED = 0.1  # s; the missed share of a smaller request is mostly noise


def run_cost(row: Mapping[Any, Any], weights: Cost, seconds: float) -> float:
    """A run's weighted sum of terms from 0 to 1. It is NaN if no gait fits the patient.

    A term that was not measured counts as 1, so that no setting gains by falling, by ending in an
    error or by reporting less.
    """
    if row["error_kind"] == "no_gait":
        return nan
    run: dict[str, Any] = {name: nan if value is None else value for name, value in row.items()}
    if run["outcome"] == "success":
        missed = (
            0.0 if isnan(run["asked"]) else run["undelivered"] / max(run["asked"], _LEAST_ASKED)
        )
        terms = {
            "fall": 0.0,
            "early_fall": 0.0,
            "unsafe": run["stumble"],
            "undelivered": nan if isnan(run["excess_tilt"]) else missed,  # empty if its twin fell
            "dcm_error": run["peak_dcm_error"] / _WORST_DCM_ERROR,
            "torque": run["peak_torque"],
        }
    else:
        left = {"fall": 1.0 - run["fall_time"] / seconds, "stalled": 0.0}
        terms = {"early_fall": left.get(run["outcome"], nan)}
    # `fmin` takes the 1 in place of a NaN.
    return float(sum(w * np.fmin(terms.get(name, nan), 1.0).clip(0.0) for name, w in weights))


def compare_costs(
    old: pd.DataFrame, new: pd.DataFrame, draws: Sequence[int], weights: Cost, seconds: float
) -> dict[str, Any]:
    """What `compare` says of these paired runs, with their mean `cost` and whether `new` `gained`.

    It gained if it costs less by a two-sided sign-flip test at the 5% level, and `compare` finds no
    regression. `draws` numbers each pair's draw: runs of one draw are not independent, so they
    count as one.
    """
    sides = {
        side: [run_cost(row, weights, seconds) for row in runs.to_dict("records")]
        for side, runs in {"old": old, "new": new}.items()
    }
    costs = pd.DataFrame(sides).groupby(np.array(draws)).mean().dropna()
    changes = (costs["new"] - costs["old"]).to_numpy()
    p_value = 1.0
    if np.count_nonzero(changes) > 1:
        how = {"permutation_type": "samples", "batch": 100, "random_state": 0}
        p_value = float(permutation_test([changes[changes != 0]], np.mean, **how).pvalue)
    change = judge(old, new, None)
    gained = p_value < 1 - CONFIDENCE and changes.mean() < 0 and not change["regressions"]
    means = {side: float(costs[side].mean()) if len(costs) else None for side in sides}
    cost = means | {"draws": len(costs), "p_value": p_value}
    return change | {"cost": cost, "gained": bool(gained)}
