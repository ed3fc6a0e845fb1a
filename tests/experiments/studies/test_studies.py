import json
from pathlib import Path

import pandas as pd
import pytest

from experiments.studies import settled
from experiments.studies.breakdown import breakdown
from experiments.studies.designs import STUDIES
from experiments.studies.settled import check_limits, check_sweep

CONFIGS = Path(__file__).parents[3] / "results" / "configs"


@pytest.mark.parametrize("name", STUDIES)
def test_no_two_rows_of_a_study_are_the_same_runs_or_have_the_same_labels(name):
    rows = [
        (str((own.config.setup(planner), own.config.random)), str(own.labels[planner]))
        for own in STUDIES[name](CONFIGS).conditions.values()
        for planner in own.config.planners
    ]
    assert [len(set(column)) for column in zip(*rows, strict=True)] == [len(rows)] * 2
    assert len(rows) > 10


def test_each_grouping_accounts_for_every_run_and_fall(made_up_sweep, tmp_path):
    runs = made_up_sweep(tmp_path, grid={"name": "quick", "patient_mass": [60, 90]})
    table = pd.DataFrame(breakdown(runs, ["request", "ending", "patient_mass"]))
    totals = table.groupby("by")[["runs", "falls"]].sum()
    assert totals.to_numpy().tolist() == [[len(runs), (runs["outcome"] == "fall").sum()]] * 3
    faster = table.query("planner == 'naive' and group == 'faster'")["runs"].item()
    assert faster == len(runs.query("planner == 'naive' and magnitude > 1"))


def test_a_row_counts_if_ending_early_changes_it_here(made_up_sweep, tmp_path, monkeypatch):
    def too_soon(config, *rest, run=settled._run):
        return run(config.replace(seconds=2.7) if config.until_settled else config, *rest)

    grid = {"magnitude": [0.1, 1.0], "duration": 1.0, "start": 0.0, "within_step": False}
    runs = made_up_sweep(tmp_path, planners=["naive", "ignore"], grid=grid)
    assert list(runs["outcome"]) == ["fall", "success"] * 2  # but `ignore` does not truly fall
    monkeypatch.setattr(settled, "_run", too_soon)
    found = check_sweep(tmp_path, jobs=1)
    assert (found["rows"], found["run_again"], found["changed"]) == (4, 2, 1)


def test_an_edge_that_a_full_run_does_not_survive_is_counted(tmp_path):
    push = {"planner": "ignore", "disturbance": "push", "phase": 0.5, "direction": 90}
    edges = [push | {"edge": "fall", "survives": size} for size in (20.0, 3000.0, None)]
    stored = {"format": 1, "settings": {"planners": ["ignore"]}, "edges": edges}
    (tmp_path / "limits.json").write_text(json.dumps(stored))
    found = check_limits(tmp_path, jobs=1)
    assert (found["rows"], found["run_again"], found["changed"]) == (3, 2, 1)
