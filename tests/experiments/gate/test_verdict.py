import copy
import json
import pickle
from math import nan

import pytest

from experiments.gate.baseline import Baseline, read_baseline
from experiments.gate.calibration import calibrate
from experiments.gate.runner import with_noise
from experiments.gate.text import failures, verdict_text
from experiments.gate.verdict import judge


def test_fresh_noise_passes_although_it_flips_outcomes(toy, baseline):
    for seed in range(100, 110):
        verdict = judge(baseline, toy()(with_noise(baseline.cases(["toy"]), seed)), {}, {})
        assert verdict.passed and len(verdict.worse) > 0


@pytest.mark.parametrize(
    ("change", "failed"),
    [
        ({}, []),
        ({"strength": 1.5, "granted": 0.9}, []),
        ({"fall_load": 10}, []),  # more stumbles, but each was a fall
        ({"fall_load": 1.5}, ["toy on falls"]),
        ({"strength": 0.8, "fall_load": 2.5, "dcm_error": 0.008}, ["toy on unsafe"]),
        ({"granted": 0.78}, ["toy on compliance"]),
        ({"carried": 0.68}, ["toy on delivered"]),  # while it claims the same compliance
        ({"dcm_error": 0.011}, ["toy on DCM error"]),
        ({"errs_at": 2}, ["toy on errors"]),  # fewer falls, but each is now an error
    ],
)
def test_each_kind_of_regression_fails_and_no_improvement_does(toy, baseline, change, failed):
    verdict = judge(baseline, toy(**change)(baseline.cases(["toy"])), {}, {})
    assert failures(verdict) == failed
    assert verdict.passed == (not failed)


@pytest.mark.parametrize("column", ["refused", "undelivered", "peak_dcm_error"])
def test_a_measure_that_went_missing_is_no_pass(toy, baseline, column):
    verdict = judge(baseline, toy()(baseline.cases(["toy"])).assign(**{column: nan}), {}, {})
    assert not verdict.passed and not verdict.regression
    assert "NOT MEASURED" in verdict_text(verdict, None) and "No verdict" in verdict_text(
        verdict, None
    )


@pytest.mark.parametrize("duplicate", [copy.deepcopy, lambda x: pickle.loads(pickle.dumps(x))])
def test_a_baseline_and_a_verdict_survive_copying(toy, baseline, duplicate):
    assert duplicate(baseline) == baseline
    verdict = judge(baseline, toy(fall_load=1.5)(baseline.cases(["toy"])), {}, {})
    assert verdict_text(duplicate(verdict), None) == verdict_text(verdict, None)


def test_a_baseline_from_before_delivered_judges_the_rest_and_says_so(toy, baseline, tmp_path):
    stored = baseline.model_dump(mode="json", exclude={"needs"})
    part = stored["planners"]["toy"]
    part["runs"] = [run[:11] for run in part["runs"]]
    del part["allowed"]["requests.delivered"], part["noise"]["requests.delivered"]
    stored |= {"format": 1, "columns": stored["columns"][:11]}
    (tmp_path / "old.json").write_text(json.dumps(stored))
    old = read_baseline(tmp_path / "old.json")
    same, worse = (judge(old, toy(granted=g)(old.cases(["toy"])), {}, {}) for g in (0.8, 0.7))
    assert same.passed and failures(worse) == ["toy on compliance"]
    assert "Not judged for toy, since the baseline has no values: delivered." in verdict_text(
        same, None
    )


def test_delivered_is_judged_for_a_controller_that_reports_nothing(toy):
    def silent(**change):
        unreported = dict.fromkeys(["stumble", "refused", "requested", "peak_dcm_error"], nan)
        return lambda cases: toy(**change)(cases).assign(**unreported)

    baseline = Baseline(versions={}, settings={}, planners=calibrate(["toy"], 0.8, silent(), str))
    verdicts = (
        judge(baseline, silent(carried=c)(baseline.cases(["toy"])), {}, {}) for c in (0.7, 0)
    )
    assert [failures(verdict) for verdict in verdicts] == [[], ["toy on delivered"]]
