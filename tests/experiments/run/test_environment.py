import copy
import importlib
import pickle
import subprocess
import sys
from pathlib import Path

import gymnasium
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env

from exowalk import Command, Config, Scenario, WalkEnv, run_scenarios

EXAMPLES = Path(__file__).parents[3] / "examples"
ID = "exowalk/Walk-v0"
FROM_THE_TWIN = ["delivered", "asked", "undelivered", "excess_tilt", "drift", "turn"]
NOISY = Config(seconds=4, random={"count": 50, "sensor_noise": 1, "push_force": [0, 50]})


@pytest.mark.filterwarnings("error", "ignore:.*symmetric and normalized")
@pytest.mark.parametrize("actions", [("angles",), ("angles", "torques", "stiffness")])
def test_gymnasium_accepts_it(actions):
    check_env(gymnasium.make(ID, config=NOISY, actions=actions).unwrapped, skip_render_check=True)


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
        assert measured == row.drop(FROM_THE_TWIN).dropna().to_dict() | {"planner": ""}
        assert all(info["row"][name] is None for name in FROM_THE_TWIN)
    assert swept.loc[0, FROM_THE_TWIN].notna().all()


def held(env, steps):
    return np.array([env.step(env.robot.gait.at(0).angles)[0] for _ in range(steps)])


@pytest.mark.parametrize(
    "fields",
    [
        {"sensor_noise": 1},
        {"sensor_bias": 1},
        {"patient_torque": 10},
        {"request": "random", "magnitude": 0.5, "duration": 0.3},
    ],
    ids=lambda fields: next(iter(fields)),
)
def test_all_that_is_random_follows_the_seed_unless_a_scenario_is_named(fields):
    env = WalkEnv(Config(seconds=4, grid={"name": "none", **fields}), period=1.0)

    def episode(**arguments):
        env.reset(**arguments)
        return held(env, 3 if "request" in fields else 1).tobytes()

    first, second, third = episode(seed=1), episode(), episode(seed=2)
    assert len({first, second, third}) == 3
    assert (episode(seed=1), episode()) == (first, second)
    assert episode(seed=1, options={"scenario": 0}) == episode(seed=2, options={"scenario": 0})


@pytest.mark.parametrize(
    "actions", [("rates",), ("damping",), ("torques", "damping"), ("rates", "damping")]
)
def test_each_part_of_an_action_acts(actions):
    env, ends = WalkEnv(NOISY, actions=actions), set()
    for part in range(len(actions) + 1):  # the last changes none
        action = 0.1 * env.action_space.high
        action[12 * part : 12 * part + 12] *= 2
        env.reset(seed=0)
        ends.add(env.step(action)[0].tobytes())
    assert len(ends) == len(actions) + 1


@pytest.mark.parametrize("duplicate", [copy.deepcopy, lambda env: pickle.loads(pickle.dumps(env))])
def test_a_copy_goes_on_alone_as_the_original_does(duplicate):
    late = {"name": "none", "sensor_noise": 1, "sensor_delay": 0.01, "command_delay": 0.005}
    env = WalkEnv(Config(seconds=1, grid=late))
    assert np.array_equal(duplicate(env).reset(seed=3)[0], env.reset(seed=3)[0])
    held(env, 10)
    twin, spoiler = duplicate(env), duplicate(env)
    spoiler.step(Command(torques=[50] * 12))
    expected, next_episode = held(env, 40), env.reset()[0]
    del env, spoiler
    assert np.array_equal(held(twin, 40), expected)
    assert np.array_equal(duplicate(twin).reset()[0], next_episode)


def test_an_episode_goes_on_in_another_process():
    env = WalkEnv(NOISY)
    env.reset(seed=0)
    held(env, 5)
    script = """import pickle, sys
env = pickle.load(sys.stdin.buffer)
sys.stdout.buffer.write(env.step(env.robot.gait.at(0).angles)[0].tobytes())"""
    output = subprocess.check_output([sys.executable, "-c", script], input=pickle.dumps(env))
    assert output == held(env, 1).tobytes()


@pytest.mark.parametrize("order", [1, -1])
def test_a_vector_environment_gives_every_row(order):
    envs = gymnasium.make_vec(ID, 2, "sync", config=Config(grid="none", seconds=4))
    envs.reset(seed=0)
    gait = envs.envs[0].unwrapped.robot.gait
    for step in range(200):
        *_, info = envs.step(
            np.stack([gait.at(t).angles for t in (0, 0.02 * step + 0.01)[::order]])
        )
    assert list(info["row"]["outcome"][::order]) == ["stalled", "success"]
    assert envs.step(envs.action_space.sample())[0][:, 0].tolist() == [0, 0]  # they start again


def test_gymnasiums_wrappers_work_on_it():
    env = gymnasium.make(ID, config=NOISY, max_episode_steps=3, render_mode=None)
    env = gymnasium.wrappers.RescaleAction(env, np.float64(-1), np.float64(1))
    env = gymnasium.wrappers.RecordEpisodeStatistics(gymnasium.wrappers.NormalizeObservation(env))
    env.reset(seed=0)
    *_, truncated, info = [env.step(np.zeros(12)) for _ in range(3)][-1]
    assert truncated and info["episode"]["l"] == 3


@pytest.mark.usefixtures("opengl")
def test_it_draws_the_robot_as_it_is_now():
    env = WalkEnv(NOISY, period=0.3, render_mode="rgb_array", width=64, height=48)
    env.reset(seed=0)
    standing = env.render()
    assert (standing.shape, standing.dtype) == ((48, 64, 3), np.uint8)
    env.step(Command())
    assert (env.render() != standing).any(axis=2).mean() > 0.02 and copy.deepcopy(env).readings
    env.reset(seed=0)
    assert np.array_equal(env.render(), standing) and env.metadata["render_fps"] == 3
    env.close()


def test_the_velocity_is_given_only_if_it_is_asked_for():
    plain, marked = WalkEnv(NOISY), WalkEnv(NOISY, needs=("velocity",))
    for env in plain, marked:
        env.reset(seed=0)
    assert np.array_equal(held(plain, 5), held(marked, 5))
    assert plain.readings.velocity is None and marked.readings.velocity.any()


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
    for message, arguments in {
        "did you mean 'torques'": {"actions": ["torque"]},
        "listed twice": {"actions": ["angles", "angles"]},
        "no effect without": {"actions": ["torques", "stiffness"]},
        "period must be": {"period": "fast"},
        "'rgb_array' or None": {"render_mode": "ansi"},
        "width and height": {"width": 0},
    }.items():
        with pytest.raises(ValueError, match=message):
            WalkEnv(**arguments)
    env = WalkEnv(NOISY)
    with pytest.raises(gymnasium.error.ResetNeeded):
        env.step(np.zeros(12))
    env.reset()
    with pytest.raises(ValueError, match="would start at 3 rad"):
        env.reset(options={"angles": [3] * 12})
    with pytest.raises(gymnasium.error.ResetNeeded):
        env.step(np.zeros(12))
    with pytest.raises(IndexError, match="has 0 to 49"):
        env.reset(options={"scenario": 50})
    env.reset()
    with pytest.raises(ValueError, match="12 numbers, not 3"):
        env.step(np.zeros(3))
    last, reward, terminated, _, info = env.step(np.full(12, np.nan))
    assert (reward, terminated, info["row"]["outcome"]) == (-1, True, "error")
    with pytest.warns(UserWarning, match="the episode has ended"):
        observation, *rest = env.step(np.zeros(12))
    assert np.array_equal(observation, last) and rest == [0, True, False, {}]
