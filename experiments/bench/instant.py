"""A simulator that takes no time, so that what is left to measure is the sweep itself."""

from typing import Any

from sim import Result, Scenario, Setup


class InstantSimulator:
    """Answers at once, with a row as wide as a real one."""

    def __init__(self, setup: Setup) -> None:
        pass

    def run(self, scenario: Scenario) -> Result:
        share = (1 + scenario.magnitude * scenario.duration + scenario.start + scenario.seed) / 97
        metrics = ("compliance", "pace_error", "refused", "peak_dcm_error", "peak_torque")
        values: dict[str, Any] = dict.fromkeys(
            (*metrics, "cop_edge_share", "joint_margin", "distance"), share
        )
        return Result("success", stumble=0, cause="", requested=1.0, **values)
