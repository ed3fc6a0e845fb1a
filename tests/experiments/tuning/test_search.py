"""The search, on a made-up simulator, and once on the real one."""

import json
import math
import sys
from xml.etree import ElementTree

import pandas as pd
import pytest

from exowalk import Config, ConfigError, ResultsError, Simulator, load_config, tune
from experiments.cli import main
from experiments.figures.values import cost_figure
from experiments.tuning import runs
from sim import Result

LOG = {"low": 1, "high": 30, "log": True}
DRAWS = {"count": 12, "seed": 5, "push_force": {"low": 50, "high": 300}}
WRITTEN = ("best.toml", "trials.csv", "tune.json")


def study(vary=None, **changes):
    vary = vary or {"gains.dcm_feedback": LOG, "gains.foot_leak": LOG}
    own = {"planner": "replan", "gains": {"dcm_feedback": 1.5, "foot_leak": 25}, "vary": vary}
    return Config(**{"variants": {"v": own}, "random": DRAWS} | changes)


def written(folder):
    return {name: (folder / name).read_bytes() for name in WRITTEN}


def test_it_mends_bad_gains_and_judges_them_on_draws_that_no_trial_met(bench, tmp_path):
    lines, steps = [], []
    found = tune(
        study(), tmp_path, 20, 2, on_trial=lines.append, progress=lambda *now: steps.append(now)
    )
    old, new = (found.unseen[side]["unsafe_rate"] for side in ("old", "new"))
    assert found.gained and old > 0.5 and new < old / 2
    searched, tested = bench.ran[:-200], bench.ran[-200:]
    assert {task.scenario for task in searched} == set(study().scenarios())
    fresh = study(random=DRAWS | {"seed": 1_000_005, "count": 100}).scenarios()
    assert {task.scenario for task in tested} == set(fresh)

    best = load_config(tmp_path / "best.toml")
    assert best.stored() == found.config.stored() and best.variants["v"].vary is None
    assert best.setup("v") == tested[-1].trial and tested[0].trial == study().setup("v")
    assert best.setup("v").gains.foot_leak == found.best["gains.foot_leak"]
    results = [bench.simulate(best.setup("v"), scenario) for scenario in fresh]
    assert new == sum(one.outcome == "fall" or one.stumble for one in results) / 100

    table = pd.read_csv(tmp_path / "trials.csv")
    assert table["trial"].tolist() == list(range(21)) and table["runs"].sum() == len(searched)
    assert table["cost"][table["best"]].item() == table["cost"].min()
    assert len(lines) == 21 and lines[0].startswith("Start: gains.dcm_feedback = 1.5, ")
    assert steps == sorted(steps) and (steps[0], steps[-1]) == ((0, 452), (452, 452))
    assert len(bench.started) == 1 and "Gain: " in found.text()
    cells = [cell.text for cell in ElementTree.fromstring(found._repr_html_()).iter("td")]
    assert cells[:2] == ["gains.dcm_feedback", "1.5"]


def test_stopping_early_spares_runs_and_never_loses_the_best(bench, tmp_path, monkeypatch):
    # The first trials are drawn at random, so they are the same whatever they cost.
    stopping = tune(study(), tmp_path / "a", 7, 1, unseen=6).trials
    monkeypatch.setattr(runs, "_LOOK_EVERY", 12)
    whole = tune(study(), tmp_path / "b", 7, 1, unseen=6).trials
    assert set(whole["runs"]) == {12} and stopping["runs"].sum() < whole["runs"].sum()
    assert stopping[stopping["best"]].equals(whole[whole["best"]])


def test_one_seed_gives_one_result_whatever_the_jobs_and_wherever_it_was_killed(bench, tmp_path):
    def search(folder, jobs, trials=11, seed=3):
        tune(study(), tmp_path / folder, trials, jobs, seed=seed, unseen=8)
        return written(tmp_path / folder)

    whole, needed = search("whole", 1), len(bench.ran)
    assert search("whole", 1) == whole and len(bench.ran) == needed
    assert search("many", 16) == whole
    bench.ran.clear()
    for bench.killed_after, jobs in (5, 2), (30, 1), (needed - 20, 2), (needed - 3, 1):
        with pytest.raises(KeyboardInterrupt):
            search("killed", jobs)
        with (tmp_path / "killed/tune.journal").open("ab") as journal:
            journal.write(b"0badc0de [17,[")
    bench.killed_after = math.inf
    assert search("killed", 2) == whole and len(bench.ran) == needed
    assert search("longer", 1, trials=3) != whole == search("longer", 1)
    assert search("other", 1, 3, seed=4)["trials.csv"] not in whole["trials.csv"]


def test_a_value_without_effect_leaves_the_start(bench, tmp_path):
    found = tune(study({"gains.lift_leak": LOG}), tmp_path, 3, 1, unseen=6)
    assert not found.gained and found.best == found.start == {"gains.lift_leak": 2}
    assert "No gain: no trial cost less" in (tmp_path / "best.toml").read_text()
    assert load_config(tmp_path / "best.toml").setup("v") == study().setup("v")


def test_a_value_that_was_only_lucky_on_the_searchs_draws_is_no_gain(bench, tmp_path):
    found = tune(study({"gains.com_leak": LOG}), tmp_path, 10, 1, unseen=40)
    assert found.trials["cost"].min() < 0.8 * found.trials["cost"][0]
    assert not found.gained and "No gain: on the unseen scenarios" in found.text()


def test_the_weights_decide_which_is_best(bench, tmp_path):
    def trade(setup, scenario):  # the lower gain stumbles, and the higher one ignores the request
        low = setup.gains.dcm_feedback < 5
        return Result("success", stumble=int(low), asked=1, undelivered=1 - low, excess_tilt=0)

    bench.simulate, vary = trade, {"gains.dcm_feedback": [2, 9]}
    for cost, wanted in (None, 9), ({"undelivered": 11}, 1.5):
        found = tune(study(vary, cost=cost), tmp_path / str(wanted), 5, 1, unseen=6)
        assert found.best == {"gains.dcm_feedback": wanted}


def test_lists_whole_numbers_and_values_that_exclude_each_other(bench, tmp_path):
    section = {"method": ["bisection", "exact"], "solver": ["compiled", "quadprog"]}
    vary = {"replan": section | {"nodes": {"low": 2, "high": 3}}}
    trials = tune(study(vary), tmp_path, 14, 1, unseen=6).trials
    assert set(trials["replan.nodes"][1:]) == {2, 3} and trials["replan.nodes"].dtype == int
    excluded = (trials["replan.method"] == "exact") & (trials["replan.solver"] == "quadprog")
    assert excluded.any() and (trials["state"] == "refused").equals(excluded)
    assert len({(task.trial, task.scenario) for task in bench.ran}) == len(bench.ran)


def test_another_searchs_folder_is_refused_and_left_as_it_is(bench, tmp_path):
    with pytest.warns(UserWarning, match="random.seed = 4242.* is no test"):
        found = tune(study(random=DRAWS | {"seed": 4242}), tmp_path, 1, 1, unseen=6)
    before = written(tmp_path)
    assert "is no test" in found.text() and b"published" in before["best.toml"]
    with pytest.raises(ResultsError, match=r"differ in random\.seed"):
        tune(study(), tmp_path, 1, 1, unseen=6)
    (tmp_path / "tune.journal").unlink()
    with pytest.raises(ResultsError, match=r"best\.toml of an unknown search"):
        tune(study(), tmp_path, 1, 1)
    assert written(tmp_path) == before


TWO = {name: {"planner": "naive", "vary": {"gains.foot_leak": LOG}} for name in "ab"}


@pytest.mark.parametrize(
    ("config", "arguments", "message"),
    [
        (Config(), {}, "nothing to tune"),
        (study(variants=TWO), {}, "a, b all have a vary; choose one"),
        (study(variants=TWO), {"variant": "c"}, "choose from a, b"),
        (study(), {"trials": 0}, "from 1 to 1,000"),
        (study(), {"seed": -1}, "seed = -1"),
        (study(), {"unseen": 5}, "at least 6"),
        (study(), {"unseen": 10**6}, "the limit of a search is 100,000"),
        (study({"options.a": [None, 1]}), {}, "no value for None"),
    ],
)
def test_a_mistake_is_refused_before_any_run(config, arguments, message, tmp_path):
    with pytest.raises(ConfigError, match=message):
        tune(config, tmp_path / "out", **arguments)
    assert not (tmp_path / "out").exists()


def test_without_optuna_it_says_what_to_install(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "optuna", None)
    monkeypatch.delitem(sys.modules, "experiments.tuning.sampler", raising=False)
    with pytest.raises(ConfigError, match=r"exowalk\[tune\]"):
        tune(study(), tmp_path)


def test_real_workers_give_each_trial_the_rows_of_its_own_settings(tmp_path, monkeypatch):
    monkeypatch.setattr("experiments.tuning.search.write_tuning", lambda *_: None)
    config = study(seconds=1, random={"count": 2, "sensor_noise": 1.0})
    found = tune(config, tmp_path, 2, 1, unseen=6)
    gains = {key: found.trials[f"gains.{key}"][2] for key in ("dcm_feedback", "foot_leak")}
    simulator = Simulator(config.merge(gains=gains).setup("replan"))
    errors = [simulator.run(scenario).peak_dcm_error for scenario in config.scenarios()]
    assert found.trials["peak_dcm_error"][2] == sum(errors) / 2
    assert found.trials["peak_dcm_error"].nunique() == 3


def test_the_figure_has_each_trial_at_its_values():
    columns = {"trial": range(4), "k": [None, 1, 2, 4], "cost": [9, 3, 2, 5]}
    states = ["complete"] * 3 + ["stopped"]
    trials = pd.DataFrame(columns | {"state": states, "best": [False, False, True, False]})
    panel, _ = cost_figure(trials, ["k"], log=["k"]).axes
    drawn = [line.get_xydata().tolist() for line in panel.lines]
    assert drawn == [[[1, 1], [2, 0]], [[4, 3]], [], [[2, 0]]] and panel.get_xscale() == "log"


MINE = """
class Mine:
    def __init__(self, share=0.0): ...
    def plan(self, step): ...
"""
STUDY = """
random = { count = 2, sensor_noise = 1 }
[variants.mine]
planner = "mine.py:Mine"
vary.options.share = [1.0]
"""


def test_the_command_tunes_a_plug_ins_option(workers, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.py").write_text(MINE)
    (tmp_path / "study.toml").write_text(STUDY)
    assert main(["tune", "study.toml", "--set", "variants.mine.vary.options.shar=[1]"]) == 2
    assert "unexpected keyword argument 'shar'" in capsys.readouterr().err

    workers.simulate = lambda setup, _: Result("success", stumble=int(not setup.options))
    assert main(["tune", "study.toml", "--trials", "1", "--unseen", "6", "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert printed["gained"] and printed["start"] == {"options.share": None}
    # No worker serves two trials, since a plug-in may keep what it has loaded.
    assert [job.setups[0].options for job in workers.started] == [{}, {"share": 1}] * 2
    setup = load_config("runs/tune-study/best.toml").setup("mine")
    assert (setup.planner, setup.options) == (f"{tmp_path.as_posix()}/mine.py:Mine", {"share": 1})
    assert (tmp_path / "runs/tune-study/cost.png").stat().st_size
