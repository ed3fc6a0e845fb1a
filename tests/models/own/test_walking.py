from pathlib import Path

import pytest

from controllers.planners.registry import PLANNERS
from experiments import load_config
from sim import Scenario, Simulator

CONFIG = load_config(Path(__file__).parents[3] / "examples" / "biped" / "biped.toml")


def assert_walks(result):
    assert (result.outcome, result.stumble) == ("success", 0), result.cause
    assert result.distance > 1.2  # of the 1.5 m that 10 s at full stride would give
    assert result.peak_dcm_error < 0.02
    assert result.joint_margin > 0


@pytest.mark.parametrize("planner", PLANNERS)
def test_the_example_biped_walks_with_no_tuning(planner):
    assert_walks(Simulator(CONFIG.setup(planner)).run(Scenario()))


def test_it_walks_without_armature_or_damping_and_with_mismatch(biped):
    robot = biped(('damping="0.2" armature="0.05"', ""))
    scenario = Scenario(magnitude=0.5, duration=0.3, mass_error=0.1, sensor_noise=1)
    assert_walks(Simulator(CONFIG.replace(robot=robot).setup("replan")).run(scenario))
