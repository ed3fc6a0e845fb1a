"""The cost, the test of a gain, the unseen draws, and the config that is written."""

import json
import tomllib
from pathlib import Path

import pytest

from exowalk import Config, ConfigError, Result, Scenario, Trace, load_config
from experiments.config.cost import Cost
from experiments.store.frames import to_frame
from experiments.store.rows import make_row
from experiments.text.documents import toml_text
from experiments.tuning.best_config import config_files
from experiments.tuning.cost import compare_costs, run_cost
from experiments.tuning.draws import PUBLISHED_SEEDS, published_notes, split_scenarios

RESULTS = Path(__file__).parents[3] / "results"
FALL, ERROR = Result("fall", fall_time=4.0), Result("error", error_kind="controller")


def calm(**changes):
    usual = {"peak_dcm_error": 0.02, "peak_torque": 0.5, "excess_tilt": 0.0}
    return Result("success", **usual | changes)


def rows(results):
    return to_frame(make_row("v", "standard", Scenario(), result) for result in results)


@pytest.mark.parametrize(
    ("result", "cost"),
    [
        (calm(), 0.1),
        (calm(asked=0.4, undelivered=0.1), 0.35),
        (calm(asked=0.001, undelivered=0.01), 0.2),
        (calm(asked=0.4, undelivered=3.0), 1.1),
        (calm(excess_tilt=float("nan")), 1.1),  # its twin fell
        (calm(stumble=1), 10.1),
        (calm(stumble=None, peak_dcm_error=float("nan")), 10.55),  # it reports nothing
        (Result("stalled", peak_dcm_error=0.0), 111.6),
        (FALL, 117.6),
        (ERROR, 121.6),
        (Result("error", error_kind="no_gait"), float("nan")),
    ],
)
def test_what_a_run_costs(result, cost):
    for row in make_row("v", "standard", Scenario(), result), rows([result]).iloc[0]:
        assert run_cost(row, Cost(), 10) == pytest.approx(cost, nan_ok=True)


@pytest.mark.parametrize(
    ("old", "new", "draws", "p_value", "gained"),
    [
        ([FALL] * 6 + [calm()], [calm()] * 7, range(7), 2 / 2**6, True),
        ([FALL] * 5 + [calm()], [calm()] * 6, range(6), 2 / 2**5, False),
        ([calm()] * 6, [FALL] * 6, range(6), 2 / 2**6, False),
        ([calm()] * 8, [calm(peak_torque=0.4)] * 8, range(8), 2 / 2**8, True),
        ([FALL] * 8, [calm()] * 8, [0, 0, 0, 0, 1, 1, 1, 1], 2 / 2**2, False),
        ([FALL] * 9, [calm()] * 8 + [ERROR], range(9), 4 / 2**9, False),
    ],
)
def test_a_gain_is_a_lower_cost_beyond_chance_with_no_regression(old, new, draws, p_value, gained):
    change = compare_costs(rows(old), rows(new), draws, Cost(), 10)
    assert (change["cost"]["p_value"], change["gained"]) == (pytest.approx(p_value), gained)


def test_a_grid_keeps_half_of_its_points_from_the_search():
    config = Config(grid="pushes")
    split = split_scenarios(config, None, 0)
    assert len(split.seen) == len(split.unseen) == 16
    assert {*split.seen, *split.unseen} == set(config.scenarios())
    with pytest.raises(ConfigError, match="leaves none of the grid's 32 points"):
        split_scenarios(config, 32, 0)


def test_a_draw_that_repeats_a_run_is_not_unseen():
    draws = {"count": 3, "push_force": list(range(20))}
    split = split_scenarios(Config(random=draws), 300, 0)
    seen, unseen = ([case.push_force for case in part] for part in split[:2])
    assert sorted([*set(seen), *unseen]) == list(range(20))
    with pytest.raises(ConfigError, match="only 0 scenarios would be new"):
        split_scenarios(Config(random={"count": 9, "push_force": 100}), None, 0)


def test_the_runs_of_one_draw_are_numbered_alike():
    config = Config(grid={"push_force": [1, 2]}, random={"count": 3, "sensor_noise": 1})
    split = split_scenarios(config, 6, 0)
    pairs = {(draw, case.seed) for draw, case in zip(split.draws, split.unseen, strict=True)}
    assert len(split.unseen) == 12 and len(pairs) == len(set(split.draws)) == 6


def test_every_published_seed_and_grid_is_named():
    tables = [tomllib.loads(path.read_text("utf-8")) for path in RESULTS.glob("configs/*.toml")]
    tables += [json.loads(p.read_text("utf-8"))["settings"] for p in RESULTS.glob("*/summary.json")]
    assert {table.get("random", {}).get("seed") for table in tables} == {*PUBLISHED_SEEDS, None}
    assert all(published_notes(Config(grid=name)) for name in ("paper", "held", "realistic"))
    assert not published_notes(Config(grid="realistic", random={"seed": 7}))


def test_a_config_reads_back_the_same_from_another_folder(tmp_path):
    (tmp_path / "weights").mkdir()
    (tmp_path / "weights/a b.npz").touch()
    options = {"file": "weights/a b.npz", "dir": "weights/", "mode": "weights", "é.x": [{"a": 1}]}
    config = Config(
        variants={"v 1.2": {"planner": "mine.py:Mine", "options": options, "gains": {}}},
        grid={"name": "realistic", "friction": [0.5, 1]},
        random={"count": 3, "slope": None, "patient_mass": None},
        gait={"name": "brisk", "clearance": 0.06},
        trace=Trace(time=(2, 2.1 + 1e-3, 3), speed=(0.1, 0.1 / 3, 0.2), unit="m/s"),
        cost={"fall": 50},
        folder=tmp_path,
    )
    (out := tmp_path / "runs/deep").mkdir(parents=True)
    for name, text in config_files(config, out, "two\nlines").items():
        (out / name).write_text(text, encoding="utf-8")
    again = load_config(out / "best.toml")
    assert str(tmp_path) not in (out / "best.toml").read_text("utf-8")
    assert (again.setup("v 1.2"), again.cost) == (config.setup("v 1.2"), config.cost)
    wanted = [case.model_copy(update={"patient_mass": 58.6}) for case in config.scenarios()]
    assert list(again.scenarios()) == wanted


def test_any_text_and_number_survives_toml():
    odd = "".join(map(chr, range(160))) + "é😀"
    table = {odd: {"": {}, "a": {odd: {"b": [odd, [1e-9, -0.0, 1e22], True]}}}, "z": 2**40}
    assert tomllib.loads(toml_text(table)) == table
