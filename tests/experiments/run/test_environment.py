import importlib
from pathlib import Path

import gymnasium
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env

from exowalk import Command, Config, Scenario, WalkEnv, run_scenarios

EXAMPLES = Path(__file__).parents[3] / "examples"
NOISY = Config(seconds=4, random={"count": 50, "sensor_noise": 1, "push_force": [0, 50]})


@pytest.mark.filterwarnings("ignore:.*(recommend|spec)")
@pytest.mark.parametrize("actions", [("angles",), ("angles", "torques", "stiffness")])
def test_gymnasium_accepts_it(actions):
    check_env(WalkEnv(NOISY, actions=actions))


def test_the_same_commands_give_the_same_row_as_in_a_sweep(monkeypatch):
    monkeypatch.syspath_prepend(EXAMPLES)
    scenarios = [
        Scenario(magnitude=0.7, duration=0.4, sensor_noise=1, sensor_delay=0.003, seed=4),
        Scenario(push_force=900, mass_error=0.1),
    ]
    swept = run_scenarios(Config().setup(f"{EXAMPLES}/controller.py:Ankles"), scenarios, 1)
    assert swept["outcome"].tolist() == ["success", "fall"]
    env = WalkEnv(period=0.002)
    for scenario, (_, row) in zip(scenarios, swept.iterrows(), strict=True):
        env.reset(options={"scenario": scenario})
        controller, info = importlib.import_module("controller").Ankles(), {}
        controller.start(env.robot)
        while not info:
            _, _, terminated, truncated, info = env.step(controller.control(env.readings))
        assert (terminated, truncated) == (row["outcome"] == "fall", row["outcome"] == "success")
        measured = {key: value for key, value in info["row"].items() if value is not None}
        assert measured == row.dropna().to_dict() | {"planner": ""}


def test_a_seed_decides_the_scenario_and_its_noise():
    env = WalkEnv(NOISY)
    first, again, other = (env.reset(seed=seed)[0] for seed in (1, 1, 2))
    assert np.array_equal(first, again) and not np.array_equal(first, other)


def rewards(env, action):
    env.reset(options={"scenario": Scenario()})
    steps = [env.step(action(env))]
    while not steps[-1][4]:
        steps.append(env.step(action(env)))
    return [step[1] for step in steps]


def test_the_reward_prefers_walking_to_standing_to_falling_and_can_be_replaced(monkeypatch):
    monkeypatch.syspath_prepend(EXAMPLES)
    act, env = importlib.import_module("policy").act, WalkEnv(NOISY)
    walking, standing, falling = (
        sum(rewards(env, action))
        for action in (
            lambda env: act(env.readings, env.robot, np.zeros(12)),
            lambda env: env.robot.gait.at(0).angles,
            lambda env: Command(),
        )
    )
    assert 4 > walking > standing > falling
    timed = WalkEnv(NOISY, reward=lambda step: step.duration)
    assert rewards(timed, lambda env: env.robot.gait.at(0).angles) == pytest.approx([0.02] * 200)


def test_misuse_is_named():
    with pytest.raises(ValueError, match="did you mean 'torques'"):
        WalkEnv(actions=["torque"])
    env = WalkEnv(NOISY)
    with pytest.raises(gymnasium.error.ResetNeeded):
        env.step(np.zeros(12))
    env.reset()
    with pytest.raises(ValueError, match="12 numbers, not 3"):
        env.step(np.zeros(3))
    _, reward, terminated, _, info = env.step(np.full(12, np.nan))
    assert (reward, terminated, info["row"]["outcome"]) == (-1, True, "error")
