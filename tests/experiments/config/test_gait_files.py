"""A gait that is written, changed as users' tools change it, and read back."""

import json

import numpy as np
import pandas as pd
import pytest

from exowalk import Config, Scenario, describe_gait, load_results, replay, run_sweep, run_walk
from experiments.cli import main

FAITHFUL = Config(machine="faithful", seconds=5)
STEP = 0.9  # s, of the standard gait


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    described = describe_gait(FAITHFUL)
    return described.facts, pd.read_csv(described.save(tmp_path_factory.mktemp("gait") / "a.csv"))


@pytest.fixture
def read(written, tmp_path):
    def config(change=lambda table: table, **options):
        change(written[1].copy()).to_csv(tmp_path / "mine.csv", index=False, **options)
        return FAITHFUL.replace(gait=str(tmp_path / "mine.csv"))

    return config


def in_degrees(table):
    table.iloc[:, 1:] = np.degrees(table.iloc[:, 1:])
    return table


def resampled(table, time):
    return pd.DataFrame({name: np.interp(time, table["time"], table[name]) for name in table})


def from_mid_swing(table):
    twice = pd.concat([table[:-1], table.assign(time=table["time"] + 2 * STEP)])
    return twice[twice["time"].between(0.5 - 1e-9, 0.5 + 2 * STEP + 1e-9)]


def without_double_support(table):
    """The swing alone, which ends a little short of where the next begins."""
    step = table[table["time"] <= STEP + 1e-9]
    time = np.linspace(0, 0.8, 81)
    return resampled(step, np.interp(time, [0, 0.02, 0.8], [0, 0.12, STEP])).assign(time=time)


SAME = {
    "a stride": lambda table: table,
    "a step on the left": lambda table: table[table["time"] <= STEP + 1e-9],
    "a step on the right": lambda table: table[table["time"] >= STEP - 1e-9],
    "a sample short": lambda table: table[:-1],
    "from mid-swing": from_mid_swing,
    "degrees": in_degrees,
    "milliseconds": lambda t: t.assign(time=1000 * t["time"]).rename(columns={"time": "Time (ms)"}),
    "50 Hz": lambda table: table[::4],
    "other columns": lambda table: table[table.columns[::-1]].assign(note="x"),
}


@pytest.mark.parametrize("change", SAME.values(), ids=SAME)
def test_it_is_the_same_gait(written, read, change):
    facts = describe_gait(read(change)).facts
    for key in ("speed", "step_length", "step_width", "clearance", "cop", "com_height"):
        assert facts[key] == pytest.approx(written[0][key], abs=0.003), key
    for key in ("single_support", "double_support"):
        assert facts[key] == pytest.approx(written[0][key], abs=0.021), key


def test_a_gait_with_no_double_support_is_given_a_short_one(read):
    gait = read(without_double_support).gait
    assert (gait.double_support, gait.single_support) == pytest.approx((0.02, 0.78))


def test_a_spreadsheets_file_is_read(read):
    assert read(sep=";", decimal=",", encoding="utf-16").gait == read().gait


def test_it_walks_as_the_designed_one_does(read):
    request = Scenario(magnitude=0.4, duration=0.5, start=0.3)
    own, designed = (run_walk(request, "replan", config) for config in (read(), FAITHFUL))
    assert (own["gait"], own["outcome"], own["stumble"]) == ("mine", "success", 0)
    for column in ("compliance", "distance", "peak_dcm_error"):
        assert own[column] == pytest.approx(designed[column], abs=0.01), column


def test_rows_replay_without_the_file(read, tmp_path):
    run_sweep(read().replace(grid="none", planners="guarded", seconds=2), tmp_path / "out", 1)
    (tmp_path / "mine.csv").unlink()
    assert load_results(tmp_path / "out").config.gait.trajectory
    assert not replay(tmp_path / "out", 0).differences


def bumped(joint, amount, start, end):
    def change(table):
        share = ((table["time"] - start) / (end - start)).clip(0, 1)
        table[joint] += amount * np.sin(np.pi * share) ** 2
        return table

    return change


def open_ended(table):
    return table.assign(left_knee=table["left_knee"] + 0.1 * table["time"] / (2 * STEP))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (open_ended, r"does not close: at the end, 'left_knee' is 0.100 rad from its start"),
        (
            bumped("right_ankle_henke", 0.5, 0.3, 0.7),
            r"at 0.\d+ s joint 'right_ankle_henke' would go to 0.\d+ rad, outside -0.30 to 0.30",
        ),
        (
            bumped("left_knee", 0.6, 0.3, 0.7),
            r"at 0.\d+ s the left foot goes \d+ mm through the floor",
        ),
        (lambda table: table.drop(columns="left_knee"), "left_knee"),
        (lambda table: table[::60], "8 to 20,001 rows"),
        (lambda table: table[::-1], "line 3: time .* does not increase"),
        (lambda table: table.assign(time=1000 * table["time"]), r"time \(ms\)"),
        (lambda table: table.assign(**table.iloc[0, 1:]), "must swing forward once"),
    ],
)
def test_what_is_no_walk_is_refused_with_the_place(read, change, message):
    with pytest.raises(ValueError, match=f"mine.csv.*{message}"):
        read(change)


def test_the_command_describes_writes_and_draws(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main(["gait", "--gait", "gentle", "--out", "out.csv", "--json"]) == 0
    facts = json.loads(capsys.readouterr().out)
    assert (facts["speed"], facts["sole"]) == (pytest.approx(0.12), [0.275, 0.12])
    assert (tmp_path / facts["plot"]).stat().st_size > 10_000
    assert main(["gait", "--gait", "out.csv"]) == 0
    assert "0.120 m/s" in capsys.readouterr().out
    assert main(["gait", "--gait", "out.csv", "--out", "out.csv"]) == 2
