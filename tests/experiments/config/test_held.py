"""Held speeds, and the choice of the step in which a disturbance begins."""

from collections import Counter
from pathlib import Path

import pytest

from exowalk import Config, Scenario, load_config, run_sweep, run_walk
from experiments.commands.overrides import configure

CONFIGS = Path(__file__).parents[3] / "results/configs"


@pytest.mark.parametrize(
    "config", [lambda: Config(grid="held"), lambda: configure(None, grid="held")]
)
def test_the_held_grid_is_the_protocols(config):
    expected = {
        Scenario(request="hold", magnitude=tenths / 10, start=start)
        for tenths in range(2, 21)
        for start in (0.15, 0.5, 0.85)
    }
    assert (set(config().scenarios()), len(config().scenarios())) == (expected, 57)
    assert (config().seconds, config().replace(seconds=12).seconds) == (20, 12)


def test_a_hold_among_other_requests_has_no_duration_and_no_step_to_end_in():
    grid = {"request": ["hold", "square"], "magnitude": 2.0, "duration": [0.1, 0.9], "start": 0.5}
    found = [(one.request, one.duration) for one in Config(grid=grid).scenarios()]
    assert found == [("hold", 0), ("square", 0.1)]


@pytest.mark.parametrize(("name", "speed"), [("held-slow", 0.5), ("held-fast", 1.5)])
def test_the_held_draws_are_the_realistic_ones_with_another_request(name, speed):
    config, realistic = load_config(CONFIGS / f"{name}.toml"), Config(grid="realistic")
    held = {"request": "hold", "magnitude": speed, "duration": 0.0}
    expected = [realistic.scenarios()[row].model_copy(update=held) for row in range(200)]
    assert list(config.scenarios()) == expected
    assert (config.machine, config.gait, config.seconds) == ("faithful", realistic.gait, 20)


def test_the_disturbed_step_is_an_axis_and_each_is_drawn_as_often():
    grid = {"name": "none", "disturbed_step": {"low": 3, "high": 6, "step": 1}}
    assert [one.disturbed_step for one in Config(grid=grid).scenarios()] == [3, 4, 5, 6]
    draws = Config(random={"count": 900, "disturbed_step": {"low": 3, "high": 5}}).scenarios()
    counts = Counter(one.disturbed_step for one in draws)
    assert counts == pytest.approx({3: 300, 4: 300, 5: 300}, abs=45)  # three standard deviations


def test_a_run_that_ends_before_the_disturbed_step_is_refused(tmp_path):
    with pytest.raises(ValueError, match="ends before its disturbance begins"):
        run_sweep(Config(grid={"name": "held", "disturbed_step": [3, 30]}), tmp_path)
    with pytest.raises(ValueError, match="ends before its disturbance begins"):
        run_walk(Scenario(request="hold", magnitude=1.1), config=Config(seconds=2))
