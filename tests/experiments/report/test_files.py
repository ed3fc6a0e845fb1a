import base64
import re
from dataclasses import replace

import pandas as pd

from experiments.cli import main
from experiments.commands.console import print_rates
from experiments.comparison import compare
from experiments.comparison.text import comparison_text
from experiments.figures.cells import lay_out
from experiments.report import write_report
from experiments.report.listing import map_data
from experiments.report.page import report_page


def test_figures_come_in_the_formats_asked_for(made_up_sweep, tmp_path, capsys):
    made_up_sweep(tmp_path, planners=["naive"], grid={"name": "none", "push_force": [0.0, 400.0]})
    assert main(["report", str(tmp_path), "--figures", "pdf,SVG"]) == 0
    written = {
        f"{name}.{end}" for name in ("heatmaps", "compliance", "falls") for end in ("pdf", "svg")
    }
    written |= {"report.html", "heatmaps.png"}
    assert set(capsys.readouterr().out.splitlines()) == {str(tmp_path / name) for name in written}
    assert all((tmp_path / name).stat().st_size > 1000 for name in written)


def test_bad_input_gets_one_line(tmp_path, capsys):
    assert main(["report", str(tmp_path)]) == main(["report", "x", "--figures", "eps"]) == 2
    missing, unknown = capsys.readouterr().err.splitlines()
    assert "not a results folder" in missing and "unknown figure format 'eps'" in unknown


def test_the_page_names_no_folder_of_this_machine(made_up_sweep, tmp_path, monkeypatch):
    def failing(planner, scenario, result):
        return replace(result, outcome="error", cause=f"OSError: '{tmp_path}/my data/gains.txt'")

    monkeypatch.chdir(tmp_path)
    grid = {"name": "none", "start": [0.0, 0.5]}
    made_up_sweep(tmp_path / "out", failing, planners=[f"{tmp_path}/own.py:Own"], grid=grid)
    page = write_report("out")[0].read_text("utf-8")
    images = [base64.b64decode(image).decode() for image in re.findall('base64,(.*?)"', page)]
    assert "own.py:Own" in page and "gains.txt" in page and "exowalk replay out --row" in page
    assert tmp_path.name[-12:] not in page + "".join(images)


def test_the_page_stays_small_for_a_huge_sweep(made_up_sweep, tmp_path):
    runs = pd.concat([made_up_sweep(tmp_path, grid="paper", planners=["naive"])] * 40)
    runs["cause"] = [f"a long cause, different each time, number {n}" for n in range(len(runs))]
    page = report_page(runs, {"settings": {"trace": [0.5] * 10**5}, "versions": {}}, "out", 0.8)
    assert "116,160 simulated runs" in page and len(page.encode()) < 1.1e6


def test_one_fall_in_a_huge_cell_is_not_rounded_away(made_up_sweep, tmp_path):
    runs = made_up_sweep(tmp_path, grid="none", planners=["naive"]).iloc[[0] * 30_000]
    runs = runs.reset_index(drop=True).assign(outcome=["fall"] + ["success"] * 29_999)
    (success,) = map_data(*lay_out(runs), ["naive"], 100)["planners"][0]["success"]
    assert 0.999 < success < 1


def test_the_page_names_a_users_robot_and_each_kind_of_request(made_up_sweep, tmp_path):
    runs = made_up_sweep(tmp_path, planners=["naive"], grid="none")
    runs = runs.assign(request="stop", duration=0.5, push_force=100.0)
    summary = {"settings": {"robot": {"mjcf": "/home/ann/biped.xml"}}, "versions": {}}
    page = report_page(runs, summary, "out", 0.8)
    assert "of the robot in biped.xml, on the gait standard: full stops, pushes." in page
    assert "No run fell or stalled." in page


def test_a_folder_whose_name_is_not_utf_8_gets_its_page(made_up_sweep, tmp_path):
    folder = tmp_path / "caf\udce9"
    made_up_sweep(folder, planners=["naive"], grid="none")
    assert "<h1>exowalk: caf" in write_report(folder)[0].read_text("utf-8")


def test_held_speeds_get_their_figure_and_a_privileged_planner_its_mark(
    made_up_sweep, tmp_path, capsys
):
    grid, needs = {"name": "none", "request": "hold", "magnitude": 0.9}, {"naive": ["velocity"]}
    runs = made_up_sweep(tmp_path, grid=grid, needs=needs)
    page, *figures = write_report(tmp_path)
    assert [path.name for path in figures] == ["heatmaps.png", "held.png"]
    text = page.read_text("utf-8")
    assert all(
        part in text
        for part in ('id="held"', "<th>naive*</th>", "<th>replan</th>", "true velocity")
    )
    assert "over 30%" not in text  # the paper held no speed
    print_rates(runs, needs)
    heading, naive, replan, note = capsys.readouterr().out.splitlines()
    assert "compliance  delivered" in heading and "true velocity" in note
    assert re.match(r"naive\* .* 1.000 +0.900", naive) and re.match(
        r"replan .* 0.500 +0.450", replan
    )
    compared = comparison_text(compare(tmp_path, tmp_path, "replan", "naive"), 0)
    assert "old (95% interval)" in compared and "new* (95%" in compared and note in compared
