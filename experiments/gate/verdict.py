"""Judge fresh runs against a baseline."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from experiments.gate.baseline import SCENARIO, Baseline
from experiments.gate.measures import Change, changes
from experiments.store.statistics import STATES, states
from experiments.text.differences import Differences


@dataclass(frozen=True)
class Verdict:
    """What `check` found.

    Attributes:
        measures: A row for each `planner`, `group` (requests or pushes) and `measure`, with its
            `old` and `new` value, the `allowed` loss, and whether it `regressed`. The values are
            NaN where the baseline has a threshold that the new runs give no measure for.
        runs: The new rows, with each run's state in the baseline as `was` and today as `now`.
        settings: For each setting that differs from the baseline's, its old and new value as text.
        versions: The same for the releases and the fingerprints of the code.
        needs: For each planner that uses more than real sensors give, what it uses.
    """

    measures: pd.DataFrame
    runs: pd.DataFrame
    settings: Differences
    versions: Differences
    needs: dict[str, list[str]] = field(default_factory=dict)

    @property
    def regression(self) -> bool:
        """Whether a run had an error, or a measure lost more than it is allowed."""
        return bool(self.measures["regressed"].any() or (self.runs["outcome"] == "error").any())

    @property
    def passed(self) -> bool:
        """Whether there is no regression, and every threshold of the baseline could be judged."""
        return not self.regression and bool(self.measures["new"].notna().all())

    @property
    def worse(self) -> pd.DataFrame:
        """The runs that ended worse than in the baseline, worst first."""
        was, now = (self.runs[column].map(STATES.index) for column in ("was", "now"))
        order = now[now < was].sort_values(kind="stable").index
        return self.runs.loc[order, ["planner", *SCENARIO, "was", "now", "cause"]]


def judge(
    baseline: Baseline, runs: pd.DataFrame, settings: Differences, versions: Differences
) -> Verdict:
    """Judge `runs`, which are the rows of `baseline.cases`, in their order."""
    measures, judged = [], []
    for planner, new in runs.groupby("planner", sort=False):
        stored = baseline.planners[str(planner)]
        old = stored.frame()
        found = {change.key: change for change in changes(old, new)}
        for key in stored.allowed | found:
            group, _, measure = key.partition(".")
            change = found.get(key, Change(group, measure, np.nan, np.nan))
            allowed = stored.allowed.get(key, 0.0)
            verdict = {"allowed": allowed, "regressed": change.loss > allowed}
            measures.append({"planner": planner, **change._asdict(), **verdict})
        names = np.array(STATES)
        judged.append(new.assign(was=names[states(old)], now=names[states(new)]))
    return Verdict(pd.DataFrame(measures), pd.concat(judged), settings, versions)
