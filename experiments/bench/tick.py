"""What the closed loop costs, against a bare `mj_step` on the same model and motion."""

from functools import partial
from typing import Any

import numpy as np

from experiments.bench.timing import cpu_seconds
from experiments.config.config import Config
from sim import Scenario, Setup, Simulator
from sim.bare import BarePhysics

_SCENARIOS = {
    "undisturbed": Scenario(),
    # This request never settles, so the planners work on every step and nothing is skipped.
    "varying request": Scenario(request="sine", magnitude=1.5, duration=0.7),
}
_SETUPS = {
    "naive": Setup(planner="naive"),
    "replan": Setup(planner="replan"),
    "replan, exact": Setup.model_validate({"planner": "replan", "replan": {"method": "exact"}}),
    "guarded": Setup(planner="guarded"),
}
_SETUPS |= {
    f"{name}, faithful": Setup(planner=name, machine="faithful")
    for name in ("naive", "replan", "guarded")
}
_PHASE_STRIDE = 11  # of the grid's start phases, which are its outermost axis, one in so many
_BARE_STRIDE = 4  # the bare physics is timed once in so many runs


def time_ticks(repeats: int = 11) -> dict[str, Any]:
    """Microseconds per tick for each planner, walking undisturbed and under a varying request."""
    return {
        name: {label: _time_run(setup, scenario, repeats) for label, scenario in _SCENARIOS.items()}
        for name, setup in _SETUPS.items()
    }


def time_grid() -> dict[str, float]:
    """The cost of `replan` on the paper's grid at three start phases, over 10 s of bare physics.

    The scenarios run in the grid's order, so that they share their beginnings as a sweep's do.
    """
    config = Config()
    starts = config.grid.axes()["start"][_PHASE_STRIDE // 2 :: _PHASE_STRIDE]
    scenarios = [scenario for scenario in config.scenarios() if scenario.start in starts]
    simulators = [Simulator(config.replace(until_settled=u).setup("replan")) for u in (False, True)]
    bare, spent, physics = BarePhysics(simulators[0].record()), np.zeros(2), 0.0
    for number, scenario in enumerate(scenarios):
        spent += cpu_seconds(*(partial(each.run, scenario) for each in simulators))[:, 0]
        if number % _BARE_STRIDE == 0:
            physics += cpu_seconds(bare.replay).item() * min(_BARE_STRIDE, len(scenarios) - number)
    return {
        "runs": len(scenarios),
        "full_over_bare_physics": spent[0] / physics,
        "until_settled_over_bare_physics": spent[1] / physics,
    }


def _time_run(setup: Setup, scenario: Scenario, repeats: int) -> dict[str, float]:
    simulator = Simulator(setup, share_beginnings=False)  # so that every tick is simulated
    log = simulator.record(scenario)
    seconds = cpu_seconds(partial(simulator.run, scenario), BarePhysics(log).replay, rounds=repeats)
    tick, step = seconds * 1e6 / len(log.qpos)
    figures = {"tick_us": tick, "mj_step_us": step, "ratio": tick / step}
    return {name: float(np.median(values)) for name, values in figures.items()}
