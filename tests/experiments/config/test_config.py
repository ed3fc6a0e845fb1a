import re
import warnings
from pathlib import Path

import pytest

from controllers.gait.settings import GAITS
from experiments import Config, load_config
from experiments.commands.overrides import configure
from experiments.config.template import template
from models import InputWarning
from sim.scenario import Scenario, Setup

TEXT = """\
# Légère
planners = ["naive", "mine.py:Slow"]
gait = "brisk"

[replan]
margin_x = 0.3

[guarded]
margin_x = 0.1

[grid]
magnitude = [
    0.5,
    1.5,
]
"""


@pytest.fixture
def saved(tmp_path):
    def save(text, encoding="utf-8", newline="\n"):
        path = tmp_path / "study.toml"
        path.write_text(text, encoding, newline=newline)
        return path

    return save


def test_a_file_gives_each_planners_setup(saved, tmp_path):
    expected = Setup(
        planner=f"{tmp_path.as_posix()}/mine.py:Slow",
        gait=GAITS["brisk"],
        replan={"margin_x": 0.3},
        guarded={"margin_x": 0.1},
    )
    assert load_config(saved(TEXT)).setup("mine.py:Slow") == expected


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_a_file_saved_on_windows_reads_the_same(saved, encoding):
    clean = load_config(saved(TEXT))
    assert load_config(saved(TEXT, encoding, "\r\n")) == clean


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            "margin_x = 0.1",
            "margn_x = 0.1",
            "line 9: unknown [guarded] key 'margn_x'; did you mean",
        ),
        ("[replan]", "[replann]", "line 5: unknown key 'replann'; did you mean 'replan'?"),
        ("planners", "planner", "line 2: unknown key 'planner'; did you mean 'planners'?"),
        ("margin_x = 0.1", "margin_x = 7", "line 9: guarded.margin_x = 7: should be less than"),
        ("margin_x = 0.3", "margin_x = nan", "line 6: replan.margin_x = nan: should be a finite"),
        ("margin_x = 0.3", "nodes = true", "line 6: replan.nodes cannot be true or false"),
        ("margin_x = 0.3", "seconds = 5", "line 6: 'seconds' belongs above the first [section]"),
        ("margin_x = 0.3", "dcm_feedback = 5", "line 6: 'dcm_feedback' belongs in [gains]"),
        ("1.5,", "-1.5,", "line 12: grid.magnitude: -1.5 should be greater than or equal to 0"),
        ("brisk", "brsk", "line 3: gait: unknown gait 'brsk'; did you mean 'brisk'?"),
        ("[replan]\nmargin_x = 0.3", "[random]", "line 5: random.count is missing"),
        ('gait = "brisk"', 'trace = "gone.csv"', "line 3: "),
        ("0.3", "0,3", "(at line 6, column 13); use a decimal point"),
        ('"brisk"', '{ name = " ", clearance = 0.04 }', "line 3: gait: the name ' ' has a hidden"),
        (TEXT, "\n", "is empty"),
        (TEXT, f"```toml\n{TEXT}```", "remove the lines of the code fence"),
        ('"brisk"', "“brisk”", "use straight quotes"),
        ('gait = "brisk"', 'folder = "."', "line 3: unknown key 'folder'"),
    ],
)
def test_a_mistake_is_named_with_its_file_and_line(saved, old, new, message):
    with pytest.raises(ValueError, match=rf"study\.toml.*{re.escape(message)}"):
        load_config(saved(TEXT.replace(old, new)))


def test_decimal_commas_in_a_list_are_not_taken_for_more_numbers_in_silence(saved):
    with pytest.warns(InputWarning, match=r"in \[0,5, 1,2\] every comma separates"):
        load_config(saved("grid.magnitude = [0,5, 1,2]"))
    with warnings.catch_warnings(action="error"):
        load_config(saved("grid.magnitude = [0,1,2]  # not [0,5, 1,2]\ngrid.seed = [1, 2]"))


def test_a_changed_gait_does_not_pass_for_the_protocols():
    gait = Config(gait={"name": "brisk", "step_length": 0.18}).gait
    assert (gait.name, gait.step_length, gait.single_support) == ("brisk-modified", 0.18, 0.6)


def test_stored_settings_give_the_same_config():
    config = Config(
        gait={"step_length": 0.1},
        grid={"friction": {"low": 0.5, "high": 1, "step": 0.25}},
        random={"count": 3, "mass_error": {"low": 0, "high": 0.1}, "request": ["sine", "stop"]},
    )
    assert Config(**config.stored()) == config


def test_the_command_line_wins_and_its_paths_start_from_the_current_folder(saved, monkeypatch):
    file = saved(TEXT + "friction = [0.5]")
    (file.parent / "here").mkdir()
    monkeypatch.chdir(file.parent / "here")
    Path("walk.csv").write_text("time,speed\n0,1\n2,0.5\n")
    config = configure(file, planners=["b.py:B"], gait="standard", grid="quick")
    assert config.setup(config.planners[0]).planner == f"{Path.cwd().as_posix()}/b.py:B"
    assert (len(config.scenarios()), config.scenarios()[0].friction) == (103, 0.5)
    config = configure(file, request="walk.csv")
    assert config.stored()["trace"] == {"time": [0, 2], "speed": [1, 0.5]}
    assert list(config.scenarios()) == [Scenario(request="trace", friction=0.5)]


def test_the_template_is_the_quick_grid_at_the_defaults(saved):
    assert load_config(saved(template())).stored() == Config(grid="quick").stored()


def test_every_line_of_the_template_can_be_switched_on(saved, tmp_path):
    (tmp_path / "request.csv").write_text("time,speed\n0,1\n2,0.5\n")
    text = re.sub(r"(?m)^# (?=\w+ = |\[)", "", template())
    text = re.sub(r'(?s)\nfile = "gait.csv".*?\n\n', "\n\n", text)  # a file replaces the sizes
    text = re.sub(r"(?m)^sample_rate = .*", "", text)  # it replaces the time column
    without_draws = load_config(saved(re.sub(r"(?s)\n\[random\].*?\n\n", "\n", text)))
    assert without_draws.grid.axes().keys() == Scenario.model_fields.keys()
    assert (without_draws.gains, without_draws.replan) == (Setup().gains, Setup().replan)
    assert load_config(saved(re.sub(r"(?s)\n\[grid\].*?\n\n", "\n", text))).random.count == 100
