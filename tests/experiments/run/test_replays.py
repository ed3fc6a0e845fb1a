import json
import shutil

import mujoco
import numpy as np
import pandas as pd
import pytest
from PIL import Image

from experiments import Clip, Config, load_results, replay, run_sweep, run_walk
from experiments.cli import main
from experiments.run.recorded import take_of
from experiments.store.fingerprint import versions
from experiments.store.storage import write_results
from sim.signals import SIGNALS

CALM, TOPPLED = 0, 1  # rows
BROKEN = """
from controllers.plugins.interface import Pace

class Broken:
    left = {calls} + 1

    def plan(self, step):
        self.left -= 1
        return Pace(self.left / self.left)
"""


@pytest.fixture(scope="module")
def swept(tmp_path_factory):
    """Rows that need all their columns to come out the same: noise, another patient, a push."""
    grid = {
        "magnitude": [1.6],
        "duration": [0.2],
        "start": [0.3],
        "push_force": [0, 3000],
        "patient_height": [1.8],
        "trunk_sway": [0.1],
        "sensor_noise": [1],
        "seed": [7],
    }
    folder = tmp_path_factory.mktemp("replays") / "swept"
    run_sweep(Config(planners=["replan"], grid=grid, seconds=4), folder, jobs=1)
    return folder


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_every_row_comes_out_as_stored(swept):
    runs = load_results(swept).runs
    assert runs["outcome"].tolist() == ["success", "fall"]
    for row, stored in runs.iterrows():
        again = replay(swept, row)
        assert again.differences == {}
        assert again.runs[0].log.result.distance == stored["distance"]


def test_the_saved_signals_give_the_rows_figures(swept, tmp_path, capsys):
    assert main(["replay", str(swept), "--row", str(CALM), "--beside", "ignore"]) == 0
    assert "the same as row 0" in capsys.readouterr().out
    out, stored = tmp_path / "runs/replay/swept-0", load_results(swept).runs.iloc[CALM]
    described = json.loads((out / "replay.json").read_text(encoding="utf-8"))
    own, beside = (pd.read_csv(out / run["file"]) for run in described["runs"])
    assert described["format"] == 1
    assert list(own) == list(described["signals"]) == list(SIGNALS)
    assert len(own) == 4000
    error = np.hypot(own.dcm_x - own.dcm_reference_x, own.dcm_y - own.dcm_reference_y)
    assert error.max() == pytest.approx(stored["peak_dcm_error"])
    weight = described["runs"][0]["weight"]
    assert (own.left_force + own.right_force).mean() == pytest.approx(weight, rel=0.01)
    assert own.granted_speed.max() > 1.1
    assert (beside.requested_speed.max(), beside.granted_speed.max()) == (1.6, 1)
    assert Image.open(out / "plot.png").width > 1000


def test_the_plot_marks_the_first_trouble_and_keeps_to_the_clip(swept):
    stored = load_results(swept).runs.iloc[TOPPLED]
    over_time = replay(swept, TOPPLED).figure(Clip(begin=2)).axes[:6]
    assert stored["cause"] in over_time[0].get_title().replace("\n", " ")
    for axes in over_time:
        assert [stored["trouble_time"]] * 2 in [list(line.get_xdata()) for line in axes.lines]
        assert axes.get_xlim() == pytest.approx((2, stored["fall_time"]), abs=0.002)


def test_changed_settings_are_announced(swept, tmp_path, capsys):
    shutil.copytree(swept, tmp_path / "old")
    summary = json.loads((swept / "summary.json").read_text())
    summary["settings"]["gains"]["dcm_feedback"] *= 1.001
    summary["versions"]["code"] = "older"
    (tmp_path / "old/summary.json").write_text(json.dumps(summary))
    assert main(["replay", "old", "--row", "0", "--format", "svg", "--out", "out"]) == 1
    warning = capsys.readouterr().err
    for words in ("NOT THE STORED RUN", "peak_dcm_error: was", "exowalk code (older"):
        assert words in warning
    assert "NOT THE STORED RUN" in (tmp_path / "out/plot.svg").read_text(encoding="utf-8")


def test_a_table_saved_by_a_spreadsheet_replays_the_same(swept, tmp_path):
    shutil.copytree(swept, tmp_path / "saved")
    runs = load_results(swept).runs
    runs.to_csv("saved/runs.csv", index=False, sep=";", decimal=",", float_format="%.15g")
    assert replay("saved", TOPPLED).differences == {}


def sweep_here(config, folder):
    """What a sweep of one run stores, without the wait for a worker process."""
    (planner,), (scenario,) = config.planners, config.scenarios()
    folder.mkdir()
    row = run_walk(scenario, planner, config)
    write_results(folder, config, versions([config.setup(planner)]), [row])


@pytest.fixture(scope="module")
def retuned(swept):
    """Only the scenario of the row that topples, on another machine and under another name."""
    config = load_results(swept).config
    variants = {"soft": {"planner": "replan", "gains": {"dcm_feedback": 5}}}
    changes = {"grid": {"push_force": [3000]}, "machine": "faithful", "variants": variants}
    sweep_here(config.merge(planners=["soft"], **changes), swept.with_name("retuned"))
    return swept.with_name("retuned")


def test_another_folder_gives_its_own_row_of_the_scenario_with_its_own_settings(swept, retuned):
    again, stored = replay(swept, TOPPLED, retuned), load_results(retuned).runs.iloc[0]
    own, other = again.runs
    assert again.reproduced and (own.source, other.source) == ("swept, row 1", "retuned, row 0")
    assert other.log.result.distance == stored["distance"] != own.log.result.distance
    assert set(again.settings) == {"machine", "gains.dcm_feedback"}
    assert "machine is simple and faithful" in again.settings_note()
    assert np.array_equal(take_of(other).robot.model.jnt_range, other.log.model.jnt_range)


def test_a_row_of_other_code_is_never_shown_as_the_stored_run(tmp_path, capsys):
    """The plug-in is edited in place between the two sweeps, so the old run is gone."""
    for folder, calls in ("old", 50), ("new", 500):
        (tmp_path / "broken.py").write_text(BROKEN.format(calls=calls))
        sweep_here(Config(planners=["broken.py:Broken"], grid="none", seconds=3), tmp_path / folder)
    again = replay("new", 0, "old")
    assert not again.reproduced and not again.differences
    assert [take_of(run).warning for run in again.runs] == [
        "",
        "NOT THE STORED RUN (stored: error)",
    ]
    arguments = "replay new --row 0 --beside old --format svg --out out --until 0.05"
    assert main(arguments.split()) == 1
    out, warning = capsys.readouterr()
    assert "same as row 0 of new" in out and "same as row 0 of old" not in out
    assert "Row 0 of old came out differently" in warning and "plug-in code" in warning
    assert "old, row 0: NOT THE STORED RUN" in (tmp_path / "out/plot.svg").read_text("utf-8")
    described = json.loads((tmp_path / "out/replay.json").read_text("utf-8"))
    assert [bool(run["stored"]["differences"]) for run in described["runs"]] == [False, True]


def test_a_folder_that_lacks_the_scenario_or_the_planner_is_refused(
    swept, retuned, made_up_sweep, tmp_path
):
    made_up_sweep(tmp_path / "two", planners=["naive", "ignore"], grid="none")
    for beside, planner, message in (
        (retuned, None, "no run of soft on this row's scenario: .*magnitude 1.6"),
        (retuned, "sofft", "did you mean 'soft'"),
        ("two", None, "choose from naive, ignore"),
        ("runs/missing", None, "not a results folder"),
        ("naive", "naive", "another results folder"),
    ):
        with pytest.raises(ValueError, match=message):
            replay(swept, CALM, beside, planner)


def test_a_planners_name_stays_one_though_a_folder_has_it(swept, retuned, tmp_path):
    shutil.copytree(retuned, tmp_path / "naive")
    planners = [replay(swept, TOPPLED, name).runs[1].planner for name in ("naive", "./naive")]
    assert planners == ["naive", "soft"]


@pytest.mark.usefixtures("opengl")
def test_a_film_shows_the_rows_own_body(swept, tmp_path):
    film = ["--film", "film.gif", "--from", "2.9", "--until", "3"]
    assert main(["replay", str(swept), "--row", "0", *film]) == 0
    assert Image.open(tmp_path / "film.gif").n_frames == 3


def test_without_opengl_the_rest_is_still_written(swept, tmp_path, monkeypatch, capsys):
    monkeypatch.setenv("MUJOCO_GL", "disable")
    assert main(["replay", str(swept), "--row", "1", "--out", ".", "--film", "film.gif"]) == 2
    assert "libosmesa6" in capsys.readouterr().err
    assert {path.name for path in tmp_path.iterdir()} == {"plot.png", "replay.json", "signals.csv"}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--row 2", "the rows are 0 to 1"),
        ("--row -1", "no row -1"),
        ("", "--row"),
        ("--row 0 --beside replann", "replann"),
        ("--row 0 --film film.avi", ".mp4 or .gif"),
        ("--row 0 --format jpg", ".pdf"),
        ("--row 0 --speed nan", "playing speed"),
        ("--row 0 --from 9", "the run ended at"),
    ],
)
def test_bad_input_gets_one_line_and_writes_nothing(swept, tmp_path, capsys, arguments, message):
    assert main(["replay", str(swept), *arguments.split()]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line
    assert not list(tmp_path.iterdir())


def test_export_prints_the_configs_patient(tmp_path, capsys):
    (tmp_path / "heavy.toml").write_text("[patient]\nmass = 100\n")
    assert main(["export", "heavy.toml"]) == 0
    model = mujoco.MjModel.from_xml_string(capsys.readouterr().out)
    assert model.body_mass.sum() == pytest.approx(175, abs=0.05)


@pytest.mark.parametrize("breaks_at", [0, 50])
def test_a_plug_ins_error_replays_from_another_folder(tmp_path, monkeypatch, capsys, breaks_at):
    (tmp_path / "broken.py").write_text(BROKEN.format(calls=breaks_at))
    grid = {"magnitude": [1.5], "duration": [0.1], "start": [0]}
    config = Config(planners=["broken.py:Broken"], grid=grid, seconds=3)
    assert run_sweep(config, "swept", jobs=1)["outcome"].tolist() == ["error"]
    monkeypatch.chdir(tmp_path / "swept")
    assert main(["replay", ".", "--row", "0", "--out", "out"]) == 0
    assert "ZeroDivisionError" in capsys.readouterr().out
    assert list(pd.read_csv("out/signals.csv")) == list(SIGNALS)
