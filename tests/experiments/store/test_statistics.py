import json
from math import comb, nan

import pandas as pd
import pytest
from scipy.stats import binomtest

from experiments.store.statistics import interval, paired_test, rates

COLUMNS = ["planner", "outcome", "stumble", "refused", "requested", "pace_error"]


def test_rates_follow_the_protocol():
    rows = [
        ("b", "success", 0, 0.0, 0.1, 0.0),
        ("b", "success", 1, 0.5, 0.9, 0.2),
        ("b", "fall", 0, 0.0, 0.0, 0.1),
        ("b", "stalled", 1, 0.0, 1.0, 0.5),
        ("b", "error", 0, 9.0, 9.0, 9.0),
        ("a", "success", 0, 0.0, 0.0, 0.0),
    ]
    found = rates(pd.DataFrame(rows, columns=COLUMNS))
    assert list(found) == ["b", "a"]
    expected = {"runs": 5, "errors": 1, "falls": 2, "stalled": 1, "stumbles": 1, "fall_rate": 0.5}
    expected |= {"stumble_rate": 0.25, "unsafe_rate": 0.75, "compliance": 0.75, "pace_error": 0.2}
    assert {key: found["b"][key] for key in expected} == pytest.approx(expected)
    assert found["a"]["compliance"] is None


def test_delivered_is_pooled_by_the_size_of_each_request_that_was_measured():
    runs = pd.DataFrame(
        {
            "planner": "a",
            "outcome": ["success", "success", "success", "fall"],
            "stumble": 0,
            "asked": [1.0, 3.0, nan, nan],
            "undelivered": [1.5, 0.5, nan, nan],
            "turn": [0.1, -0.3, 0.0, nan],
        }
    )
    found = rates(runs)["a"]
    assert (found["delivered"], found["worst_turn"], found["compliance"]) == (0.5, 0.3, None)
    assert rates(runs[2:])["a"]["delivered"] is None


def test_a_planner_that_only_errs_has_no_fall_rate():
    found = rates(pd.DataFrame([("a", "error", 0, nan, nan, nan)], columns=COLUMNS))
    assert json.loads(json.dumps(found, allow_nan=False))["a"]["fall_rate"] is None


def test_an_unknown_outcome_is_not_counted_as_anything():
    with pytest.raises(ValueError, match="'fell' is not one of"):
        rates(pd.DataFrame([("a", "fell", 0, 0, 0, 0)], columns=COLUMNS))


@pytest.mark.parametrize(("count", "runs"), [(0, 2904), (1, 1), (7, 20), (871, 2904)])
def test_intervals_are_clopper_pearson(count, runs):
    assert interval(count, runs) == pytest.approx(tuple(binomtest(count, runs).proportion_ci()))


@pytest.mark.parametrize(("worse", "better"), [(0, 0), (6, 0), (3, 3), (2, 9), (40, 61)])
def test_the_paired_test_counts_the_splits_that_are_as_uneven(worse, better):
    n = worse + better
    as_uneven = sum(comb(n, k) for k in range(n + 1) if abs(2 * k - n) >= abs(worse - better))
    assert paired_test(worse, better) == pytest.approx(as_uneven / 2**n)
