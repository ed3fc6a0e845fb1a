"""Running a study's conditions into one table."""

from collections.abc import Iterable, Iterator
from typing import Any

import pandas as pd

from experiments.run.sweep import run_scenarios
from experiments.store.fingerprint import needs_of, versions
from experiments.store.statistics import pooled_rates
from experiments.studies.designs import Condition
from experiments.text.wording import marked

FORMAT = 2  # of the studies' tables; 1 has no `delivered`
_RATES = ("runs", "errors", "falls", "stumbles", "unsafe_rate")
_MEASURES = ("compliance", "delivered", "pace_error", "peak_dcm_error", "cop_edge_share")


def tabulate(conditions: Iterable[Condition], jobs: int | None = None) -> Iterator[dict[str, Any]]:
    """A row for each condition: its labels, its rates, and the code that made them."""
    for labels, config in conditions:
        (planner,) = config.planners
        setup = config.setup(planner)
        yield {
            "planner": marked(planner, needs_of({planner: setup})),
            **labels,
            **summarize(run_scenarios(setup, config.scenarios(), jobs)),
            "code": versions([setup])["code"],
            "format": FORMAT,
        }


def summarize(runs: pd.DataFrame) -> dict[str, Any]:
    """The rates, then what the runs that stayed up went through."""
    rates, upright = pooled_rates(runs), runs[runs["outcome"] == "success"]
    return {
        **{name: rates[name] for name in (*_RATES, *_MEASURES)},
        "on_joint_stop": int((upright["joint_margin"] <= 0).sum()),
    }
