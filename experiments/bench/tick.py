"""What a closed-loop tick costs, against a bare `mj_step` on the same model and motion."""

import statistics
import time
from typing import Any

from sim import Scenario, Setup, Simulator
from sim.bare import BarePhysics

# The request never settles, so the planners work on every step and nothing is skipped.
_REQUEST = Scenario(request="sine", magnitude=1.5, duration=0.7)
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


def time_ticks(repeats: int = 11) -> dict[str, Any]:
    """Microseconds per tick for each planner, walking undisturbed and under a varying request."""
    return {
        name: {
            "undisturbed": _time_run(setup, Scenario(), repeats),
            "varying request": _time_run(setup, _REQUEST, repeats),
        }
        for name, setup in _SETUPS.items()
    }


def _time_run(setup: Setup, scenario: Scenario, repeats: int) -> dict[str, float]:
    simulator = Simulator(setup, share_beginnings=False)
    log = simulator.record(scenario)
    bare = BarePhysics(log)
    loops, steps = [], []
    # In turns, so that a busy moment slows both.
    for _ in range(repeats):
        start = time.thread_time()
        simulator.run(scenario)
        middle = time.thread_time()
        bare.replay()
        loops.append(middle - start)
        steps.append(time.thread_time() - middle)
    per_tick = 1e6 / len(log.qpos)
    return {
        "tick_us": statistics.median(loops) * per_tick,
        "mj_step_us": statistics.median(steps) * per_tick,
        "ratio": statistics.median(loop / step for loop, step in zip(loops, steps, strict=True)),
    }
