"""`vary` in a variant: its combinations, a sweep of them, and their figures."""

import dataclasses
import re

import numpy as np
import pytest

from exowalk import Config, ConfigError, Simulator, load_config, load_results, replay, run_sweep
from experiments.config.config import settings_of, with_combinations
from experiments.config.unused import warn_of_unused
from experiments.report.values import value_figures

STUDY = """
[variants.soft]
planner = "replan"
gains = { foot_leak = 3 }
vary.gains.dcm_feedback = [6, 8.5]
vary.replan.nodes = { low = 2, high = 6, step = 2 }
"""
MINE = """
from pathlib import Path
from exowalk import Pace

class Mine:
    def __init__(self, table):
        self.share = float(Path(table).read_text())

    def plan(self, step):
        return Pace(1 + self.share * (step.request - 1))
"""


@pytest.fixture
def study(tmp_path):
    def load(text=STUDY):
        (tmp_path / "study.toml").write_text(text)
        return load_config(tmp_path / "study.toml")

    return load


def varying(**vary):
    return Config(variants={"v": {"planner": "replan", "vary": vary}})


def test_each_combination_is_a_planner_also_once_stored(study):
    swept = with_combinations(study())
    wanted = {f"soft dcm_feedback={d} nodes={n}": (d, n) for d in (6, 8.5) for n in (2, 4, 6)}
    for config in (swept, Config(**swept.stored()), with_combinations(swept)):
        setups = {name: config.setup(name) for name in config.planners}
        assert {n: (s.gains.dcm_feedback, s.replan.nodes) for n, s in setups.items()} == wanted
        assert {setup.gains.foot_leak for setup in setups.values()} == {3}
    assert settings_of(swept, swept.planners[-1])["gains"]["dcm_feedback"] == 8.5
    assert swept.setup("soft").gains.dcm_feedback == 10 and hash(swept)


@pytest.mark.parametrize(
    ("vary", "names"),
    [
        ({"gains.foot_leak": np.array([1, 2])}, ["foot_leak=1", "foot_leak=2"]),
        ({"planner": ["naive", "lib/a.so"]}, ["planner=naive", "planner=lib_a_so"]),
        ({"options": {"low": ["a,b", "a b"]}}, ["low=no1", "low=no2"]),
        ({"gains": [{"com_leak": 1}, {"com_leak": 2}]}, ["gains=com_leak_1", "gains=com_leak_2"]),
        ({"options": {"a": {"k": [1]}, "b": {"k": [True]}}}, ["options_a_k=1 options_b_k=True"]),
    ],
)
def test_a_combination_has_a_plain_name_of_its_own(vary, names):
    assert list(with_combinations(varying(**vary)).planners) == [f"v {name}" for name in names]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("dcm_feedback", "dcm_feedbak", "line 5: .*did you mean 'gains.dcm_feedback'"),
        ("vary.gains.", "vary.", "did you mean 'gains.dcm_feedback'"),
        ("[6, 8.5]", "[6, 800]", "dcm_feedback = 800: should be less than or equal to 100"),
        ("[6, 8.5]", "[6, 6.0]", "listed twice"),
        ("[6, 8.5]", "[true]", "cannot be true or false"),
        ("[6, 8.5]", "[]", "gains.dcm_feedback: give a list"),
        ("[6, 8.5]", "6", "gains.dcm_feedback: give a list"),
        ("[6, 8.5]", "{ low = 4 }", "high is missing"),
        ("[6, 8.5]", "{ low = 4, high = inf }", "should be a"),
        ("[6, 8.5]", "{ low = 4, hihg = 5 }", "did you mean 'high'"),
        ("[6, 8.5]", "{ low = 4, high = 2 }", "should be below high"),
        ("[6, 8.5]", "{ low = 0, high = 2, log = true }", "needs a low above 0"),
        ("[6, 8.5]", "{ low = 1, high = 2 }", "only `tune` searches"),
        ("[6, 8.5]", "{ low = 1, high = 84, step = 1 }", "252 combinations; the limit .* 250"),
        ("step = 2", "step = 0.5", "nodes = 2.5"),
    ],
)
def test_a_mistake_is_refused_before_any_run(study, tmp_path, old, new, message):
    with pytest.raises(ConfigError, match=message):
        run_sweep(study(STUDY.replace(old, new, 1)), tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_the_limit_holds_for_all_variants_together():
    own = {"planner": "naive", "vary": {"gains.foot_damping": range(126)}}
    with pytest.raises(ConfigError, match="252 planners or variants; the limit is 250"):
        with_combinations(Config(variants={"a": own, "b": own}))


def test_values_that_no_run_would_read_get_a_warning():
    config = varying(guarded={"margin_x": [0.1, 0.2]})
    with pytest.warns(UserWarning, match=r"v\.vary\.guarded\.margin_x has no effect"):
        warn_of_unused(config, ["v"], varies=True)
    with pytest.warns(UserWarning, match="only sweep and tune try its values"):
        warn_of_unused(config, ["v"])


def test_a_sweep_runs_a_plug_in_with_each_option_and_its_rows_replay(tmp_path, monkeypatch):
    def here(job, tasks, jobs):  # starting workers would take longer than the rest
        return ((task, Simulator(job.setups[task.setup]).run(task.scenario)) for task in tasks)

    monkeypatch.setattr("experiments.run.sweep.run_locally", here)
    for name, text in {"mine.py": MINE, "a.txt": "0.25", "b.txt": "0.5"}.items():
        (tmp_path / name).write_text(text)
    own = {"planner": "mine.py:Mine", "vary": {"options.table": ["a.txt", "b.txt"]}}
    grid = {"name": "none", "magnitude": 0.8, "duration": 0.2}
    config = Config(variants={"v": own}, grid=grid, seconds=3, folder=tmp_path)
    runs = run_sweep(config, out := tmp_path / "out", 1)
    found = runs.set_index("planner")["compliance"].to_dict()
    assert found == pytest.approx({"v table=a_txt": 0.25, "v table=b_txt": 0.5})
    assert not replay(out, 1).differences
    assert len(re.findall('class="by-value"', (out / "report.html").read_text("utf-8"))) == 1
    assert (out / "values-1.png").stat().st_size


def test_the_figures_show_each_rate_at_its_values(study, made_up_sweep, tmp_path):
    config = with_combinations(study('grid = { name = "none", seed = [0, 1, 2, 3] }' + STUDY))

    def falls(planner, scenario, result):  # in 1, 2 or 3 of four runs, and only with the low gain
        setup = config.setup(planner)
        fell = setup.gains.dcm_feedback == 6 and scenario.seed < setup.replan.nodes / 2
        return dataclasses.replace(result, outcome="fall" if fell else "success")

    made_up_sweep(tmp_path, falls, **config.stored())
    curves, heatmaps = value_figures(load_results(tmp_path))
    lines = {a.get_xlabel(): a.lines[0].get_xydata().tolist() for a in curves.axes[::2]}
    assert lines == {
        "gains.dcm_feedback": [[6, 0.5], [8.5, 0]],
        "replan.nodes": [[2, 0.125], [4, 0.25], [6, 0.375]],
    }
    first = heatmaps.axes[0]
    assert first.images[0].get_array().tolist() == [[0.25, 0], [0.5, 0], [0.75, 0]]
    assert [label.get_text() for label in first.get_xticklabels()] == ["6", "8.5"]
