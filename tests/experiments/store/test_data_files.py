"""Any file that a controller is given is part of its fingerprint, and goes with it to a cluster."""

import shutil
from pathlib import Path

import pytest

import experiments.run.sweep
from exowalk import Config, InputWarning, load_results, run_sweep
from experiments.run.parallel.bundle import pack, unpack
from experiments.run.parallel.job import make_job
from experiments.store import data_files
from experiments.store.fingerprint import versions

PLUGIN = """
from pathlib import Path
from exowalk import Pace

class Mine:
    def __init__(self, given=None):
        self.given = given

    def plan(self, step):
        return Pace(1.0)

class Listing(Mine):
    data_files = ["net.onnx", "heads"]

class Weighted:
    def __init__(self, files):
        self.share = sum(float(Path(name).read_text()) for name in files)

    def plan(self, step):
        return Pace(1 + self.share * (step.request - 1))
"""
LONG = "w" * 150  # its length takes two bytes in protobuf
FILES = ["a.txt", "b.txt", "bare", "ckpt/actor/w.npy", "ckpt/critic/w.npy", "tf.ckpt.index"]
FILES += [
    f"code/{name}" for name in ("beside.npy", "tensors.bin", LONG, "heads/h.npy", "heads/runs.csv")
]


def location(name):
    """ONNX's `StringStringEntryProto` for external data, in protobuf's wire format."""
    length = bytes([len(name)] if len(name) < 128 else [len(name) % 128 + 128, len(name) // 128])
    return b"\x0a\x08location\x12" + length + name.encode()


@pytest.fixture
def project(tmp_path, monkeypatch):
    for number, name in enumerate(FILES):
        (tmp_path / "p" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "p" / name).write_text(f"0.{number}")
    (tmp_path / "p/code/mine.py").write_text(PLUGIN)
    (tmp_path / "p/code/net.onnx").write_bytes(location("tensors.bin") + location(LONG))
    monkeypatch.chdir(tmp_path / "p")
    return tmp_path / "p"


def setup_with(given, name="Mine"):
    variant = {"planner": f"code/mine.py:{name}", "options": {"given": given}}
    return Config(variants={"v": variant}).setup("v")


@pytest.mark.parametrize(
    ("given", "changed", "name"),
    [
        (["a.txt", "b.txt"], "b.txt", "Mine"),
        ({"net": {"parts": [{"file": "a.txt"}]}}, "a.txt", "Mine"),
        ({"a.txt": 0.5}, "a.txt", "Mine"),
        ("a.txt, b.txt", "b.txt", "Mine"),
        ("bare", "bare", "Mine"),
        ("ckpt", "ckpt/critic/w.npy", "Mine"),
        ("ckpt/", "ckpt/new.npy", "Mine"),
        ("code/heads", "code/heads/h.npy", "Mine"),
        (".", "ckpt/actor/w.npy", "Mine"),
        ("ckpt/*/*.npy", "ckpt/critic/w.npy", "Mine"),
        ("tf.ckpt", "tf.ckpt.index", "Mine"),
        ("beside.npy", "code/beside.npy", "Mine"),
        ("code/net.onnx", "code/tensors.bin", "Mine"),
        ("code/net.onnx", f"code/{LONG}", "Mine"),
        (None, "code/tensors.bin", "Listing"),
        (None, "code/heads/h.npy", "Listing"),
    ],
)
def test_new_weights_are_noticed_and_other_files_are_not(project, given, changed, name):
    before = versions([setup_with(given, name)])
    (project / "runs").mkdir()
    for other in ("runs/runs.csv", "runs/summary.json", "ckpt/.DS_Store", "../notes.txt"):
        (project / other).write_text("1")
    assert versions([setup_with(given, name)]) == before
    (project / changed).write_text("new")
    assert versions([setup_with(given, name)]) != before


def test_two_files_of_one_name_that_swap_their_contents_are_noticed(project):
    before = versions([setup_with("ckpt/")])
    for old, new in ("actor", "spare"), ("critic", "actor"), ("spare", "critic"):
        (project / "ckpt" / old).rename(project / "ckpt" / new)
    assert versions([setup_with("ckpt/")]) != before


def test_only_what_is_plainly_a_path_is_made_absolute(project):
    given = ["a.txt", "ckpt/", "ckpt", "bare", "gone.txt", "/", ".", "", "x" * 5000 + ".y", "\0.a"]
    expected = [str(project / "a.txt"), f"{project / 'ckpt'}/", *given[2:]]
    assert setup_with(given).options["given"] == expected
    assert "options" in versions([setup_with(given)])


def test_a_folder_past_the_limit_gets_a_warning(project, monkeypatch):
    monkeypatch.setattr(data_files, "MAX_FOLDER_FILES", 1)
    with pytest.warns(InputWarning, match="a change in it will not be noticed"):
        versions([setup_with("ckpt/")])


def test_they_are_sent_to_a_cluster(project, tmp_path):
    given = {"parts": ["a.txt", "ckpt/"], "net": "code/net.onnx", "mode": "fast"}
    bundle = pack(make_job([setup_with(given)], 1.0))
    shutil.rmtree(project)
    there = unpack(bundle, tmp_path / "worker").setups[0].options["given"]
    assert Path(there["parts"][0]).read_text() == "0.0" and there["mode"] == "fast"
    assert Path(there["parts"][1] + "critic/w.npy").read_text() == "0.4"
    assert Path(there["net"]).with_name("tensors.bin").read_text() == "0.7"


def test_a_sweep_is_refused_for_new_weights_and_marked_if_they_come_midway(project, monkeypatch):
    monkeypatch.setattr(experiments.run.sweep, "_draw", lambda folder: None)
    variant = {"planner": "code/mine.py:Weighted", "options": {"files": ["a.txt", "b.txt"]}}
    grid = {"name": "none", "magnitude": 0.8, "duration": 0.2}
    config = Config(variants={"v": variant}, grid=grid, seconds=3)

    def retrain(done, total):
        (project / "b.txt").write_text("0.4" if done else "0.1")

    with pytest.warns(InputWarning, match="changed during the sweep"):
        run_sweep(config, "out", 1, progress=retrain)
    assert load_results("out").runs["compliance"].item() == pytest.approx(0.1)
    for weight in ("0.4", "0.1"):
        (project / "b.txt").write_text(weight)
        with pytest.raises(ValueError, match="differ in the files in the options"):
            run_sweep(config, "out", 1)
