"""`--set KEY=VALUE`."""

import inspect
import json
from importlib import import_module
from pathlib import Path

import pytest

from exowalk import Config, ConfigError, Scenario, run_walk
from experiments.cli import COMMANDS, main
from experiments.commands.overrides import configure, default_folder
from experiments.config.config import parse_assignments


@pytest.fixture(autouse=True)
def study(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("sub").mkdir()
    text = 'grid = "realistic"\n[gains]\nfoot_leak = 3\ndcm_feedback = 4\n'
    (file := Path("sub/study.toml")).write_text(text)
    return file


@pytest.mark.parametrize(
    ("text", "table"),
    [
        ("gains.sway_filter=0.3", {"gains": {"sway_filter": 0.3}}),
        ("gains.sway_filter = .3", {"gains": {"sway_filter": 0.3}}),
        ("until_settled=True", {"until_settled": True}),
        ("gait=brisk", {"gait": {"name": "brisk"}}),
        ("planners=naive, a.py:B", {"planners": ["naive", "a.py:B"]}),
        ("grid.request=[sine,stop]", {"grid": {"request": ["sine", "stop"]}}),
        ("random.slope={low=0,high=0.1}", {"random": {"slope": {"low": 0, "high": 0.1}}}),
        ("random.slope.low=0", {"random": {"slope": {"low": 0}}}),
        (
            'variants."v1.2".options.a.b=x=1',
            {"variants": {"v1.2": {"options": {"a": {"b": "x=1"}}}}},
        ),
        ("gait.name=2026-01-02", {"gait": {"name": "2026-01-02"}}),
        ("gait.name=3#b", {"gait": {"name": "3#b"}}),
    ],
)
def test_a_value_is_read_as_it_is_typed(text, table):
    assert parse_assignments([text]) == table


def test_it_changes_one_key_and_keeps_the_rest(study):
    config = configure(study, assignments=["gains.dcm_feedback=8", "random.seed=7"])
    gains = {"foot_leak": 3, "dcm_feedback": 8}
    assert config.stored() == Config(grid="realistic", gains=gains, random={"seed": 7}).stored()
    config = configure(None, gait="brisk", assignments=["gait.clearance=0.06"])
    assert (config.gait.step_length, config.gait.clearance) == (0.2, 0.06)


def test_its_paths_start_from_the_current_folder(study, tmp_path):
    Path("pace.csv").write_text("time,speed\n2,1\n3,0.5\n")
    own = ["planner=mine.py:Mine", "options.table=pace.csv", "options.mode=sub"]
    assignments = ["trace=pace.csv", "stabilizer=mine.py:S", *(f"variants.v.{a}" for a in own)]
    setup = configure(study, assignments=assignments).setup("v")
    assert (setup.planner, setup.stabilizer) == tuple(
        f"{tmp_path.as_posix()}/mine.py:{name}" for name in ("Mine", "S")
    )
    assert setup.options == {"table": str(tmp_path / "pace.csv"), "mode": "sub"}
    assert setup.trace.speed == (1, 0.5)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("gains.dcm_feedbak=1", "did you mean 'gains.dcm_feedback'"),
        ("dcm_feedback=1", "did you mean 'gains.dcm_feedback'"),
        ("gain.foot_leak=1", "did you mean 'gains.foot_leak'"),
        ("gains={foot_lek=1}", "did you mean 'gains.foot_leak'"),
        ("friction=1", "did you mean 'grid.friction'"),
        ("variants.v.gains.foot_lek=1", "did you mean 'variants.v.gains.foot_leak'"),
        ("seconds.low=1", "unknown key 'seconds.low'"),
        ("folder=x", "unknown key 'folder'"),
        ("gains.dcm_feedback=-1", "^gains.dcm_feedback = -1: should be greater"),
        ("gains.dcm_feedback=0,5", "^gains.dcm_feedback = '0,5': should be a valid number"),
        ("gains.dcm_feedback=true", "cannot be true or false"),
        ("gains.dcm_feedback", "should be KEY=VALUE"),
        ("gains.dcm_feedback=", "should be KEY=VALUE"),
        ("=3", "should be KEY=VALUE"),
        ("machine=faithful", "both by --set and by a flag"),
    ],
)
def test_a_mistake_is_named_and_not_blamed_on_the_file(study, text, message):
    with pytest.raises(ConfigError, match=message):
        configure(study, machine="simple", assignments=[text])


def takes_a_config(name):
    command = getattr(import_module(f"experiments.commands.{name}"), name)
    return "config" in inspect.signature(command).parameters


@pytest.mark.parametrize("name", [n for n in COMMANDS if takes_a_config(n)])
def test_every_command_that_takes_a_config_has_it(name, capsys):
    assert main([name, "--set", "gains.foot_lek=1"]) == 2
    assert "did you mean 'gains.foot_leak'" in capsys.readouterr().err


def test_walk_takes_keys_of_the_scenario_and_of_the_config(capsys):
    line = "walk --json --set mass_error=0.1 --set seconds=2 --set gains.dcm_feedback=3"
    assert main(line.split()) == 0
    config = Config(seconds=2, gains={"dcm_feedback": 3})
    assert json.loads(capsys.readouterr().out) == run_walk(
        Scenario(mass_error=0.1), "replan", config
    )


def test_other_values_get_another_folder():
    assert default_folder("a", assignments=["random.seed=7"]) == Path("runs/a-random.seed=7")
    texts = ["x=[1,2]", "x=[1;2]", "x=../../b", "x=" + "9" * 300, "x=" + "9" * 301]
    folders = {default_folder("a", assignments=[text]) for text in texts}
    assert len(folders) == len(texts)
    assert all(folder.parent == Path("runs") and len(folder.name) < 80 for folder in folders)
