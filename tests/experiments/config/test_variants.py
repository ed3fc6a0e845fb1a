import shutil
from pathlib import Path

import pytest

from exowalk import Config, Simulator, compare, load_config, load_results, replay, run_sweep

EXAMPLES = Path(__file__).parents[3] / "examples"
MINE = """
from pathlib import Path
from exowalk import Pace

class Mine:
    def __init__(self, share=1.0, table=None):
        self.share = float(Path(table).read_text()) if table else share

    def plan(self, step):
        return Pace(1 + self.share * (step.request - 1))
"""
STUDY = """
seconds = 3
[grid]
name = "none"
magnitude = 0.8
duration = 0.2
[variants.half]
planner = "mine.py:Mine"
options = { share = 0.5 }
[variants.tabled]
planner = "mine.py:Mine"
options = { table = "share.txt" }
"""


@pytest.fixture
def study(tmp_path):
    for name, text in {"mine.py": MINE, "share.txt": "0.25"}.items():
        (tmp_path / name).write_text(text)

    def load(text=STUDY):
        (tmp_path / "study.toml").write_text(text)
        return load_config(tmp_path / "study.toml")

    return load


def test_a_variant_replaces_only_what_it_sets_also_once_stored():
    soft = {"planner": "guarded", "gains": {"dcm_feedback": 4}, "guarded": {"margin_x": 0.3}}
    config = Config(gains={"foot_leak": 3}, variants={"soft": soft})
    assert config.planners == ("soft",) and hash(config)
    for each in (config, Config(**config.stored()), config.replace(seconds=5)):
        setup = each.setup("soft")
        assert (setup.planner, setup.guarded.margin_x) == ("guarded", 0.3)
        assert (setup.gains.dcm_feedback, setup.gains.foot_leak) == (4, 3)
        assert each.setup("guarded").gains.dcm_feedback == 10


def test_one_sweep_compares_tunings_by_name_and_tracks_their_files(study, tmp_path):
    runs = run_sweep(study(), tmp_path / "out", 1)
    assert runs.set_index("planner")["compliance"].to_dict() == pytest.approx(
        {"half": 0.5, "tabled": 0.25}
    )
    assert not replay(tmp_path / "out", 1, beside="half").differences
    (tmp_path / "share.txt").write_text("0.75")
    with pytest.raises(ValueError, match="differ in the files in the options"):
        run_sweep(study(), tmp_path / "out", 1)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            "options = { share",
            "option = { share",
            r"line 9: unknown \[variants.half\] key 'option'",
        ),
        ("options = { share", "gains = { share", r"unknown \[variants.half.gains\] key 'share'"),
        ("{ share", "{ shar", "unexpected keyword argument 'shar'; it takes share, table"),
        ("variants.half", "variants.replan", "'replan' is a built-in planner"),
        ("variants.half", 'variants."a,b"', "should be up to 80 letters"),
        ("variants.half", "variants", r"'planner' belongs in \[variants.NAME\]"),
        ('"mine.py:Mine"', '"naive"', "options are for plug-ins"),
        ("seconds = 3", 'planners = ["halv"]', "did you mean 'half'"),
    ],
)
def test_a_mistake_is_refused_before_any_run(study, old, new, message):
    with pytest.raises(ValueError, match=message):
        config = study(STUDY.replace(old, new, 1))
        Simulator(config.setup(config.planners[0]))


def test_a_controller_that_reports_nothing_is_stored_drawn_compared_and_replayed(tmp_path):
    source = (EXAMPLES / "controller.py").read_text()
    for key in ("step=now.step", "support=now.support", "phase=now.phase", "speed=self.speed"):
        source = source.replace(f"{key},", "")
    (tmp_path / "mute.py").write_text(source)
    grid = {"name": "none", "push_force": [50, 1500]}
    variants = {"mute": {"planner": "mute.py:Ankles"}}
    run_sweep(Config(variants=variants, seconds=5, grid=grid, folder=tmp_path), tmp_path / "a", 1)
    results = load_results(tmp_path / "a")
    assert results.runs["stumble"].isna().tolist() == [True, False]
    rates = results.summary["rates"]["mute"]
    assert (rates["fall_rate"], rates["unsafe_rate"], rates["compliance"]) == (0.5, None, None)
    shutil.copytree(tmp_path / "a", tmp_path / "b")
    assert not compare(tmp_path / "a", tmp_path / "b").notes
    again = replay(tmp_path / "a", 0, beside="replan")
    assert not again.differences and again.save(tmp_path / "replay")[-1].stat().st_size
