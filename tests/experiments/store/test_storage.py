import csv
import json
from xml.etree import ElementTree

import pandas as pd
import pytest

from experiments import Config, load_results
from experiments.store.frames import to_frame
from experiments.store.rows import make_row
from experiments.store.storage import write_results
from models import InputWarning
from sim.result import Result

CONFIG = Config(
    planners=["naive"],
    gait={"name": "=1+1", "step_length": 0.1},
    random={"count": 5, "magnitude": {"low": 0, "high": 2}, "patient_mass": [50, 60.5]},
)
CAUSES = ["", '-2 "quoted", and;\nbroken', "'@é", "# note", "\0 \udcff" + "long" * 10**5]
ROWS = [
    make_row("naive", "=1+1", scenario, Result("fall", 0.1 + 0.2, pace_error=1e-300, cause=cause))
    for scenario, cause in zip(CONFIG.scenarios(), CAUSES, strict=True)
]


@pytest.fixture
def folder(tmp_path):
    write_results(tmp_path, CONFIG, {"mujoco": "4.2.0"}, ROWS)
    return tmp_path


def cells(folder):
    with (folder / "runs.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.reader(file))


def test_rows_scenarios_and_settings_come_back_exactly(folder):
    results = load_results(folder)
    pd.testing.assert_frame_equal(results.runs, to_frame(ROWS), check_exact=True)
    assert [results.scenario(row) for row in range(5)] == list(CONFIG.scenarios())
    assert results.config.stored() == CONFIG.stored()
    assert results.summary["rates"]["naive"]["falls"] == 5


def test_text_cannot_become_a_formula(folder):
    assert not [cell for row in cells(folder) for cell in row if cell.startswith(("=", "-", "@"))]


def test_a_table_saved_by_a_spreadsheet_reads_the_same(folder):
    rows = [[cell.replace(".", ",") for cell in row] for row in cells(folder)]
    with (folder / "runs.csv").open("w", encoding="utf-8-sig", newline="") as file:
        csv.writer(file, delimiter=";").writerows(rows)
    pd.testing.assert_frame_equal(load_results(folder).runs, to_frame(ROWS), check_exact=True)


def test_plugins_are_found_from_anywhere_without_storing_a_full_path(tmp_path, monkeypatch):
    project = tmp_path / "project"
    (project / "runs").mkdir(parents=True)
    (project / "mine.py").touch()
    config = CONFIG.replace(stabilizer="mine.py:Mine", folder=project)
    write_results(project / "runs", config, {}, ROWS)
    assert str(tmp_path) not in (project / "runs/summary.json").read_text()
    project = project.rename(tmp_path / "moved")
    monkeypatch.chdir(tmp_path)
    setup = load_results("moved/runs").config.setup("naive")
    assert setup.stabilizer == f"{project.as_posix()}/mine.py:Mine"


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("summary.json", '"format": 3', '"format": 4', "has format 4; this release reads 1 to 3"),
        ("summary.json", "{", "", "not valid JSON"),
        ("summary.json", '"seconds"', '"secs"', "summary.json: secs"),
        ("runs.csv", ",fall,", ",fell,", "line 2: unknown outcome 'fell'"),
        ("runs.csv", "stumble,", "", "names stumble"),
    ],
)
def test_a_damaged_folder_gets_its_cause(folder, name, old, new, message):
    (folder / name).write_bytes((folder / name).read_bytes().replace(old.encode(), new.encode()))
    with pytest.raises(ValueError, match=message):
        load_results(folder)


def test_a_planners_name_that_was_changed_in_the_table_gets_a_warning(folder):
    path = folder / "runs.csv"
    path.write_bytes(path.read_bytes().replace(b"naive", b"Naive", 2))
    with pytest.warns(InputWarning, match="2 rows of 'Naive', which the sweep did not run"):
        load_results(folder)


def test_the_summary_is_strict_json(folder):
    summary = json.loads((folder / "summary.json").read_bytes(), parse_constant=pytest.fail)
    assert summary["rates"]["naive"]["compliance"] is None


def test_a_notebook_shows_the_rates_and_a_name_stays_text(made_up_sweep, tmp_path):
    name = "<b>&.py:Mine"
    runs = made_up_sweep(tmp_path, planners=[name], needs={name: ["velocity"]})
    page = ElementTree.fromstring(load_results(tmp_path)._repr_html_())
    falls = (runs["outcome"] == "fall").mean()
    assert [cell.text for cell in page.iter("td")][:3] == [f"{name}*", "103", f"{falls:.1%}"]
    assert "true velocity" in "".join(page.itertext())
