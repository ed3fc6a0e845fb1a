"""One run, in this process."""

from typing import Any

from experiments.config.config import Config
from experiments.config.preflight import extremes_of, refuse_bad_runs
from experiments.store.rows import make_row
from sim import Scenario, Simulator


def run_walk(
    scenario: Scenario | None = None, planner: str = "replan", config: Config | None = None
) -> dict[str, Any]:
    """The row that a sweep would store for this scenario; by default, an undisturbed walk."""
    scenario, config = scenario or Scenario(), config or Config()
    if scenario.request == "trace" and not config.trace:
        raise ValueError("a trace request needs a trace: give its CSV file")
    setup = config.setup(planner)
    refuse_bad_runs([setup], extremes_of([scenario]))
    result = Simulator(setup).run(scenario)
    return make_row(planner, config.gait.name, scenario, result)
