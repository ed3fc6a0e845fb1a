"""Which of a sweep's drawn factors go with its failures."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import bdtrc

from experiments.store.statistics import CONFIDENCE, events

_GROUPS = 4
_COLUMNS = ("planner", "event", "factor", "worst", "rate_there", "rate_elsewhere", "p_value")


def drivers(runs: pd.DataFrame, factors: Sequence[str]) -> pd.DataFrame:
    """For each planner, for falls and for unsafe runs, each factor's worst group; strongest first.

    `p_value` is the chance that so many of the failures would land in one group, if they fell on
    any run alike, times the number of groups that were tried. `stands_out` is where it is small.
    """
    rows = []
    for planner, own in runs[runs["outcome"] != "error"].groupby("planner", sort=False):
        happened, groups = events(own), {name: _groups(own[name]) for name in factors}
        tried = sum(group.nunique() for group in groups.values())
        for event in ["fall"] if happened["unjudged"].any() else ["fall", "unsafe"]:
            found = [
                (planner, event, name, *worst[:-1], worst[-1] * tried)
                for name, group in groups.items()
                for worst in _worst(happened[event], group)
            ]
            rows += sorted(found, key=lambda row: row[-1])
    table = pd.DataFrame(rows, columns=list(_COLUMNS))
    return table.assign(stands_out=table["p_value"] < 1 - CONFIDENCE)


def strongest(runs: pd.DataFrame, factors: Sequence[str]) -> list[str]:
    """The factors by their evidence over all planners; with none, as they are given."""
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


def _worst(failed: pd.Series, group: pd.Series) -> Iterator[tuple[Any, ...]]:
    counts, total = failed.groupby(group).agg(["sum", "size"]), int(failed.sum())
    if len(counts) > 1 and total:
        chances = bdtrc(counts["sum"] - 1, total, counts["size"] / len(failed))
        name = counts.index[np.argmin(chances)]
        there, size = counts.loc[name]
        yield name, there / size, (total - there) / (len(failed) - size), float(np.min(chances))
