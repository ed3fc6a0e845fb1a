import pytest

from experiments.config.traces import read_trace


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


def test_a_speed_in_metres_per_second_is_not_taken_for_a_ratio(tmp_path):
    with pytest.raises(ValueError, match="speed is in 'm/s'"):
        read(tmp_path, "time,speed (m/s)\n0,0.2\n1,0.3\n")
