import numpy as np
import pytest

from controllers import nominal_step
from experiments.cli import main
from experiments.studies.single_step import run_step


@pytest.fixture(scope="module")
def nominal():
    return nominal_step()


@pytest.mark.parametrize("method", ["bisection", "exact"])
def test_the_whole_path_is_walked_at_feasible_speeds(nominal, method):
    run = run_step(*nominal, method)
    assert run.ticks["speed"].sum() * 1e-3 == pytest.approx(0.8, abs=2e-3)
    assert (run.ticks["request"].min(), run.ticks["request"].max()) == pytest.approx((0.5, 1.5))
    for speeds in (run.ticks, run.searched):
        rows = speeds.merge(run.feasible, on="time")
        inside = rows["speed"].between(rows["slowest"] - 1e-6, rows["fastest"] + 1e-6)
        assert inside.groupby([rows["time"], rows["speed"]]).any().all()
    assert len(run.searched) > 500


def test_the_exact_method_overrules_just_the_infeasible_requests(nominal):
    run = run_step(*nominal, "exact")
    rows = run.ticks.merge(run.feasible, on="time")
    granted = rows["request"].between(rows["slowest"] - 1e-9, rows["fastest"] + 1e-9)
    granted = granted.groupby(rows["time"]).any()
    np.testing.assert_array_equal(run.overruled["time"], granted.index[~granted])


def test_the_manual_s_account(nominal):
    run = run_step(*nominal)
    assert run.first_intervention == pytest.approx(0.2, abs=0.05)
    assert run.ticks["speed"].iloc[-1] == pytest.approx(1.0, abs=0.1)
    assert run.account()[2][1].startswith("a forced speed-up")


def test_a_nominal_request_is_never_overruled(nominal):
    run = run_step(*nominal, amplitude=0.0)
    assert [row[1].split(":")[0] for row in run.account()] == [
        "never",
        "on 0% of ticks",
        "as requested",
        "0.800 s (nominal 0.8 s)",
    ]


def test_the_command_draws_and_tells(tmp_path, capsys):
    assert main(["step", "--out", str(tmp_path / "step.svg")]) == 0
    assert "near 0.4 s" in capsys.readouterr().out
    figure = (tmp_path / "step.svg").read_text(encoding="utf-8")
    assert all(name in figure for name in ("Requested", "Chosen", "closed form", "exhaustive"))


@pytest.mark.parametrize(
    ("option", "value"),
    [("gait", "run"), ("method", "nlp"), ("amplitude", "1"), ("period", "nan"), ("period", "-1")],
)
def test_a_bad_option_is_named(tmp_path, capsys, option, value):
    assert main(["step", f"--{option}", value, "--out", str(tmp_path / "step.png")]) == 2
    assert option in capsys.readouterr().err
    assert not list(tmp_path.iterdir())
