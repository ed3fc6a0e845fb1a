from pathlib import Path

import pandas as pd
import pytest

from experiments.config.config import Config
from experiments.studies.breakdown import breakdown
from experiments.studies.designs import STUDIES, Variant
from experiments.studies.tabulate import tabulate

CONFIGS = Path(__file__).parents[3] / "results" / "configs"


@pytest.mark.parametrize("name", STUDIES)
def test_no_two_variants_are_the_same_run(name):
    configs = [str(variant.config.stored()) for variant in STUDIES[name](CONFIGS)]
    assert len(set(configs)) == len(configs) > 10


def test_a_row_has_its_labels_and_rates():
    grid = {"magnitude": 0.9, "duration": 0.1, "start": [0.0, 0.1]}
    config = Config(planners=["ignore"], seconds=3, grid=grid)
    (row,) = tabulate([Variant({"margin": 1}, config)], jobs=1)
    assert (row["planner"], row["margin"], row["runs"], row["compliance"]) == ("ignore", 1, 2, 0)


def test_each_grouping_accounts_for_every_run_and_fall(made_up_sweep, tmp_path):
    runs = made_up_sweep(tmp_path, grid={"name": "quick", "patient_mass": [60, 90]})
    table = pd.DataFrame(breakdown(runs))
    totals = table.groupby("by")[["runs", "falls"]].sum()
    assert totals.to_numpy().tolist() == [[len(runs), (runs["outcome"] == "fall").sum()]] * 3
    faster = table.query("planner == 'naive' and group == 'faster'")["runs"].item()
    assert faster == len(runs.query("planner == 'naive' and magnitude > 1"))
