import json

import pandas as pd
import pytest

from experiments import Config, load_results, rates
from experiments.store.migrations import columns_of
from experiments.store.rows import make_row
from experiments.store.storage import write_results
from sim import Result, Scenario

NO_GAIT = "no gait fits this patient: the knee would need 2.1 rad"  # as both releases worded it


def store(folder, results):
    rows = [make_row("naive", "standard", Scenario(), result) for result in results]
    return write_results(folder, Config(planners=["naive"]), {}, rows)


@pytest.mark.parametrize("version", [1, 2])
def test_an_old_row_with_no_gait_is_told_by_its_released_cause(tmp_path, version):
    causes = [("error", NO_GAIT), ("error", "RuntimeError: no"), ("fall", NO_GAIT), ("fall", "")]
    runs = store(tmp_path, [Result(outcome, cause=cause) for outcome, cause in causes])
    runs[columns_of(version)].to_csv(tmp_path / "runs.csv", index=False)
    summary = json.loads((tmp_path / "summary.json").read_text()) | {"format": version}
    (tmp_path / "summary.json").write_text(json.dumps(summary))
    assert list(load_results(tmp_path).runs["error_kind"]) == ["no_gait", "", "", ""]
    for rows in load_results(tmp_path).runs, pd.read_csv(tmp_path / "runs.csv"):
        found = rates(rows)["naive"]
        assert (found["unfitted"], found["errors"], found["falls"]) == (1, 1, 2)


def test_in_todays_format_the_wording_decides_nothing(tmp_path):
    blamed = Result("error", cause=NO_GAIT, error_kind="controller")
    unfitted = Result("error", cause="reworded", error_kind="no_gait")
    store(tmp_path, [blamed, unfitted, unfitted])
    found = rates(load_results(tmp_path).runs)["naive"]
    assert (found["unfitted"], found["errors"]) == (2, 1)
