import shlex

import pytest

from exowalk import (
    Config,
    InputWarning,
    Scenario,
    Simulator,
    Trace,
    load_config,
    read_trace,
    run_sweep,
    run_walk,
)
from experiments.cli import main
from experiments.run.walk import walk_once


def read(tmp_path, text, encoding="utf-8"):
    path = tmp_path / "request.csv"
    path.write_text(text, encoding=encoding)
    return read_trace(path)


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("time,speed\n0,1\n2.5,0.4\n2.75,1.5\n", "utf-8"),
        ("Séance 3\n\n Time ; SPEED \n0;1\n;\n2,5;0,4\n2,75;1,5\n", "cp1252"),
        ("speed\ttime (s)\tnote\n1\t0\t\n0.4\t2.5\tslow\n1.5\t2.75\t\n", "utf-16"),
        ("time,speed\n[ms],-\n0,1\n2500,0.4\n2750,1.5\n", "utf-8"),
        ("Time [ms],Speed [%]\n0,100\n2500,40\n2750,150\n", "utf-8-sig"),
    ],
)
def test_a_trace_is_the_same_however_it_was_saved(tmp_path, text, encoding):
    trace = read(tmp_path, text, encoding)
    assert (trace.time, trace.speed) == ((0, 2.5, 2.75), (1, 0.4, 1.5))


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("0,1\n\n2,1\n1,1", "line 5: time 1 does not come after"),
        ("0,1\n0,2", "line 3: time 0 does not come after"),
        ("0,1\n1,\n2,1", "line 3: speed has no value"),
        ("0,1\n,1\n2,1", "line 3: time has no value"),
        ("0,1\n1,-0.5", "line 3: speed -0.5 is negative"),
        ("0,100\n1,80", "line 2: speed 100 is over the limit"),
        ("0,1\n1,inf", "line 3: speed is 'inf'"),
        ("-1,1\n1,1", "line 2: time -1 is negative"),
        ("1700000000,1\n1700000001,1", "line 2: .* past the end of any run"),
        ("0,1", "2 to 600,001 rows"),
    ],
)
def test_a_bad_trace_gets_its_cause_and_line(tmp_path, rows, message):
    with pytest.raises(ValueError, match=message):
        read(tmp_path, f"time,speed\n{rows}\n")


def test_a_speed_in_metres_per_second_is_taken_against_the_gait_that_runs(tmp_path):
    trace = read(tmp_path, "time,speed (m/s)\n2,0.06\n3,0.06\n")
    for gait, nominal in ("gentle", 0.12), ("standard", 0.16 / 0.9):
        row = run_walk(
            Scenario(request="trace"), "ignore", Config(trace=trace, gait=gait, seconds=4)
        )
        assert row["requested"] == pytest.approx(1 - 0.06 / nominal, abs=2e-3)


LOGS = {
    "epoch": "time,speed\n1700000000.0,1\n1700000002.5,0.4\n1700000003.5,1\n",
    "ros": "%time,field.linear.y,field.linear.x\n1700000000123456789,0,1\n"
    "1700000002623456789,0,0.4\n1700000003623456789,0,1\n",
    "plotjuggler": "__time,/imu/accel[0],/cmd/velocity[0],/imu/accel[1]\n1700000000.1,,1,\n"
    "1700000001.0,9.8,,0\n1700000002.6,,0.4,\n1700000003.6,,1,\n",
    "labview": "LabVIEW Measurement\t\nTime\t09:00:00,5\n***End_of_Header***\t\n\nChannels\t2\t\n"
    "X_Dimension\tTime\tTime\nX0\t0,0\t0,0\nDelta_X\t0,5\t0,5\n***End_of_Header***\t\t\n"
    "X_Value\tForce\tX_Value\tSpeed\tComment\n0,0\t5\t0,0\t1\n2,5\t6\t2,5\t0,4\n3,5\t6\t3,5\t1\n",
    "opensim": "Coordinates\nnRows=3\ninDegrees=yes\nendheader\ntime  pelvis_tx  pelvis_tx_speed\n"
    "  0.0  0.0  1.0\n  2.5  0.3  0.4\n  3.5  0.4  1.0\n",
    "no header": "0,1\n2.5,0.4\n3.5,1\n",
    "units row": "Zeit;Tempo\n[ms];[%]\n0;100\n2500;40\n3500;100\n",
}


@pytest.mark.parametrize("name", LOGS)
def test_a_refusal_shows_the_options_that_read_the_log(tmp_path, capsys, monkeypatch, name):
    (path := tmp_path / "log.txt").write_text(LOGS[name])
    assert main(["walk", "--request", str(path)]) == 2
    options = shlex.split(capsys.readouterr().err.rpartition("[trace]: ")[2])
    configs = []
    monkeypatch.setattr(
        "experiments.run.walk.walk_once", lambda *a: configs.append(a[2]) or walk_once(*a)
    )
    assert main(["walk", "--request", str(path), *options]) == 0
    trace = configs[0].trace
    assert (trace.time, trace.speed) == ((0, 2.5, 3.5), (1, 0.4, 1))
    assert trace.unit == ("m/s" if name in ("ros", "plotjuggler") else None)


def test_a_config_has_the_same_options_and_stores_the_samples(tmp_path):
    (tmp_path / "log.csv").write_text("t,v\n9000,1.2\n9500,-0.01\n")
    (path := tmp_path / "study.toml").write_text(
        '[trace]\nfile = "log.csv"\ntime_column = "T"\nspeed_column = 2\ntime_unit = "ms"\n'
        "speed_unit = 1.2\nfirst_sample_at = 2\nclip_speed = true\n"
    )
    assert load_config(path).stored()["trace"] == {"time": [2, 2.5], "speed": [1, 0]}


@pytest.mark.parametrize(
    "text",
    [
        "Channels\t2\nTime\t09:00:00\t09:00:00\nX_Dimension\tTime\tTime\n***End_of_Header***\n"
        "time\tspeed\tforce\n0\t1\t5\n3\t0.5\t6\n",
        "Time\tspeed\n0\t1\n#\n# marker\n#marker\n3\t0.5\n",
    ],
)
def test_a_loggers_preamble_and_bare_comments_are_skipped(tmp_path, text):
    assert read(tmp_path, text) == Trace(time=(0, 3), speed=(1, 0.5))


@pytest.mark.parametrize(
    ("time", "speed", "message"),
    [
        ((208, 208.5, 210.5), (1, 0, 1), "208 to 210.5 s and the run 0 to 10 s; --first-sample-at"),
        ((0, 2500, 2600, 4100), (1, 1, 0, 1), "0 to 4100 s and the run 0 to 10 s; --time-unit ms"),
        ((0, 2500), (1, 0.4), "--time-unit ms"),
    ],
)
def test_a_request_outside_the_run_is_never_a_success(tmp_path, time, speed, message):
    config = Config(trace=Trace(time=time, speed=speed), grid={"request": ["square", "trace"]})
    with pytest.raises(ValueError, match=message):
        run_sweep(config, tmp_path)
    with pytest.raises(ValueError, match=message):
        run_walk(Scenario(request="trace"), config=config)
    assert Simulator(config.setup("naive")).run(Scenario(request="trace")).outcome == "error"


@pytest.mark.filterwarnings("error")
def test_a_request_that_is_cut_off_is_warned_of():
    trace = Trace(time=(0, 2, 3, 4, 20), speed=(1, 0.8, 0.8, 1, 1))
    run_walk(Scenario(request="trace"), config=Config(trace=trace, seconds=4))
    with pytest.warns(
        InputWarning, match="cut off: the trace spans 0 to 20 s and the run 0 to 3 s"
    ):
        run_walk(Scenario(request="trace"), config=Config(trace=trace, seconds=3))
