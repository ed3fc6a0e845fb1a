import shlex
from pathlib import Path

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
from models.errors import TraceError

FILES = Path(__file__).parent / "logs"


def read(tmp_path, text, encoding="utf-8", **options):
    path = tmp_path / "request.csv"
    path.write_text(text, encoding=encoding)
    return read_trace(path, **options)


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
    "opensim": "Coordinates\nnRows=3\ninDegrees=yes\nendheader\ntime  pelvis_tx  pelvis_tx_speed\n"
    "  0.0  0.0  1.0\n  2.5  0.3  0.4\n  3.5  0.4  1.0\n",
    "ros 2": "stamp.sec,stamp.nanosec,speed\n1700000000,0,1\n1700000002,500000000,0.4\n"
    "1700000003,500000000,1\n",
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


SLOWING = (0, 2.5, 3.5), (1, 0.4, 1)
LABVIEW = (
    "LabVIEW Measurement\t\nTime\t09:00:00,5\n***End_of_Header***\t\n\nChannels\t2\t\n"
    "Y_Unit_Label\tN\t\t\nX_Dimension\tTime\t\tTime\nX0\t0,0\t\t0,0\nDelta_X\t0,5\t\t0,5\n"
    "***End_of_Header***\t\t\nX_Value\tForce\tX_Value\tSpeed\tComment\n"
    "0,0\t5\t0,0\t1\n0,1\t6\t2,5\t0,4\n0,2\t6\t3,5\t1\n"
)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (LABVIEW, {}),
        (LABVIEW, {"speed_column": 4}),
        ("sec,nanosec,speed\n0,0,1\n2,500000000,0.4\n3,500000000,1\n", {}),
        ("t.secs,t.nsecs,speed\n0,0,1\n2,5e8,0.4\n3,5e8,1\n", {"time_column": "t.secs"}),
        ("0,0,base,1\n2,5e8,base,0.4\n3,5e8,base,1\n", {"time_column": "1+2", "speed_column": 4}),
        ("time (ms),speed (%)\nms,-\n0,100\n2500,40\n3500,100\n", {}),
        ("time_ms,speed_pct\n0,100\n2500,40\n3500,100\n", {}),
        ("Time / ms;Speed in %\n0;100\n2500;40\n3500;100\n", {}),
        ("time,speed (%)\n0,100%\n2.5,40%\n3.5,100%\n", {}),
        ("time,speed\n0,100%\n2.5,40%\n3.5,100%\n", {"speed_unit": "%"}),
        ("# time (ms) speed\n0 1\n2500 0.4\n3500 1\n", {}),
        ("time,speed,force\n,,N\n0,1,5\n2.5,0.4,5\n3.5,1,5\n", {}),
        ("time,speed,belt\ns,,m/s\n0,1,5\n2.5,0.4,5\n3.5,1,5\n", {}),
        ("MS patient, nominal 0.178 m/s\ntime,speed\n0,1\n2.5,0.4\n3.5,1\n", {}),
        ("frame,speed\n11,1\n16,0.4\n18,1\n", {"time_column": "frame", "sample_rate": 2}),
        ("Trial 3\n0 1\n2.5 0.4\n3.5 1\n", {"time_column": 1, "speed_column": 2}),
    ],
)
def test_a_log_is_read_as_it_is(tmp_path, text, options):
    assert read(tmp_path, text, **options) == Trace(time=SLOWING[0], speed=SLOWING[1])


@pytest.mark.parametrize(
    ("column", "metres_per_second"),
    [
        *((name, 1 / 3.6) for name in ("belt_kmh", "BeltKph", "belt [km/hr]", "belt, km/h")),
        *((name, 1) for name in ("v_mps", "v_m_s", "v (m·s⁻¹)", "v (m/sec)", "twist.linear.x")),
        ("belt_mm_s", 0.001),
        ("belt in cm/s", 0.01),
        ("belt_mph", 0.44704),
    ],
)
def test_a_unit_in_a_columns_name_is_used(tmp_path, column, metres_per_second):
    trace = read(tmp_path, f"time;{column}\n2;1\n3;0.5\n", speed_column=column)
    assert trace.unit == "m/s"
    assert trace.speed == pytest.approx([metres_per_second, metres_per_second / 2])


@pytest.mark.parametrize(
    ("name", "time", "speed", "unit"),
    [
        ("unit_in_preamble.lvm", (2, 2.5, 3, 3.5, 4), (0.178, 0.178, 0.12, 0.178, 0.178), "m/s"),
        ("units_row_blank.csv", (2, 3, 4), (0.178, 0.12, 0.178), "m/s"),
        ("no_x_column.lvm", (2, 2.5, 3, 3.5, 4), (1, 1, 0.5, 1.2, 1), None),
    ],
)
def test_a_loggers_own_units_and_time_base_are_used(name, time, speed, unit):
    assert read_trace(FILES / name) == Trace(time=time, speed=speed, unit=unit)


def test_a_sample_rate_gives_frames_their_time(capsys):
    trace = read_trace(FILES / "frames.csv", sample_rate=100, first_sample_at=2)
    assert (trace.time[:3], trace.speed[:2], trace.unit) == (
        (2, 2.01, 2.02),
        (0.178, 0.1774),
        "m/s",
    )
    walk = ["walk", "--seconds", "4", "--request", str(FILES / "frames.csv")]
    assert main([*walk, "--sample-rate", "100"]) == 0
    assert main([*walk, "--sample-rate", "100", "--angle-unit", "deg"]) == 2
    assert "--angle-unit goes with --gait FILE" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("name", "ending"),
    [
        ("offer_wrong_column.mot", "Its columns are 1 time, 2 pelvis_tilt, 3 belt$"),
        ("frames.csv", "--sample-rate .* Its columns are 1 frame, 2 sub_frame, 3 speed$"),
        ("ros2_echo.txt", "as YAML, and no table; .* `ros2 topic echo --csv TOPIC` .*PlotJuggler$"),
    ],
)
def test_a_refusal_lists_the_columns_and_offers_no_guess(name, ending):
    with pytest.raises(TraceError, match=ending):
        read_trace(FILES / name)


ROWS = "\n0,0.1\n2,0.2\n"


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (f"# Speeds are in m/s\ntime,speed{ROWS}", {}, "line 1: 'm/s' may be the unit of speed"),
        (f"Unit: km/h\ntime,speed{ROWS}", {}, "line 1: 'km/h' may be the unit of speed"),
        (f"ms,-\ntime,speed{ROWS}", {}, "line 1: 'ms' may be the unit of time"),
        (f"time,speed\n# s, m/s{ROWS}", {}, "line 2: 'm/s' may be the unit of speed"),
        ("time,speed,unit\n0,0.1,m/s\n2,0.2,m/s\n", {}, "line 2: 'm/s' may be the unit of speed"),
        (f"Units are S.I. units\ntime,speed{ROWS}", {}, "line 1: 'S.I. units' may be the unit"),
        (f"time,speed (km/h)\ns,m/s{ROWS}", {}, "speed is in 'km/h' and in 'm/s'"),
        ("speed\n1\n1\n\n0.5\n", {"sample_rate": 50}, "line 4: is a sample missing"),
        (f"time,speed_rpm{ROWS}", {}, "speed is in 'rpm'; give --speed-unit"),
        ("time,speed\n0%,1\n50%,0.5\n", {}, "time is in '%'"),
        (f"time,speed{ROWS}", {"sample_rate": 50}, "it has a time column, so leave out"),
        ("frame,speed\n1,1\n2,1\n9,0.5\n", {"sample_rate": 50}, "line 4: frames are missing"),
        ("time,left_speed,right_speed\n0,1,1\n2,1,1\n", {}, "2 left_speed, 3 right_speed$"),
        ("time,speed\n0,100\n2,40\n", {}, "over the limit of 10; give its unit$"),
        (ROWS, {}, "It has no header, so choose among its 2 columns by number$"),
        (f"t,v{ROWS}t,v\n3,1\n4,1\n", {"time_column": 1, "speed_column": 2}, "line 4: time is 't'"),
    ],
)
def test_what_a_log_leaves_in_doubt_is_asked_for(tmp_path, text, options, message):
    with pytest.raises(TraceError, match=message):
        read(tmp_path, text, **options)


@pytest.mark.parametrize(
    "make",
    [
        lambda: read_trace(FILES / "blink.csv"),
        lambda: Trace(time=(0, 2.0002, 2.0004, 2.0006, 4), speed=(1, 1, 0, 1, 1)),
        lambda: Trace(time=(2,), speed=(0,)),
    ],
)
def test_a_request_shorter_than_a_tick_is_refused(make):
    with pytest.raises(TraceError, match="over within the controller's tick"):
        run_walk(Scenario(request="trace"), config=Config(trace=make()))
