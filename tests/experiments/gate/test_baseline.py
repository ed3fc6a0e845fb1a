import pytest

from experiments.gate.baseline import read_baseline, write_records


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_baseline_reads_back_the_same(baseline, tmp_path, encoding):
    path = tmp_path / "baseline.json"
    write_records(path, baseline.model_dump(mode="json"))
    lines = [
        line for line in path.read_text().splitlines() if '"success"' in line or '"fall"' in line
    ]
    assert len(lines) == len(baseline.planners["toy"].runs) and all("]" in line for line in lines)
    path.write_text(path.read_text("utf-8"), encoding, newline="\r\n")
    assert read_baseline(path) == baseline


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"format": 3', '"format": 4', "has format 4"),
        ('"duration", "start"', '"start", "duration"', "its columns should be"),
        ('"planners"', '"rates"', "not a baseline"),
        ('"fall"', '"fell"', "damaged: planners.toy.runs = 'fell'"),
        ('"sensor_noise"', '"sensor_nose"', "damaged: .*sensor_nose"),
        ("{", "<<<<<<< HEAD", "not valid JSON"),
    ],
)
def test_another_file_gets_its_cause(baseline, tmp_path, old, new, message):
    path = tmp_path / "baseline.json"
    write_records(path, baseline.model_dump(mode="json"))
    path.write_text(path.read_text().replace(old, new, 1))
    with pytest.raises(ValueError, match=message):
        read_baseline(path)
