import json
import re
import shutil
from dataclasses import replace

import mujoco
import numpy as np
import pytest

from experiments import Config, load_results, replay
from experiments.published import sweeps
from experiments.published.currency import find_stale, not_replaying, refuse_other_settings
from experiments.published.part import Replay, StaleError, Workshop
from experiments.published.sweeps import Sweep
from sim import Scenario, Setup, Simulator
from sim.scenario import NudgedSetup

# The push puts the stabilizer to work. Without it, 5% of a gain is within the tolerance.
GRID = {"magnitude": [0.7, 1.3], "duration": 0.2, "start": 0.1, "push_force": 100.0}
SMALL = Sweep("small", Config(planners=["replan"], seconds=4, grid=GRID), 2, keeps_rows=True)


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    top = tmp_path_factory.mktemp("published")
    SMALL.make(Workshop(top / "results", top / "work", jobs=1))
    return top / "results"


def test_a_result_is_current_until_a_gain_is_changed(results):
    """A change in the source leaves the settings as they were, so only a replay shows it."""
    changed = SMALL.config.merge(gains={"dcm_feedback": 1.05 * SMALL.config.gains.dcm_feedback})
    for name in ("in-a-config", "in-the-source"):
        shutil.copytree(results / "small", results / name)
    path = results / "in-the-source/summary.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | {"settings": changed.stored()}))
    others = [
        replace(SMALL, name=name, config=changed) for name in ("in-a-config", "in-the-source")
    ]
    stale = find_stale([SMALL, *others], results, jobs=1)
    assert list(stale) == ["in-a-config", "in-the-source"]
    assert stale["in-a-config"].startswith("gains.dcm_feedback was ")
    assert stale["in-the-source"].startswith("a run of replan does not replay: ")


def test_remaking_one_planner_runs_only_that_one_and_gives_the_same_files(tmp_path, monkeypatch):
    config = SMALL.config.replace(planners=["replan", "guarded", "naive"])
    for keeps_rows in True, False:
        part = Sweep("part", config, 3, keeps_rows, groups=("request", "ending"))
        part.make(Workshop(tmp_path, tmp_path / "all", jobs=1))
        files = {path: path.read_text() for path in (tmp_path / "part").iterdir()}
        for path in (tmp_path / "part").glob("[bs]*.csv"):  # as if `guarded` had changed since
            path.write_text(re.sub(r"(?m)^(guarded,.*,0\.\d{4})\d", r"\g<1>0", files[path]))
            assert path.read_text() != files[path]
        part.make(shop := Workshop(tmp_path, tmp_path / "one", jobs=1, planner="guarded"))
        assert {path: path.read_text() for path in files} == files
        assert list(load_results(shop.work / "part").config.planners) == ["guarded"]
    monkeypatch.setattr(sweeps, "all_replay", lambda replays, jobs: False)
    part.make(shop._replace(work=tmp_path / "all"))
    assert load_results(tmp_path / "all/part").config.planners == config.planners


def test_a_rounded_row_is_replayed_as_the_stored_run(results):
    assert replay(results / "small", 1).reproduced


def test_only_a_setting_that_the_runs_read_makes_them_stale():
    stored = SMALL.config.stored()
    del stored["gains"]["foot_leak"]  # as if it were newer than the results
    refuse_other_settings(stored, SMALL.config.merge(timeout=5, guarded={"margin_x": 0.01}))
    with pytest.raises(StaleError, match=r"replan\.margin_x was .*, and is now 0\.01"):
        refuse_other_settings(stored, SMALL.config.merge(replan={"margin_x": 0.01}))
    with pytest.raises(StaleError, match="no longer valid"):
        refuse_other_settings(stored | {"gone": 1}, SMALL.config)


@pytest.mark.parametrize(
    ("now", "under_noise", "stale"),
    [
        ({"distance": 1.003}, {}, False),  # as another processor's rounding does to most runs
        ({"distance": 1.02}, {"distance": 1.021}, True),
        ({"distance": 1.2}, {"distance": 0.9}, False),
        ({"outcome": "fall"}, {"outcome": "fall"}, True),
        ({"outcome": "fall"}, {"outcome": "success"}, False),
        ({"distance": None}, {"distance": None}, True),
    ],
)
def test_a_row_that_differs_is_excused_only_if_noise_moves_it_as_far(now, under_noise, stale):
    stored = {"outcome": "success", "stumble": 0, "distance": 1.0, "drift": float("nan")}

    def run(replays):
        changes = (under_noise if replay.scenario.jitter else now for replay in replays)
        return [stored | {"drift": None} | own for own in changes]

    found = not_replaying({"part": [Replay("naive", Setup(), Scenario(), stored)]}, run)
    assert list(found) == ["part"] * stale


def test_the_check_tries_each_way_that_the_soles_can_meet_the_floor():
    stored, touching = {"outcome": "success", "stumble": 0, "distance": 1.0}, set()

    def run(replays):
        (own,) = replays
        if isinstance(own.setup, NudgedSetup):
            log = Simulator(own.setup).record(own.scenario)
            data = mujoco.MjData(log.model)
            data.qpos = log.first_qpos
            mujoco.mj_forward(log.model, data)
            touching.add(frozenset(np.sign(data.contact.pos[:, 1])))
        return [stored | {"distance": 1.2}]

    assert not_replaying({"part": [Replay("naive", Setup(seconds=1), Scenario(), stored)]}, run)
    assert touching == set(map(frozenset, [(), (1,), (-1,), (1, -1)]))
