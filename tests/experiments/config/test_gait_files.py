"""A gait that is written, changed as users' tools change it, and read back."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from exowalk import (
    Config,
    Scenario,
    describe_gait,
    load_config,
    load_results,
    replay,
    run_sweep,
    run_walk,
)
from experiments.cli import main
from models.errors import InputWarning, NoGaitError

FAITHFUL = Config(machine="faithful", seconds=5)
FILES = Path(__file__).parent / "gaits"
STEP = 0.9  # s, of the standard gait


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    described = describe_gait(FAITHFUL)
    return described.facts, pd.read_csv(described.save(tmp_path_factory.mktemp("gait") / "a.csv"))


@pytest.fixture
def read(written, tmp_path):
    def config(change=lambda table: table, keys=(), **options):
        change(written[1].copy()).to_csv(tmp_path / "mine.csv", index=False, **options)
        return FAITHFUL.replace(gait={"file": tmp_path / "mine.csv", **dict(keys)})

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


def repeated(table, strides):
    laps = [table[:-1].assign(time=table["time"] + 2 * STEP * lap) for lap in range(strides)]
    return pd.concat(laps, ignore_index=True)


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


def legs_swapped(table):
    return table.iloc[:, [0, *range(7, 13), *range(1, 7)]]


def with_units_in_names(table):
    return in_degrees(table).add_suffix("_deg").rename(columns={"time_deg": "time_s"})


@pytest.mark.parametrize(
    ("change", "keys", "options"),
    [
        (
            legs_swapped,
            {"time_column": 1, "joint_columns": "8-13,2-7"},
            {"header": False, "sep": " "},
        ),
        (lambda table: table.drop(columns="time"), {"sample_rate": 200}, {}),
        (lambda t: t.assign(time=range(7, 7 + len(t))), {"time_column": 1, "sample_rate": 200}, {}),
        (lambda t: t.assign(time=1e9 * t["time"] + 1.7e18), {"time_unit": "ns"}, {}),
        (
            lambda table: table.set_axis(list("tABCDEFGHIJKL"), axis=1),
            {"time_column": "t", "joint_columns": list("abcdefghijkl")},
            {},
        ),
        (with_units_in_names, {}, {}),
    ],
)
def test_a_gait_takes_the_options_of_a_trace(written, read, change, keys, options):
    trajectory = read(change, keys, **options).gait.trajectory
    assert np.c_[trajectory.time, np.transpose(trajectory.angles)] == pytest.approx(
        written[1].to_numpy(), abs=2e-6
    )


def test_the_flags_and_a_config_file_read_a_gait_with_no_header(written, tmp_path, capsys):
    written[1].iloc[:, 1:].to_csv(tmp_path / "walk.pos", sep=" ", header=False, index=False)
    (config := tmp_path / "study.toml").write_text(
        'machine = "faithful"\n[gait]\nfile = "walk.pos"\n'
        'sample_rate = 250\njoint_columns = "1-12"\n'
    )
    assert load_config(config).gait.single_support == pytest.approx(0.8 * 200 / 250)
    walk = [
        "walk",
        "--json",
        "--seconds=3",
        "--machine=faithful",
        "--gait",
        str(tmp_path / "walk.pos"),
    ]
    assert main(walk) == 2
    assert "no header, so choose among its 12 columns by number" in capsys.readouterr().err
    assert main([*walk, "--sample-rate", "200", "--joint-columns", "1-12"]) == 0
    assert json.loads(capsys.readouterr().out)["outcome"] == "success"


@pytest.mark.parametrize("rate", [30, 25])
def test_a_stride_that_stops_a_sample_short_is_the_one_with_its_closing_row(read, rate):
    time = np.arange(round(2 * STEP * rate) + 1) / rate
    closed, short = (
        describe_gait(read(lambda table, rows=rows: resampled(table, rows))).facts
        for rows in (time, time[:-1])
    )
    for key in ("single_support", "double_support"):
        assert short[key] == closed[key]
    assert short["nearest_torque"]["torque"] == pytest.approx(
        closed["nearest_torque"]["torque"], 1e-3
    )


def whole_walk(table):
    """At 47 Hz: a second at rest, then strides of which the first two and the last are slower."""
    time = np.arange(0, 15, 1 / 47)
    gait_time = np.interp(time, [1, 6, 13.2, 15], STEP * np.array([0, 4, 12, 13]))
    return resampled(table, gait_time % (2 * STEP)).assign(time=time + 100)


@pytest.mark.parametrize(
    ("change", "steady"),
    [
        (lambda table: repeated(table, 3), (0, 5.4)),
        (lambda table: repeated(table, 2)[:430], (0, 2.15)),
        (lambda table: repeated(table, 2)[100:641], (0, 2.7)),  # it ends on its own mirror image
        (whole_walk, (6, 13.2)),
    ],
)
def test_a_long_recording_gives_one_steady_stride_and_names_it(read, change, steady):
    with pytest.warns(InputWarning, match="its steadiest one is played") as warned:
        gait = read(change).gait
    first, *_, last = gait.trajectory.time
    assert f"from {first:.3f} to {last:.3f} s" in str(warned[0].message)
    assert steady[0] <= first < last <= steady[1]
    assert (last - first, gait.step_length) == pytest.approx((2 * STEP, 0.16), abs=0.002)
    assert gait.single_support == pytest.approx(0.8, abs=0.04)


def test_an_encoders_noise_does_not_become_torque(written, read):
    def noisy(table):
        table.iloc[:, 1:] += np.random.default_rng(0).normal(0, 2e-4, (len(table), 12))
        return table

    share = describe_gait(read(noisy)).facts["nearest_torque"]["share"]
    assert share < written[0]["nearest_torque"]["share"] + 0.2


def test_a_slow_stride_walks_with_its_com_moved_and_a_warning():
    config = Config(gait=FILES / "slow_stride.csv", seconds=12)
    assert (config.gait.double_support, config.gait.single_support) == (0.4, 3.2)
    with pytest.warns(InputWarning, match=r"off the sole, so its CoM is moved .* by up to \d+ mm"):
        row = run_walk(Scenario(), "replan", config)
    assert (row["outcome"], row["stumble"]) == ("success", 0)


def test_heel_to_toe_walking_is_refused_as_such():
    with pytest.raises(
        ValueError, match=r"0.08 rad from flat.* Heel-to-toe walking is not supported"
    ):
        Config(gait=FILES / "heel_strike.csv")


def test_a_planned_lean_that_is_a_fall_is_refused_before_the_run():
    with pytest.raises(NoGaitError, match=r"its stride tilts the pelvis by 0\.50 rad"):
        run_walk(Scenario(), "replan", Config(gait=FILES / "planned_lean.csv"))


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
        (lambda table: table.drop(columns="left_knee"), "no column left_knee; .* 5 left_ankle_sag"),
        (lambda table: open_ended(repeated(table, 3)), "none of its strides closes: in the best"),
        (lambda table: table[::60], "8 to 20,001 rows"),
        (lambda table: table[::-1], "line 3: time .* does not come after"),
        (lambda table: table.assign(time=1000 * table["time"]), "give --time-unit"),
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
    text = capsys.readouterr().out
    assert "0.120 m/s" in text and "0.000 to 2.000 s after the first row" in text
    assert main(["gait", "--gait", "out.csv", "--out", "out.csv"]) == 2
