"""A setting that no run reads is named in a warning, and one that is read is not."""

import warnings
from pathlib import Path

import pytest

import experiments.run.sweep
from exowalk import (
    Config,
    InputWarning,
    Scenario,
    Setup,
    load_config,
    run_scenarios,
    run_sweep,
    run_walk,
)

TOP = Path(__file__).parents[3]
WHOLE = f"{TOP.as_posix()}/examples/controller.py:Ankles"
TRACE = {"time": [0, 2], "speed": [1, 1]}


@pytest.fixture
def warnings_of(monkeypatch):
    monkeypatch.setattr(experiments.run.sweep, "store_job", lambda *_: None)

    def sweep(config):
        with warnings.catch_warnings(record=True, action="always") as caught:
            run_sweep(config, "unused")
        return [str(one.message) for one in caught if one.category is InputWarning]

    return sweep


def variant(planner, **own):
    return {"variants": {"v": {"planner": planner, **own}}}


@pytest.mark.parametrize(
    ("given", "key"),
    [
        (variant("replan", guarded={"margin_x": 0.3}), "variants.v.guarded.margin_x"),
        (variant(WHOLE, gains={"dcm_feedback": 3}), "variants.v.gains.dcm_feedback"),
        (variant(WHOLE, stabilizer="off"), "variants.v.stabilizer"),
        (variant("naive", gains={"foot_leak": 1}) | {"gains": {"foot_leak": 3}}, "gains.foot_leak"),
        (variant("naive") | {"planners": ["naive"]}, "variants that are not among"),
        ({"planners": [WHOLE], "gains": {"foot_leak": 3}}, "gains.foot_leak"),
        ({"guarded": {"margin_x": 0.3}}, "guarded.margin_x"),
        ({"stabilizer": "off", "gains": {"foot_leak": 3}}, "gains.foot_leak"),
        ({"replan": {"method": "exact", "nodes": 8}}, "replan.nodes"),
        ({"gains": {"sway_filter": 0.3}}, "gains.sway_filter"),
        ({"trace": TRACE}, "trace"),
        ({"patient": {"mass": 90}, "grid": {"patient_mass": [58.6]}}, "patient.mass"),
        ({"grid": {"push_direction": [0, 90]}}, "push_direction"),
        ({"random": {"count": 2, "flexibility_error": 0.1}}, "flexibility_error"),
        ({"grid": {"name": "none", "magnitude": 1.5}}, "magnitude"),
        ({"grid": {"name": "none", "disturbed_step": 4}}, "disturbed_step"),
        ({"grid": {"name": "held", "duration": 2.0}}, "duration"),
        ({"grid": {"request": "stop", "magnitude": [0.5, 1.5]}}, "magnitude"),
        ({"grid": {"request": "trace", "start": 0.5}, "trace": TRACE}, "start"),
    ],
)
def test_a_sweep_names_it(warnings_of, given, key):
    (text,) = warnings_of(Config(**given))
    assert text.startswith(f"{key} ")


@pytest.mark.parametrize(
    "given",
    [
        {
            "planners": ["naive", "guarded", WHOLE],
            "guarded": {"margin_x": 0.3},
            "gains": {"foot_leak": 3},
        },
        {"grid": {"name": "quick", "request": "stop"}},
        {"grid": {"request": ["stop", "square"], "magnitude": 1.5}},
        {"grid": "realistic", "gains": {"sway_filter": 0.3}, "random": {"request": "stop"}},
        {"grid": "pushes", "stabilizer": "off", "gains": {"dcm_filter": 0.02}},
        {"grid": {"name": "held", "disturbed_step": [3, 4]}},
        Config(grid="quick").stored(),
    ],
)
def test_what_some_run_reads_gets_no_warning(warnings_of, given):
    assert warnings_of(Config(**given)) == []


@pytest.mark.parametrize("path", sorted(TOP.glob("results/configs/*.toml")), ids=lambda p: p.stem)
def test_the_published_configs_get_none(warnings_of, path):
    assert warnings_of(load_config(path)) == []


@pytest.mark.parametrize(
    ("scenario", "given", "text"),
    [
        ({"push_direction": 90}, {}, "push_direction has no effect"),
        ({}, {"guarded": {"margin_x": 0.3}}, "guarded.margin_x has no effect"),
        ({}, {"grid": {"friction": 0.5}}, "give it friction"),
        ({}, {"planners": ["guarded"]}, "runs replan, whatever"),
    ],
)
def test_one_walk_names_it(scenario, given, text):
    with pytest.warns(InputWarning, match=text):
        run_walk(Scenario(**scenario), config=Config(seconds=1, **given))


def test_a_list_of_scenarios_names_it():
    with pytest.warns(InputWarning, match="replan.nodes has no effect"):
        run_scenarios(Setup(planner="naive", replan={"nodes": 8}), [])
