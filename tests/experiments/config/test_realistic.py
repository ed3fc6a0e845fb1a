import tomllib
from pathlib import Path

import pytest

from exowalk import Config, load_config, load_results, run_sweep
from experiments.commands.overrides import configure
from experiments.config.config import read_config

TOP = Path(__file__).parents[3]


@pytest.mark.parametrize(
    "config",
    [
        lambda: Config(grid="realistic"),
        lambda: Config().replace(seconds=10).replace(grid="realistic"),
        lambda: Config(random={"count": 1000}).replace(grid="realistic"),
        lambda: read_config(None, {"grid": "realistic"}),
        lambda: configure(None, grid="realistic"),
        lambda: Config(**Config(grid="realistic").stored()),
    ],
)
def test_it_is_the_protocols_draws_however_it_is_asked_for(config):
    config = config()
    assert (config.machine, config.gait.name, len(config.scenarios())) == (
        "faithful",
        "gentle",
        1000,
    )
    mismatch = tomllib.loads((TOP / "results/configs/mismatch.toml").read_text())["random"]
    more = {
        "seed": 4242,
        "flexibility": {"low": 0.025, "high": 0.1},
        "flexibility_error": {"low": -0.2, "high": 0.2},
        "command_delay": 0.002,
        "joint_friction": {"low": 0, "high": 0.02},
        "slope": {"low": -0.02, "high": 0.02},
    }
    assert config.random == Config(random=mismatch | more).random


def test_what_the_user_sets_stays(tmp_path):
    (tmp_path / "few.toml").write_text("[random]\ncount = 5\nslope = 0.0")
    config = configure(tmp_path / "few.toml", grid="realistic", machine="simple")
    assert (config.machine, len(config.scenarios()), config.random.seed) == ("simple", 5, 4242)
    assert config.scenarios()[0].slope == 0 < config.scenarios()[0].flexibility
    biped = load_config(TOP / "examples/biped/biped.toml", grid="realistic")
    assert biped.scenarios()[0].patient_mass is None and biped.machine == "simple"


def test_a_patient_whom_no_gait_fits_is_counted_apart(tmp_path):
    draws = {"count": 3, "seed": 1, "patient_height": [1.55, 1.9], "patient_mass": 58.6}
    gait = {"name": "wide", "step_width": 0.37}
    config = Config(
        grid="realistic",
        planners=["ignore"],
        seconds=4,
        random=draws,
        gait=gait,
        patient={"height": 1.9},
    )
    runs = run_sweep(config, tmp_path)
    short = runs["patient_height"] == 1.55
    rates = load_results(tmp_path).summary["rates"]["ignore"]
    assert 0 < short.sum() < 3 and (rates["errors"], rates["unfitted"]) == (0, short.sum())
    assert list(runs["error_kind"] == "no_gait") == list(short)
    assert "No gait fits" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_an_overriding_grid_brings_its_preset_and_keeps_the_files_other_keys(tmp_path):
    (tmp_path / "few.toml").write_text("[grid]\nfriction = [0.5, 0.7]\n[random]\ncount = 5")
    config = read_config(tmp_path / "few.toml", {"grid": "realistic"})
    assert (config.machine, len(config.scenarios())) == ("faithful", 10)
    assert {scenario.friction for scenario in config.scenarios()} == {0.5, 0.7}
