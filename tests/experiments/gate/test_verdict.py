import copy
import pickle
from math import nan

import pytest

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
        ({"dcm_error": 0.011}, ["toy on DCM error"]),
        ({"errs_at": 2}, ["toy on errors"]),  # fewer falls, but each is now an error
    ],
)
def test_each_kind_of_regression_fails_and_no_improvement_does(toy, baseline, change, failed):
    verdict = judge(baseline, toy(**change)(baseline.cases(["toy"])), {}, {})
    assert failures(verdict) == failed
    assert verdict.passed == (not failed)


@pytest.mark.parametrize("column", ["refused", "peak_dcm_error"])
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
