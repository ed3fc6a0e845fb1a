import copy
import errno
import json
import pickle
import shlex
import shutil
from dataclasses import replace
from math import nan
from pathlib import Path

import pandas as pd
import pytest

from experiments.cli import main
from experiments.comparison import compare
from experiments.comparison.text import comparison_text
from experiments.store.storage import load_results
from models.errors import ResultsError

DRAWS = {
    "count": 60,
    "magnitude": {"low": 0.2, "high": 1.8},
    "duration": {"low": 0.1, "high": 1.0},
    "com_error_x": {"low": -0.02, "high": 0.02},
}


def weakened(planner, scenario, result):
    """`replan` now falls at seven mild requests, and no longer stumbles at one."""
    where = (planner, scenario.magnitude, scenario.duration)
    if where == ("replan", 0.2, 0.2):
        return replace(result, outcome="fall", stumble=0)
    if where == ("replan", 2.0, 0.4):
        return replace(result, stumble=0)
    return result


@pytest.fixture(scope="module")
def sweeps(tmp_path_factory, made_up_sweep):
    root = tmp_path_factory.mktemp("sweeps")
    made_up_sweep(root / "old")
    made_up_sweep(root / "it's new", weakened, {"mujoco": "4.3"}, gains={"dcm_feedback": 1.0})
    return root / "old", root / "it's new"


def resave(folder, target, **options):
    """As a spreadsheet would, after sorting the rows."""
    shutil.copytree(folder, target)
    runs = load_results(folder).runs.sample(frac=1, random_state=0)
    runs.to_csv(target / "runs.csv", index=False, sep=";", decimal=",", **options)
    return target


def test_flips_are_counted_and_tested(sweeps):
    found = compare(*sweeps)
    replan = found.planners["replan"]
    falls = {"pairs": 103, "new_only": 7, "old_only": 0, "p_value": 2 / 2**7}
    assert replan["tests"]["fall"] == falls
    assert replan["tests"]["unsafe"] == pytest.approx(
        {"pairs": 103, "new_only": 7, "old_only": 1, "p_value": 2 * 9 / 2**8}
    )
    assert replan["new"]["falls"] == replan["old"]["falls"] + 7
    assert (replan["regressions"], found.planners["naive"]["regressions"]) == (["fall"], [])
    assert found.flips["worse"].tolist() == [True] * 7 + [False]
    assert list(found.settings) == ["gains.dcm_feedback"]
    assert found.versions == {"mujoco": ("4.2.0", "4.3")}
    assert found.regression and not compare(*reversed(sweeps)).regression


def test_each_flip_names_the_rows_that_replay_it(sweeps, tmp_path):
    old = resave(sweeps[0], tmp_path / "sorted")
    for flip in compare(old, sweeps[1]).flips.to_dict("records"):
        for side in "old", "new":
            _, _, folder, _, number = shlex.split(flip[f"replay_{side}"])
            row = load_results(folder).runs.iloc[int(number)]
            assert row[list(flip["scenario"])].to_dict() == flip["scenario"]
            assert flip[side] == ("stumble" if row["stumble"] else row["outcome"])
        if not flip["worse"]:
            assert flip["scenario"] == {"magnitude": 2.0, "duration": 0.4}


@pytest.mark.parametrize("settings", [{}, {"grid": "none", "random": DRAWS}])
def test_a_table_saved_by_a_spreadsheet_compares_the_same(made_up_sweep, tmp_path, settings):
    def late_falls(planner, scenario, result):
        return replace(result, outcome="fall") if scenario.duration > 0.7 else result

    made_up_sweep(tmp_path / "old", **settings)
    made_up_sweep(tmp_path / "new", late_falls, **settings)
    saved = resave(tmp_path / "new", tmp_path / "saved", float_format="%.9f", encoding="utf-16")
    clean, again = (compare(tmp_path / "old", new) for new in (tmp_path / "new", saved))
    assert again.notes == [] and list(again.planners) == ["naive", "replan"]
    for name, change in clean.planners.items():
        assert again.planners[name]["tests"] == change["tests"]
        assert again.planners[name]["new"]["compliance"] == pytest.approx(
            change["new"]["compliance"]
        )
    assert len(again.flips) == len(clean.flips) > 0


def test_digits_lost_from_the_scenarios_are_refused(sweeps, tmp_path):
    saved = resave(sweeps[0], tmp_path / "saved", float_format="%.1f")
    with pytest.raises(ValueError, match="spreadsheet"):
        compare(sweeps[0], saved)


def test_digits_lost_from_the_results_get_a_note(made_up_sweep, tmp_path):
    made_up_sweep(tmp_path / "old", grid={"name": "none", "magnitude": 1.1, "duration": [0.1, 0.3]})
    saved = resave(tmp_path / "old", tmp_path / "saved", float_format="%.2f")
    naive, replan = compare(tmp_path / "old", saved).notes
    assert "rounded" in naive and naive.endswith("its delivered") and "its compliance" in replan


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"gait": "gentle"}, "gait.step_length is 0.16 and 0.12"),
        ({"seconds": 5.0}, "seconds is 10.0 and 5.0"),
        ({"grid": "pushes"}, "no scenario in common"),
        ({"planners": ["guarded"]}, "no planner in common"),
    ],
)
def test_pairs_that_cannot_be_compared_are_refused(
    sweeps, made_up_sweep, tmp_path, settings, message
):
    made_up_sweep(tmp_path, **settings)
    with pytest.raises(ValueError, match=message):
        compare(sweeps[0], tmp_path)


def test_what_only_one_sweep_has_is_left_out_and_named(sweeps, made_up_sweep, tmp_path):
    grid = {"name": "quick", "magnitude": [0.2, 0.21]}
    runs = made_up_sweep(tmp_path, grid=grid, planners=["replan"])
    found = compare(sweeps[0], tmp_path)
    assert found.planners["replan"]["pairs"] == (runs["magnitude"] == 0.2).sum()
    assert found.flips.empty and len(found.notes) == 3
    assert "naive is in only one" in found.notes[0]


def test_two_planners_of_one_sweep_can_be_compared(sweeps):
    found = compare(sweeps[0], sweeps[0], "naive", "replan").planners["naive -> replan"]
    assert (found["old"]["compliance"], found["new"]["compliance"]) == (1, 0.5)
    assert found["tests"]["fall"]["old_only"] == found["old"]["falls"] - found["new"]["falls"] > 0
    with pytest.raises(ValueError, match="did you mean 'replan'"):
        compare(*sweeps, new_planner="replna")


def test_a_fall_that_becomes_an_error_is_no_improvement(sweeps, made_up_sweep, tmp_path):
    made_up_sweep(
        tmp_path, lambda _, __, run: replace(run, outcome=run.outcome.replace("fall", "error"))
    )
    naive = compare(sweeps[0], tmp_path).planners["naive"]
    assert naive["regressions"] == ["error"] and naive["tests"]["fall"]["old_only"] == 0


def test_the_command_prints_a_verdict_and_draws_the_difference(sweeps, capsys):
    assert main(["compare", *map(str, sweeps), "--flips", "2"]) == 1
    printed = capsys.readouterr().out
    assert "Regression: replan has more falls." in printed and "gains.dcm_feedback" in printed
    assert printed.count("exowalk replay") == 2 and "and 6 more" in printed
    assert (sweeps[1] / "difference.png").read_bytes().startswith(b"\x89PNG")


def test_json_holds_every_flip(sweeps, tmp_path, capsys):
    plot = tmp_path / "plots" / "change.svg"
    assert main(["compare", *map(str, reversed(sweeps)), "--json", "--plot", str(plot)]) == 0
    found = json.loads(capsys.readouterr().out)
    assert found["regression"] is False and found["heatmap"] == str(plot) and plot.exists()
    assert pd.DataFrame(found["flips"])["old"].value_counts().to_dict() == {"fall": 7, "success": 1}


def test_lost_compliance_is_said_plainly_and_an_option_fails_it(made_up_sweep, tmp_path, capsys):
    def deaf(planner, scenario, result):
        return replace(result, refused=result.requested)

    made_up_sweep(tmp_path / "old", planners=["replan"])
    made_up_sweep(tmp_path / "new", deaf, planners=["replan"])
    line = ["compare", str(tmp_path / "old"), str(tmp_path / "new")]
    assert main(line) == 0
    assert "compliance fell from 0.500 to 0.000" in capsys.readouterr().out
    assert [main([*line, "--max-compliance-loss", most]) for most in ("0.6", "0.4")] == [0, 1]


FEW = {"name": "none", "magnitude": [0.9, 0.6, 0.3], "duration": 0.5}  # clean, stumble, fall


def silent(planner, scenario, result):
    """As a controller that reports no phase."""
    return replace(result, stumble=None, compliance=nan, refused=nan, requested=nan)


def test_the_settings_in_which_two_variants_differ_are_named(made_up_sweep, tmp_path):
    variants = {
        "soft": {"planner": "replan", "gains": {"dcm_feedback": 3.0}},
        "mine": {"planner": "mine.py:Mine", "options": {"filter": {"order": 2}}},
        "same": {"planner": "replan", "gains": {"dcm_feedback": 5.0}},
    }
    made_up_sweep(tmp_path, grid=FEW, variants=variants, gains={"dcm_feedback": 5.0})
    assert compare(tmp_path, tmp_path, "soft", "mine").settings == {
        "gains.dcm_feedback": ("3.0", "5.0"),
        "planner": ("replan", "mine.py:Mine"),
        "options.filter.order": ("none", "2"),
    }
    made_up_sweep(tmp_path / "plain", grid=FEW, gains={"dcm_feedback": 5.0})
    assert compare(tmp_path, tmp_path / "plain", "same", "replan").settings == {}


def test_a_read_only_folder_still_gets_its_verdict(made_up_sweep, tmp_path, monkeypatch, capsys):
    def refuse(path, content):
        raise OSError(errno.EROFS, "Read-only file system", str(path))

    made_up_sweep(tmp_path, grid=FEW, planners=["naive"])
    monkeypatch.setattr(Path, "write_bytes", refuse)  # root may write to any folder
    assert main(["compare", str(tmp_path), str(tmp_path), "--json"]) == 0
    output = capsys.readouterr()
    assert json.loads(output.out)["heatmap"] is None
    assert "warning: the plot was not saved" in output.err and "difference.png" in output.err


def test_stumbles_that_were_never_measured_get_no_test_and_no_flip(made_up_sweep, tmp_path):
    made_up_sweep(tmp_path / "old", grid=FEW, planners=["naive"])
    made_up_sweep(tmp_path / "new", silent, grid=FEW, planners=["naive"])
    found = compare(tmp_path / "old", tmp_path / "new")
    tests = found.planners["naive"]["tests"]
    assert [tests[event]["p_value"] for event in ("fall", "stumble", "unsafe")] == [1, None, None]
    assert found.planners["naive"]["old"]["stumbles"] == 1 and found.flips.empty
    printed = comparison_text(found, 10)
    assert "No significant rise in falls.\nStumbles were not measured for naive" in printed


def test_a_threshold_on_an_empty_measure_is_an_error(made_up_sweep, tmp_path, capsys):
    made_up_sweep(tmp_path, grid={"name": "none", "push_force": [10, 20]})  # nothing is asked
    assert main(["compare", str(tmp_path), str(tmp_path), "--max-compliance-loss", "1"]) == 2
    assert "cannot be judged" in capsys.readouterr().err
    made_up_sweep(tmp_path, lambda _, __, run: replace(run, outcome="error"), grid=FEW)
    with pytest.raises(ResultsError, match="every pair of runs has an error"):
        compare(tmp_path, tmp_path)


@pytest.mark.parametrize("duplicate", [copy.deepcopy, lambda x: pickle.loads(pickle.dumps(x))])
def test_a_comparison_survives_copying(sweeps, duplicate):
    found = compare(*sweeps)
    assert duplicate(found).as_dict() == found.as_dict() and duplicate(found).new.equals(found.new)


def deaf_feet(planner, scenario, result):
    """Its body ignores the request, whatever it reports."""
    return replace(result, undelivered=result.asked, delivered=0 * result.delivered)


@pytest.mark.parametrize("reports", [lambda planner, scenario, result: result, silent])
def test_a_loss_that_only_the_feet_show_fails(made_up_sweep, tmp_path, reports):
    settings = {"grid": FEW, "planners": ["naive"]}
    made_up_sweep(tmp_path / "old", reports, **settings)
    made_up_sweep(
        tmp_path / "new", lambda p, s, run: deaf_feet(p, s, reports(p, s, run)), **settings
    )
    found = compare(tmp_path / "old", tmp_path / "new", max_compliance_loss=0.01)
    change = found.planners["naive"]
    assert (change["regressions"], change["delivered_loss"]) == (["delivered"], pytest.approx(0.9))
    assert "Regression: naive carries out less" in comparison_text(found, 0)
    assert not compare(tmp_path / "old", tmp_path / "old", max_compliance_loss=0).regression


def test_a_controllers_own_word_is_not_enough_for_the_threshold(made_up_sweep, tmp_path):
    empty = dict.fromkeys(["delivered", "asked", "undelivered"], nan)
    made_up_sweep(tmp_path, lambda _, __, run: replace(run, **empty), grid=FEW)
    with pytest.raises(ResultsError, match="`delivered` is not measured"):
        compare(tmp_path, tmp_path, max_compliance_loss=0.1)


def test_a_fall_that_is_mended_is_no_loss_of_the_delivered_share(made_up_sweep, tmp_path):
    def mended(planner, scenario, result):
        poor = {"delivered": 0.0, "asked": 1.0, "undelivered": 1.0}
        return replace(result, outcome="success", **poor) if result.outcome == "fall" else result

    made_up_sweep(tmp_path / "old", grid=FEW, planners=["naive"])
    made_up_sweep(tmp_path / "new", mended, grid=FEW, planners=["naive"])
    change = compare(tmp_path / "old", tmp_path / "new", max_compliance_loss=0).planners["naive"]
    assert change["new"]["delivered"] < change["old"]["delivered"] and not change["regressions"]


def test_folders_from_before_delivered_are_judged_by_compliance():
    folder = Path(__file__).parents[2] / "released/format-2/waves"  # compliances of 1 and 0.93
    strict, lenient = (compare(folder, folder, "naive", "soft", most) for most in (0.06, 0.07))
    assert strict.planners["naive -> soft"]["regressions"] == ["compliance"]
    assert not lenient.regression and "only `compliance` is measured" in lenient.notes[-1]
