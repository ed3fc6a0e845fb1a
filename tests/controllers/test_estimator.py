import numpy as np

from controllers import Correction
from sim import Scenario, Setup, Simulator


def test_the_estimate_follows_the_true_dcm_through_a_push(monkeypatch):
    errors = []

    class Watching:
        def stabilize(self, state):
            errors.append(state.dcm - state.reference_dcm)
            return Correction(state.reference_cop + 4 * errors[-1], admittance=True)

    monkeypatch.setattr("__main__.Watching", Watching, raising=False)
    push = Scenario(push_force=200, push_direction=45, push_start=0.2)
    s = Simulator(Setup(stabilizer="__main__:Watching", seconds=4)).record(push).signals
    true = np.transpose([s[f"dcm_{axis}"] - s[f"dcm_reference_{axis}"] for axis in "xy"])
    assert abs(true).max() > 0.02
    assert abs(np.array(errors) - true).mean() < 0.002
