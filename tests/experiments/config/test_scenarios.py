import itertools
import tracemalloc
from fractions import Fraction

import numpy as np
import pytest
from scipy.stats import kstest

from experiments import Config
from sim.scenario import Scenario


def waves(**settings):
    return [(s.magnitude, s.duration, s.start) for s in Config(**settings).scenarios()]


@pytest.mark.parametrize(("gait", "support"), [("standard", "0.8"), ("brisk", "0.6")])
def test_the_paper_grid_is_the_protocols_in_exact_arithmetic(gait, support):
    expected = {
        (m / 10, d / 10, s / 100)
        for m, d, s in itertools.product(range(1, 21), range(1, 11), range(0, 100, 3))
        if Fraction(s, 100) + Fraction(m * d, 100) / Fraction(support) <= 1
    }
    found = waves(gait=gait)
    assert set(found) == expected
    assert len(found) == len(expected)
    assert [start for *_, start in found] == sorted(start for *_, start in found)


def test_the_default_is_the_papers_2904():
    assert len(Config().scenarios()) == 2904


def test_the_quick_grid_is_a_subset_spread_over_all_axes():
    quick = waves(grid="quick")
    assert len(quick) == 103
    assert set(quick) < set(waves())
    assert [len(set(axis)) for axis in zip(*quick, strict=True)] == [7, 5, 7]


def test_further_axes_multiply_the_grid():
    grid = {
        "name": "none",
        "friction": [1.0, 0.5],
        "push_force": {"low": 0, "high": 25, "step": 10},
    }
    found = [(s.friction, s.push_force) for s in Config(grid=grid).scenarios()]
    assert found == list(itertools.product([1.0, 0.5], [0, 10, 20]))


def test_one_at_a_time_leaves_the_other_axes_at_their_first_value():
    axes = {"friction": [1.0, 0.5, 0.3], "mass_error": np.array([0.0, 0.1])}
    scenarios = Config(grid={"name": "none", "one_at_a_time": True, **axes}).scenarios()
    found = sorted((s.friction, s.mass_error) for s in scenarios)
    assert found == [(0.3, 0.0), (0.5, 0.0), (1.0, 0.0), (1.0, 0.1)]


def test_the_rule_can_be_lifted():
    assert len(waves(grid={"within_step": False})) == 20 * 10 * 34


def test_axes_that_a_request_does_not_use_make_no_repeats():
    trace = {"time": [0, 1], "speed": [1, 0.5]}
    config = Config(grid={"name": "quick", "request": ["stop", "trace", "sine"]}, trace=trace)
    kinds = [scenario.request for scenario in config.scenarios()]
    assert [kinds.count(kind) for kind in ("stop", "trace", "sine")] == [5 * 7, 1, 103]
    assert len(set(config.scenarios())) == len(kinds)


def test_a_grid_near_the_limit_is_indexed_without_being_built():
    tracemalloc.start()
    scenarios = Config(planners=["naive"], grid={"seed": range(3000)}).scenarios()
    last = scenarios[len(scenarios) - 1]
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert (len(scenarios), last.seed, last.start) == (8_712_000, 2999, 0.96)
    assert peak < 5e6


FINE = {"low": 0, "high": 0.9, "step": 1e-4}


@pytest.mark.parametrize(
    "settings",
    [
        {"grid": {"seed": range(2000)}},  # over the limit only with two planners
        {"grid": {"magnitude": FINE, "duration": FINE, "start": FINE}},
        {"grid": {"magnitude": {"low": 0, "high": 2, "step": 1e-9}}},
        {"grid": dict.fromkeys(["mass_error", "push_start", "sensor_bias", "push_force"], FINE)},
        {"grid": "paper", "random": {"count": 10_000}},
    ],
)
def test_a_sweep_past_the_limit_is_refused(settings):
    with pytest.raises(ValueError, match="10,000,000"):
        Config(**settings)


DRAWS = {
    "count": 500,
    "seed": 3,
    "magnitude": {"low": 0.1, "high": 2},
    "duration": {"low": 0.1, "high": 1},
    "start": {"low": 0, "high": 1},
    "request": ["square", "sine"],
    "sensor_delay": 0.005,
}


def test_draws_are_uniform_independent_and_seeded_apart():
    drawn = list(Config(random=DRAWS).scenarios())
    magnitudes, starts = np.array([(s.magnitude, s.start) for s in drawn]).T
    assert len({scenario.seed for scenario in drawn}) == 500
    assert kstest(magnitudes, "uniform", (0.1, 1.9)).pvalue > 0.01
    assert abs(np.corrcoef(magnitudes, starts)[0, 1]) < 0.15
    assert 200 < sum(scenario.request == "sine" for scenario in drawn) < 300
    assert {scenario.sensor_delay for scenario in drawn} == {0.005}


def test_a_draw_depends_on_its_seed_but_not_on_the_count_or_other_keys():
    more = DRAWS | {"count": 600, "friction": {"low": 0.5, "high": 1}}
    assert waves(random=more)[:500] == waves(random=DRAWS)
    assert not set(waves(random=DRAWS | {"seed": 4})) & set(waves(random=DRAWS))


def test_draws_can_keep_the_protocols_rule():
    def ends(**rule):
        return [s + m * d / 0.6 for m, d, s in waves(gait="brisk", random=DRAWS | rule)]

    assert 0.99 < max(ends(within_step=True)) <= 1 + 1e-9 < max(ends())


def test_each_draw_is_run_at_each_grid_point():
    scenarios = Config(random=DRAWS | {"count": 2}, grid={"mass_error": [0, 0.1]}).scenarios()
    assert len(scenarios) == 4
    assert scenarios[1] == Scenario(**dict(scenarios[0]) | {"mass_error": 0.1})


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"grid": {"magnitude": 2, "duration": 1}}, "no scenario"),
        ({"grid": "quick", "random": DRAWS}, "magnitude is in both"),
        ({"random": DRAWS | {"start": 1.0, "within_step": True}}, "under 1%"),
        ({"grid": {"request": "trace"}}, "needs trace"),
        ({"grid": {"friction": [1, 1.0]}}, "listed twice"),
        ({"grid": {"friction": []}}, "empty"),
        ({"random": {"count": 1, "friction": {"low": 1, "high": 0.5}}}, "above high"),
    ],
)
def test_scenarios_that_make_no_sense_are_refused(settings, message):
    with pytest.raises(ValueError, match=message):
        Config(**settings)
