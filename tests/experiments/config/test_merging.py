import warnings

import pytest

from exowalk import GAITS, Config, Gains, InputWarning, load_config
from experiments.config.config import settings_of
from experiments.text.differences import differences

SOFT = {"planner": "guarded", "gains": {"foot_leak": 1}, "options": {"a": {"b": 1, "c": 2}}}
DROPS = [
    ({"gains": {"foot_damping": 5}}, {"gains": {"dcm_feedback": 3}}, "gains.foot_damping"),
    ({"gains": {"foot_damping": 5}}, {"gains": Gains(dcm_feedback=3)}, "gains.foot_damping"),
    ({"gait": "brisk"}, {"gait": {"clearance": 0.06}}, "gait.step_length, gait.single_support"),
    ({"grid": "quick"}, {"grid": {"friction": 0.5}}, "grid.name"),
    ({"grid": {"friction": 0.5}}, {"grid": "quick"}, "grid.friction"),
    ({"random": {"count": 3, "slope": 0.1}}, {"random": {"count": 4}}, "random.slope"),
    ({"patient": {"mass": 90}}, {"patient": {"height": 1.8}}, "patient.mass"),
    (
        {"variants": {"v": SOFT}},
        {"variants": {"v": {"planner": "guarded"}}},
        "variants.v.gains.foot_leak",
    ),
]


@pytest.mark.parametrize(("given", "changes", "dropped"), DROPS)
def test_replace_warns_of_what_it_drops_and_merge_keeps_it(given, changes, dropped):
    config = Config(**given)
    with pytest.warns(InputWarning, match=f"{dropped}.* will be dropped"):
        replaced = config.replace(**changes)
    assert replaced == Config(**changes)
    lost = differences(config.stored(), replaced.stored())
    assert (
        set(dropped.split(", "))
        <= lost.keys() - differences(config.stored(), config.merge(**changes).stored()).keys()
    )


@pytest.mark.parametrize(
    ("given", "changes"),
    [
        ({"gains": {"foot_damping": 5}}, {"gains": {"foot_damping": 6}}),
        ({"gains": {"foot_damping": 25}}, {"gains": {"dcm_feedback": 3}}),
        ({"gains": {"foot_damping": 5}}, {"gains": {}, "seconds": 5}),
        ({"gait": "brisk"}, {"gait": "gentle"}),
        ({"gait": {"clearance": 0.06}}, {"gait": {"clearance": 0.05}}),
        ({"grid": "realistic"}, {"random": {"count": 4}}),
        ({"random": {"count": 3, "slope": [0.1]}}, {"random": None}),
        (
            {"random": {"count": 3, "slope": [0.1]}},
            {"random": {"count": 3, "slope": {"low": 0, "high": 0.1}}},
        ),
    ],
)
def test_replace_is_quiet_if_nothing_is_lost_unasked(given, changes):
    with warnings.catch_warnings(action="error"):
        Config(**given).replace(**changes)


def test_a_change_to_a_file_warns_as_replace_does(tmp_path):
    (tmp_path / "a.toml").write_text('gait = "brisk"\n[gains]\nfoot_damping = 5')
    with pytest.warns(InputWarning, match="^gains.foot_damping, gait.name will be dropped"):
        load_config(tmp_path / "a.toml", gains={"dcm_feedback": 3}, gait={"clearance": 0.06})


def test_merge_gives_the_config_that_has_both():
    config = Config(gait="brisk", variants={"v": SOFT}).merge(
        gait={"clearance": 0.06},
        variants={"v": {"options": {"a": {"b": 3}}}, "w": {"planner": "naive"}},
    )
    both = SOFT | {"options": {"a": {"b": 3, "c": 2}}}
    variants = {"v": both, "w": {"planner": "naive"}}
    assert config == Config(gait={"name": "brisk", "clearance": 0.06}, variants=variants)


@pytest.mark.parametrize("way", [Config.merge, Config.replace])
def test_another_gait_starts_afresh_and_says_what_goes(way):
    assert way(Config(gait="brisk"), gait=GAITS["standard"]).gait == GAITS["standard"]
    with pytest.warns(InputWarning) as caught:
        config = way(Config(gait={"name": "brisk", "clearance": 0.06}), gait="gentle")
    assert config.gait == GAITS["gentle"]
    assert [str(one.message).split()[0] for one in caught] == ["gait.clearance"]


def test_the_sizes_of_a_recorded_gait_cannot_be_merged():
    trajectory = {"time": range(8), "angles": [[0.0] * 8] * 12}
    with pytest.raises(ValueError, match=r"gait\.clearance cannot be changed"):
        Config(gait={"name": "mine", "trajectory": trajectory}).merge(gait={"clearance": 0.1})


def test_a_draw_that_was_taken_out_of_a_preset_stays_out_once_stored():
    config = Config(grid="realistic").merge(random={"slope": None})
    assert Config(**config.stored()).scenarios()[0] == config.scenarios()[0]
    assert config.scenarios()[0].slope == 0


def test_the_settings_of_two_variants_differ_in_what_they_set():
    stiff = {"planner": "guarded", "gains": {"dcm_feedback": 12}, "options": SOFT["options"]}
    config = Config(gains={"foot_leak": 3}, variants={"soft": SOFT, "stiff": stiff})
    soft, stiff, naive = (settings_of(config, name) for name in ("soft", "stiff", "naive"))
    expected = {"gains.dcm_feedback": ("10.0", "12.0"), "gains.foot_leak": ("1.0", "3.0")}
    assert differences(soft, stiff) == expected
    assert differences(soft, naive)["planner"] == ("guarded", "naive")
    assert list(differences(soft, naive))[:3] == ["gains.foot_leak", "planner", "options.a.b"]
    assert "options" not in differences(soft, naive)


def test_values_that_differ_never_read_the_same():
    old = {"long": [[0] * 20] * 20, "text": 1}
    new = {"long": [[0] * 20] * 9 + [[0] * 5 + [7] + [0] * 14] + [[0] * 20] * 10, "text": "1"}
    assert differences(old, new) == {
        "long": ("value 10 is value 6 is 0", "value 10 is value 6 is 7"),
        "text": ("1", "'1'"),
    }
