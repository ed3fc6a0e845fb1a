import pytest

from controllers import GAITS
from experiments.cli import main
from sim import Scenario, Setup, Simulator


@pytest.mark.parametrize(
    ("machine", "gait", "early"),
    [("simple", "brisk", True), ("faithful", "standard", True), ("faithful", "brisk", False)],
)
def test_runs_end_early_only_on_a_gait_with_torque_in_reserve(machine, gait, early):
    request = Scenario(magnitude=0.8, duration=0.2, start=0.1)
    full, short = (
        Simulator(Setup(machine=machine, gait=GAITS[gait], until_settled=until))
        .run(request)
        .distance
        for until in (False, True)
    )
    assert (short < full) == early


@pytest.mark.parametrize(
    ("machine", "said"), [("simple", "Quote rates only"), ("faithful", "went on to its end")]
)
def test_a_sweep_says_whether_its_runs_ended_early(machine, said, tmp_path, capsys):
    config = tmp_path / "one.toml"
    config.write_text("[grid]\nmagnitude = [0.8]\nduration = [0.2]\nstart = [0.1]\n")
    options = ["--gait", "brisk", "--machine", machine, "--out", str(tmp_path / "out")]
    assert main(["sweep", str(config), "--until-settled", *options]) == 0
    assert said in capsys.readouterr().out
