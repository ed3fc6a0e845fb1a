"""A run in the user's process is the one that a worker makes, whatever threads BLAS has."""

import pytest
from threadpoolctl import threadpool_info, threadpool_limits

from experiments import Config, WalkEnv, describe_gait, replay, run_sweep, run_walk
from sim import Scenario, bodies

PAUSE = {"magnitude": 0.3, "duration": 0.4, "start": 0.2}
FITTED = Config(
    machine="faithful",
    gait="brisk",
    planners=["guarded"],
    seconds=4,
    grid={key: [value] for key, value in PAUSE.items()},
)


@pytest.fixture(autouse=True)
def two_threads():
    with threadpool_limits(2, user_api="blas"):
        yield
        assert {lib["num_threads"] for lib in threadpool_info() if lib["user_api"] == "blas"} == {2}


def afresh(work, *arguments):
    bodies._design.cache_clear()
    return work(*arguments)


def test_a_fitted_gait_walks_and_replays_to_its_stored_row(tmp_path):
    stored = afresh(run_sweep, FITTED, tmp_path).iloc[0]
    assert not replay(tmp_path, 0).differences  # on the gait that the sweep's checks made
    assert not afresh(replay, tmp_path, 0).differences
    assert afresh(run_walk, Scenario(**PAUSE), "guarded", FITTED)["distance"] == stored["distance"]


def test_the_environment_and_the_description_have_the_workers_gaits():
    def gaits():
        env = WalkEnv(FITTED)
        first = env._run.gait.angles.tolist()
        env.reset(options={"scenario": Scenario(patient_mass=60.0)})
        return first, env._run.gait.angles.tolist(), describe_gait(FITTED).facts

    with threadpool_limits(1, user_api="blas"):
        expected = afresh(gaits)
    assert afresh(gaits) == expected


def test_asking_whether_runs_may_end_early_leaves_the_workers_gait():
    def gait():
        setup = FITTED.replace(until_settled=True).setup("guarded")
        return bodies.Bodies(setup, needs_gait=False).told.gait.angles.tolist()  # the kept one

    with threadpool_limits(1, user_api="blas"):
        expected = afresh(gait)
    assert afresh(gait) == expected
