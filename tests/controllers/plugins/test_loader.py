import importlib
import sys
from pathlib import Path

import numpy as np
import pytest

from experiments.cli import main
from sim import Scenario, Setup, Simulator

EXAMPLES = Path(__file__).parents[3] / "examples"
SLOW = Scenario(magnitude=0.6, duration=0.4, start=0.1)


@pytest.fixture
def planner(tmp_path):
    def write(body, name="mine"):
        path = tmp_path / f"{name}.py"
        path.write_text(
            f"from controllers import Pace\nclass Mine:\n  def plan(self, step):\n    {body}\n"
        )
        return f"{path}:Mine"

    return write


def test_a_python_planner_runs_in_the_same_loop(planner):
    mine = Simulator(Setup(planner=planner("return Pace(step.request)"), seconds=4)).run(SLOW)
    assert repr(mine) == repr(Simulator(Setup(planner="naive", seconds=4)).run(SLOW))


def test_the_example_planner_walks():
    result = Simulator(Setup(planner=f"{EXAMPLES}/planner.py:Cautious", seconds=4.5)).run(SLOW)
    assert (result.outcome, result.stumble) == ("success", 0)
    assert result.compliance > 0.9


def test_the_example_stabilizer_takes_a_push():
    setup = Setup(stabilizer=f"{EXAMPLES}/stabilizer.py:Integrating", seconds=5)
    result = Simulator(setup).run(Scenario(push_force=150, push_start=0.3))
    assert (result.outcome, result.stumble) == ("success", 0)
    assert result.peak_dcm_error < 0.04


def test_a_module_is_found_in_the_current_folder(planner, tmp_path, monkeypatch):
    planner("return Pace(1.0)", name="steady_planner")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    assert Simulator(Setup(planner="steady_planner:Mine", seconds=1)).run().outcome == "success"


def test_a_planner_that_stands_still_has_stalled(planner):
    name = planner("return Pace(0.0 if step.number == 1 and not step.single_support else 1.0)")
    assert Simulator(Setup(planner=name, seconds=4)).run().outcome == "stalled"


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("return 1 / 0", "ZeroDivisionError: division by zero (mine.py:4)"),
        ("return 1.0", "must return a Pace"),
        ("return Pace(float('nan'))", "Pace.speed"),
        ("return Pace(1.0, cop=(0.0,))", "Pace.cop"),
        ("raise SystemExit(3)", "SystemExit"),
    ],
)
def test_a_failing_planner_is_an_error_with_its_cause(planner, body, cause):
    result = Simulator(Setup(planner=planner(body), seconds=1)).run()
    assert result.outcome == "error" and cause in result.cause


def test_an_interrupt_gets_through(planner):
    with pytest.raises(KeyboardInterrupt):
        Simulator(Setup(planner=planner("raise KeyboardInterrupt"))).run()


def test_bad_names_are_refused_with_the_choices(planner, tmp_path):
    good = planner("return Pace(1.0)")
    for name, message in {
        "replam": "naive, replan, guarded, ignore",
        f"{tmp_path}/none.py:Mine": "there is no file",
        good.replace(":Mine", ":Yours"): "method: Mine",
        good.replace(":Mine", ":Pace"): r"no plan\(\) method",
        planner("return (", name="broken"): "SyntaxError",
        planner("pass\nraise SystemExit(0)", name="exits"): "SystemExit",
        planner("pass\n  def __init__(self, gain): pass", name="needy"): "with no arguments",
        "no_such_module:Mine": "ModuleNotFoundError",
    }.items():
        with pytest.raises(ValueError, match=message):
            Simulator(Setup(planner=name))


def test_an_error_in_a_library_names_the_users_line(planner, capsys):
    name = planner("import numpy\n    return numpy.linalg.solve(numpy.zeros((2, 2)), step.com)")
    assert main(["walk", "--planner", name]) == 1
    out, err = capsys.readouterr()
    assert "LinAlgError: Singular matrix (mine.py:5)" in out
    assert err.startswith("Traceback") and "mine.py" in err and "hooks.py" not in err


def test_a_planner_chooses_its_footholds(planner):
    place = "step.nominal_foothold + (0.03, 0.02 * (2 * step.stance - 1))"
    log = Simulator(Setup(planner=planner(f"return Pace(1.0, foothold={place})"))).record()
    signals, lift_offs = log.signals, np.flatnonzero(np.diff(log.signals["single_support"]) > 0)
    assert (log.result.outcome, log.result.stumble) == ("success", 0)
    for axis, size in ("x", 0.19), ("y", 0.31):
        apart = abs(signals[f"left_{axis}"] - signals[f"right_{axis}"])[lift_offs[1:]]
        assert apart == pytest.approx(size, abs=0.005)


def test_what_a_planner_and_a_stabilizer_keep_stays_as_it_was(tmp_path, monkeypatch):
    (tmp_path / "keeper.py").write_text("""
import copy
from controllers import Correction, Pace
KEPT = []
class Both:
    def plan(self, step):
        KEPT.append((step, copy.deepcopy(step)))
        return Pace(1.0)
    def stabilize(self, state):
        KEPT.append((state, copy.deepcopy(state)))
        return Correction(state.reference_cop, admittance=True)
""")
    monkeypatch.syspath_prepend(tmp_path)
    Simulator(Setup(planner="keeper:Both", stabilizer="keeper:Both", seconds=1)).run()
    kept = importlib.import_module("keeper").KEPT  # the caller sees the very module that ran
    assert len(kept) == 2000 and kept[0][0].com[1] != kept[-2][0].com[1]
    assert all(np.array_equal(v, vars(then)[k]) for now, then in kept for k, v in vars(now).items())
