"""The plant, its sensors, the closed loop, and what a run leaves behind."""

from sim.result import Log, Result
from sim.scenario import Scenario, Setup
from sim.simulator import Simulator
from sim.trace import Trace

__all__ = ["Log", "Result", "Scenario", "Setup", "Simulator", "Trace"]
