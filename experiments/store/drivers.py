"""Which of a sweep's drawn factors go with its failures."""

import functools
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import bdtrc

from experiments.store.statistics import CONFIDENCE, events

_GROUPS = 4  # a factor with more values is cut into so many groups of equal size
_COLUMNS = ("planner", "event", "factor", "worst", "rate_there", "rate_elsewhere", "p_value")


def drivers(runs: pd.DataFrame, factors: Sequence[str]) -> pd.DataFrame:
    """For each planner, for falls and for unsafe runs, each factor's worst group; strongest first.

    `p_value` is the chance that so many of the failures would land in one group if every run were
    as likely to fail, times the number of groups tried (Bonferroni). `stands_out` marks small ones.
    """
    rows, known = [], _tests_of(int(pd.util.hash_pandas_object(runs, index=False).sum()))
    for planner, own in runs[runs["outcome"] != "error"].groupby("planner", sort=False):
        happened = events(own)
        failed = happened[["fall"] if happened["unjudged"].any() else ["fall", "unsafe"]]
        known |= {(planner, n): _test(own[n], failed) for n in factors if (planner, n) not in known}
        tried = sum(known[planner, name][0] for name in factors)
        for event in failed:
            worst = {name: known[planner, name][1].get(event) for name in factors}
            found = [(planner, event, n, *w[:-1], w[-1] * tried) for n, w in worst.items() if w]
            rows += sorted(found, key=lambda row: row[-1])
    table = pd.DataFrame(rows, columns=list(_COLUMNS))
    return table.assign(stands_out=table["p_value"] < 1 - CONFIDENCE)


def strongest(runs: pd.DataFrame, factors: Sequence[str]) -> list[str]:
    """The factors, sorted by their evidence over all planners. Ties keep their order."""
    table = drivers(runs, factors)
    surprise = -np.log(table["p_value"].astype(float).clip(1e-300, 1.0))
    evidence = surprise.groupby(table["factor"]).sum()
    return sorted(factors, key=lambda name: -evidence.get(name, 0.0))


def _groups(values: pd.Series) -> pd.Series:
    """Each run's group, in words."""
    if values.nunique() <= _GROUPS or not pd.api.types.is_numeric_dtype(values):
        return values.map(lambda value: value if isinstance(value, str) else f"{value:g}")
    quarter = pd.qcut(values, _GROUPS, labels=False, duplicates="drop")
    spans = values.groupby(quarter).agg(lambda part: f"{part.min():.3g} to {part.max():.3g}")
    return quarter.map(spans)


def _test(values: pd.Series, failed: pd.DataFrame) -> tuple[int, dict[Any, tuple[Any, ...]]]:
    """A factor's number of groups, and by event its worst group, both rates and the chance."""
    grouped, worst = failed.groupby(_groups(values)), {}
    sizes = grouped.size()
    for event, counts in grouped.sum().items():
        if len(sizes) > 1 and (total := int(failed[event].sum())):
            chances = bdtrc(counts.to_numpy() - 1, total, sizes.to_numpy() / len(failed))
            name = sizes.index[np.argmin(chances)]
            elsewhere = (total - counts[name]) / (len(failed) - sizes[name])
            worst[event] = name, counts[name] / sizes[name], elsewhere, float(np.min(chances))
    return len(sizes), worst


@functools.lru_cache(maxsize=1)
def _tests_of(rows_hash: int) -> dict[tuple[Any, str], Any]:
    """Keeps each planner's and factor's `_test`: a report's table, maps and curves all ask."""
    return {}
