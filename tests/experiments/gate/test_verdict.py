import pytest

from experiments.gate.runner import with_noise
from experiments.gate.text import failures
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
