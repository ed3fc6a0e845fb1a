import json
from pathlib import Path

import pandas as pd
import pytest

from experiments.config.config import Config
from experiments.studies.breakdown import breakdown
from experiments.studies.designs import STUDIES, Condition
from experiments.studies.settled import check_limits, check_sweep
from experiments.studies.tabulate import tabulate

CONFIGS = Path(__file__).parents[3] / "results" / "configs"


@pytest.mark.parametrize("name", STUDIES)
def test_no_two_conditions_are_the_same_run(name):
    configs = [str(condition.config.stored()) for condition in STUDIES[name](CONFIGS)]
    assert len(set(configs)) == len(configs) > 10


def test_a_row_has_its_labels_and_rates():
    grid = {"magnitude": 0.9, "duration": 0.1, "start": [0.0, 0.1]}
    config = Config(planners=["ignore"], seconds=5, grid=grid)
    (row,) = tabulate([Condition({"margin": 1}, config)], jobs=1)
    assert (row["planner"], row["margin"], row["runs"], row["compliance"]) == ("ignore", 1, 2, 0)
    assert row["delivered"] == pytest.approx(0, abs=0.05)


def test_each_grouping_accounts_for_every_run_and_fall(made_up_sweep, tmp_path):
    runs = made_up_sweep(tmp_path, grid={"name": "quick", "patient_mass": [60, 90]})
    table = pd.DataFrame(breakdown(runs))
    totals = table.groupby("by")[["runs", "falls"]].sum()
    assert totals.to_numpy().tolist() == [[len(runs), (runs["outcome"] == "fall").sum()]] * 3
    faster = table.query("planner == 'naive' and group == 'faster'")["runs"].item()
    assert faster == len(runs.query("planner == 'naive' and magnitude > 1"))


def test_an_unsafe_row_that_comes_out_safe_when_it_ends_early_is_counted(made_up_sweep, tmp_path):
    grid = {"magnitude": [0.1, 1.0], "duration": 1.0, "start": 0.0, "within_step": False}
    runs = made_up_sweep(tmp_path, planners=["naive", "ignore"], grid=grid)
    assert list(runs["outcome"]) == ["fall", "success"] * 2  # but `ignore` does not truly fall
    found = check_sweep(tmp_path, jobs=1)
    assert (found["rows"], found["run_again"], found["changed"]) == (4, 2, 1)


def test_an_edge_that_a_full_run_does_not_survive_is_counted(tmp_path):
    push = {"planner": "ignore", "disturbance": "push", "phase": 0.5, "direction": 90}
    edges = [push | {"edge": "fall", "survives": size} for size in (20.0, 3000.0, None)]
    stored = {"format": 1, "settings": {"planners": ["ignore"]}, "edges": edges}
    (tmp_path / "limits.json").write_text(json.dumps(stored))
    found = check_limits(tmp_path, jobs=1)
    assert (found["rows"], found["run_again"], found["changed"]) == (3, 2, 1)
