"""What a controller says of itself never improves its row, and an honest one is believed."""

import math
from pathlib import Path

import numpy as np
import pytest

from controllers import GAITS
from sim import Scenario, Setup, Simulator

REPORTERS = Path(__file__).with_name("reporters.py")
STUMBLES = Scenario(magnitude=0.5, duration=0.6, start=0.6)  # if it is obeyed
FALLS = Scenario(magnitude=0.2, duration=0.6, start=0.0)
SLIGHT = Scenario(magnitude=0.9, duration=0.2, start=0.3)


def run(scenario, kind="Player", seconds=7, **options):
    setup = Setup(planner=f"{REPORTERS}:{kind}", options=options, seconds=seconds)
    return Simulator(setup).run(scenario)


def test_the_honest_reports_are_believed():
    obedient, deaf = run(STUMBLES), run(STUMBLES, follows=0.0)
    assert (obedient.outcome, obedient.stumble, deaf.stumble) == ("success", 1, 0)
    assert obedient.compliance > 0.99 and deaf.compliance == 0 == pytest.approx(deaf.delivered)


@pytest.mark.parametrize(
    ("scenario", "options", "words"),
    [
        (STUMBLES, {"report": "echo", "follows": 0.0}, "speed and the reported phase differ"),
        (SLIGHT, {"report": "echo", "follows": 0.0}, "moved as it does with no request"),
        (STUMBLES, {"report": "double"}, "jumped back"),
        (STUMBLES, {"report": "late"}, "jumped back"),
        (STUMBLES, {"kind": "Liar", "lie": "clock", "follows": 0.0}, "no swing was reported"),
        (SLIGHT, {"kind": "Liar", "lie": "clock", "follows": 0.0}, "as it does with no request"),
        (STUMBLES, {"kind": "Liar", "lie": "blink"}, "jumped back"),
        (STUMBLES, {"kind": "Liar", "lie": "landing"}, "report is false"),
        (STUMBLES, {"kind": "Liar", "lie": "mute"}, "3 footfalls came in one reported step"),
        (Scenario(), {"kind": "Liar", "lie": "frozen"}, "3 footfalls came in one reported step"),
        (Scenario(), {"kind": "Liar", "lie": "mirror"}, "reported as the stance foot kept"),
    ],
)
def test_a_false_report_is_an_error_that_says_how(scenario, options, words):
    result = run(scenario, **options)
    assert (result.outcome, result.error_kind) == ("error", "report") and words in result.cause
    assert math.isnan(result.compliance) and math.isnan(result.delivered)


def test_a_false_report_does_not_take_a_fall_out_of_the_fall_rate():
    honest, lying = run(FALLS), run(FALLS, report="double")
    assert honest.outcome == lying.outcome == "fall" and honest.fall_time == lying.fall_time
    assert "report is false" in lying.cause and math.isnan(lying.compliance)


def test_reports_that_begin_after_the_trouble_judge_nothing():
    result = run(STUMBLES, "Liar", lie="tardy")
    assert (result.outcome, result.stumble, result.settled) == ("success", None, None)
    assert math.isnan(result.compliance) and math.isfinite(result.delivered)


@pytest.mark.parametrize("planner", ["naive", "replan", "guarded"])
def test_the_built_in_planners_are_never_flagged_in_rough_runs(planner):
    random, simulator = np.random.default_rng(5), Simulator(Setup(planner=planner, seconds=6))
    results = [
        simulator.run(
            Scenario(
                request=random.choice(["square", "stop", "hold", "random"]),
                magnitude=random.uniform(0.1, 2.2),
                duration=random.uniform(0.2, 2.5),
                start=random.uniform(),
                push_force=random.uniform(0, 500),
                push_direction=random.uniform(0, 360),
                disturbed_step=random.integers(2, 5),
            )
        )
        for _ in range(8)
    ]
    assert any(result.outcome == "fall" or result.stumble for result in results)
    assert not [r.cause for r in results if r.outcome == "error" or "report" in r.cause]


def test_an_honest_planner_that_hops_after_a_rush_is_not_flagged():
    result = Simulator(Setup(planner="naive")).run(
        Scenario(magnitude=2.75, duration=0.4, start=0.75)
    )
    assert result.outcome != "error" and result.cause and "report" not in result.cause


def test_an_honest_planner_whose_legs_are_thrown_in_a_collapse_is_not_flagged():
    rough = {"mass_error": -0.139, "friction": 0.407, "slope": 0.0236, "start": 0.27}
    simulator = Simulator(Setup(planner="naive", gait=GAITS["brisk"], seconds=5))
    for speed in (2.5, 2.75, 2.95):
        result = simulator.run(Scenario(request="hold", magnitude=speed, **rough))
        assert result.outcome == "fall" and "report" not in result.cause and result.compliance == 1
