import pytest

from controllers.plugins.imports import TOP
from experiments import Config
from experiments.gate.runner import Case, search_setups
from experiments.gate.suite import harm, runs
from experiments.gate.suite.changes import Change, read_half, read_halves
from experiments.gate.suite.page import Trial, page
from models.errors import ConfigError
from sim import Scenario


def test_every_change_still_fits_the_source_and_the_settings():
    for change in (change for half in read_halves().values() for change in half.changes):
        assert Config().merge(**change.settings) != Config() or change.file
        if change.file:
            compile(change.edited(), change.file, "exec")
            assert change.new != change.old


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ('file = "controllers/servo.py"\nold = "no such text"', "0 times, not once"),
        ('file = "controllers/servo.py"\nold = "torque"', "times, not once"),
        ('file = "controllers/../README.md"\nold = "x"', "not a file of exowalk's packages"),
        ("", "neither settings nor a file"),
    ],
)
def test_a_change_that_does_not_fit_is_named(tmp_path, keys, message):
    (tmp_path / "own.toml").write_text(f'[[fault]]\nname = "Mine"\npart = "servo"\n{keys}')
    with pytest.raises(ConfigError, match=f"Mine: .*{message}"):
        read_half(tmp_path / "own.toml")


def test_an_edit_reaches_the_workers_but_not_the_source_and_its_runs_are_kept(
    tmp_path, monkeypatch
):
    edit = {"file": "sim/referee/verdict.py", "old": "int(ticks) * TICK, 3", "new": "123.0, 3"}
    change = Change(name="It needs nothing compiled anew", part="", **edit)
    before = (TOP / change.file).read_bytes()
    task = change, search_setups(Config(seconds=1), ["naive"]), [Case("naive", Scenario())], 1
    rows = runs.run_changed(*task, tmp_path)
    assert rows["saturated_time"].tolist() == [123.0] and (TOP / change.file).read_bytes() == before
    monkeypatch.setattr(runs, "_run_in_copy", None)
    assert runs.run_changed(*task, tmp_path).equals(rows)


@pytest.mark.parametrize(
    ("change", "harms"),
    [
        ({"strength": 0.98, "roughness": 0.0025, "granted": 0.76, "dcm_error": 1}, []),
        ({"strength": 0.6}, ["unsafe"]),
        ({"strength": 0.3}, ["falls", "unsafe"]),
        ({"carried": 0.64}, ["delivered"]),
        ({"roughness": 0.0027}, ["torque roughness"]),
        ({"errs_at": 0.9}, ["errors"]),
    ],
)
def test_the_rule_of_harm(toy, change, harms):
    cases = [Case("toy", Scenario(magnitude=1.1, duration=n / 40)) for n in range(40)]
    assert harm.harms(toy()(cases), toy(**change)(cases))[0] == harms


def test_a_loss_that_rests_on_one_draw_is_marked_and_left_out_of_the_second_reading(toy, baseline):
    old = toy()([Case("toy", Scenario(magnitude=1.1, duration=n / 40)) for n in range(40)])
    harms, _ = harm.harms(old, old.assign(undelivered=old["undelivered"] + (old.index == 9)))
    text = page({"first": [Trial(Change(name="x", part="y"), False, harms, "", "")]}, {}, baseline)
    assert harms == [harm.BY_CHANCE]
    assert text.index("| first | 0 of 1: 0%") < text.index("| first | none to judge | 0 of 1")


def test_the_draws_are_realistic_and_not_the_published_ones():
    ours, published = harm.realistic(Config()), Config(grid="realistic")
    assert ours.machine == "faithful" and ours.random.seed != published.random.seed
    assert len({(one.patient_height, one.patient_mass) for one in ours.scenarios()}) == 4


def test_the_rates_go_by_the_harm_that_was_found(baseline):
    kinds = {(True, True, True): 3, (True, True, False): 1, (False, True, True): 1}
    kinds |= {(True, False, True): 2, (True, False, False): 1}
    kinds |= {(False, False, True): 1, (False, False, False): 3}
    trials = [
        Trial(Change(name="x", part="y"), seeded, ["falls"] * harmful, "", "z" * fails)
        for (seeded, harmful, fails), count in kinds.items()
        for _ in range(count)
    ]
    text = page({"first": trials}, {6: ""}, baseline)
    assert "| first | 4 of 5: 80% (95% interval 28% to 99%) | 1 of 4: 25%" in text
    assert "3, of which the gate fails 2" in text and text.count("**Wrong:**") == 2
