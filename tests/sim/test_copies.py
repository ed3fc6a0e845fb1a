"""A simulator that is copied, shared or broken gives the right row, and never ends the process."""

import copy
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from controllers import Pace
from controllers.controller import Controller
from sim import Scenario, Setup, Simulator
from sim.bodies import Bodies
from sim.episode import Episode

SHOVE = Scenario(push_force=3000)
SHORT = Setup(seconds=4)
each_way = pytest.mark.parametrize(
    "duplicate", [copy.copy, copy.deepcopy, lambda one: pickle.loads(pickle.dumps(one))]
)


@each_way
def test_a_copy_gives_the_originals_row(duplicate):
    simulator = Simulator(SHORT)
    fall, tall = simulator.run(SHOVE), simulator.run(Scenario(patient_height=1.9))
    twin = duplicate(simulator)
    assert twin.gait.constants.height == simulator.gait.constants.height
    del simulator
    assert fall.outcome == "fall" and tall.outcome == "success"
    assert repr(twin.run(SHOVE)) == repr(fall)


@each_way
def test_an_exception_that_cannot_be_pickled_does_not_stop_a_copy(duplicate, monkeypatch):
    class Broken:
        def plan(self, state):
            raise ValueError(lambda: "no pickle")

    monkeypatch.setattr("__main__.Broken", Broken, raising=False)
    simulator = Simulator(Setup(planner="__main__:Broken"))
    cause = simulator.run().cause
    assert "ValueError" in str(duplicate(simulator).failure) and "ValueError" in cause


def test_threads_that_share_a_simulator_each_get_their_own_row():
    scenarios = [Scenario(push_force=force) for force in (3000, 100, 2000, 50)]
    expected = [repr(Simulator(SHORT).run(scenario)) for scenario in scenarios]
    with ThreadPoolExecutor(4) as pool:
        assert list(map(repr, pool.map(Simulator(SHORT).run, scenarios))) == expected


def test_a_new_setup_is_used_whole():
    simulator, slow = Simulator(SHORT), Scenario(magnitude=0.5, duration=0.3)
    simulator.setup = Setup(planner="ignore", seconds=4)
    assert simulator.run(slow).compliance == 0


def test_changing_a_logs_model_changes_no_later_run():
    simulator = Simulator(SHORT)
    log = simulator.record()
    log.model.opt.gravity[1] = 5
    assert np.array_equal(simulator.record().qpos, log.qpos)


def test_a_run_of_no_ticks_is_no_success():
    episode = Episode(SHORT, Bodies(SHORT, needs_gait=True), Scenario())
    with episode.begun(Controller(SHORT)):
        episode.plant.run.ticks = 0
        assert episode.result(episode.go_on()).outcome == "error"


def test_a_fatal_error_inside_mujoco_is_an_error_row_and_the_next_run_is_sound(monkeypatch):
    class Saboteur:
        """Changes the integrator in mid-run. One that does not exist is a fatal error."""

        def plan(self, state):
            if state.number == 2:
                simulator._bodies.plant.robot.model.opt.integrator = integrator
            return Pace(1.0)

    monkeypatch.setattr("__main__.Saboteur", Saboteur, raising=False)
    simulator = Simulator(Setup(planner="__main__:Saboteur", seconds=2))
    option = simulator._bodies.plant.robot.model.opt
    sound = integrator = option.integrator
    before, integrator = simulator.run(), 99
    failed = simulator.run()
    assert (failed.outcome, failed.error_kind) == ("error", "physics")
    assert "MuJoCo" in failed.cause and "integrator" in failed.cause
    option.integrator = integrator = sound
    assert repr(simulator.run()) == repr(before)
