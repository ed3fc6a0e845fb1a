"""What the paper's grid costs a worker, against 10 s of bare physics for each of its scenarios."""

import time
from collections.abc import Callable
from functools import partial

from experiments.config.config import Config
from sim import Simulator
from sim.bare import BarePhysics

_EVERY = 11  # of the start phases, which are the outermost axis
_BARE_EVERY = 4  # runs


def time_grid() -> dict[str, float]:
    """`replan` on all of the grid's scenarios at three start phases, in the grid's order."""
    config = Config()
    starts = config.grid.axes()["start"][_EVERY // 2 :: _EVERY]
    scenarios = [scenario for scenario in config.scenarios() if scenario.start in starts]
    full, early = (
        Simulator(config.replace(until_settled=u).setup("replan")) for u in (False, True)
    )
    bare, spent = BarePhysics(full.record()), [0.0, 0.0, 0.0]
    for number, scenario in enumerate(scenarios):  # in turns, so that a busy moment slows all
        spent[0] += _time(partial(full.run, scenario))
        spent[1] += _time(partial(early.run, scenario))
        if number % _BARE_EVERY == 0:
            spent[2] += _time(bare.replay) * min(_BARE_EVERY, len(scenarios) - number)
    return {
        "runs": len(scenarios),
        "full_over_bare_physics": spent[0] / spent[2],
        "until_settled_over_bare_physics": spent[1] / spent[2],
    }


def _time(work: Callable[[], object]) -> float:
    start = time.thread_time()
    work()
    return time.thread_time() - start
