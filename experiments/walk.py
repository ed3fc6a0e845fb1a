"""One run, in this process."""

from typing import Any

from experiments.config import Config
from experiments.rows import make_row
from sim import Scenario, Simulator


def walk(
    scenario: Scenario | None = None, planner: str = "replan", config: Config | None = None
) -> dict[str, Any]:
    """The row that a sweep would store for this scenario; by default, an undisturbed walk."""
    scenario, config = scenario or Scenario(), config or Config()
    if scenario.request == "trace" and not config.trace:
        raise ValueError("a trace request needs a trace: give its CSV file")
    result = Simulator(config.setup(planner)).run(scenario)
    return make_row(planner, config.gait.name, scenario, result)
