"""The data behind the page's heatmaps: each cell's values and a bounded list of its runs."""

import re
from collections.abc import Sequence
from math import isfinite
from typing import Any

import numpy as np
import pandas as pd

from experiments.figures.cells import MEASURES, SHARES, Cells, varying
from experiments.store.statistics import states

_MOST_PER_CELL = 200
_LONGEST_CAUSE = 300  # characters
_CHARACTERS_PER_VALUE = 5
_FOLDERS = re.compile(r"""(?:^|(?<=[\s'"(=]))(?:[A-Za-z]:)?[/\\](?:[^/\\\n'":,]+[/\\])+""")


def without_local_paths(text: str) -> str:
    """Cut the folders off absolute paths: a page is passed on, and a home folder is private."""
    return _FOLDERS.sub("…/", text)


def map_data(cells: Cells, planners: Sequence[str], budget: int) -> dict[str, Any]:
    """One map's data for the page's script. Its lists of runs hold about `budget` values."""
    factors = varying(cells.runs)
    if "seed" in cells.runs and cells.runs["seed"].nunique() > 1:
        factors.append("seed")
    listed = _listed(cells, factors, budget)
    causes = {cause: number for number, cause in enumerate(listed["cause"].unique())}
    listed["cause"] = listed["cause"].map(causes)
    numbers = ["fall_time", *SHARES, *factors]
    rows: dict[str, dict[int, list[list[Any]]]] = {planner: {} for planner in planners}
    columns = listed[["planner", "cell", "state", "cause", *numbers]]
    for row, planner, cell, state, cause, *values in columns.itertuples(name=None):
        rows[planner].setdefault(cell, []).append([row, state, cause, *map(_compact, values)])
    errors = cells.runs["outcome"] == "error"
    return {
        "title": cells.title,
        "x": {"label": cells.x.label, "ticks": cells.x.ticks},
        "y": {"label": cells.y.label, "ticks": cells.y.ticks},
        "impossible": np.flatnonzero(cells.impossible).tolist(),
        "columns": numbers,
        "causes": [without_local_paths(cause) for cause in causes],
        "planners": [
            {
                "runs": cells.total(planner).astype(int).ravel().tolist(),
                "errors": cells.total(planner, errors).astype(int).ravel().tolist(),
                **{m: list(map(_compact, cells.measure(planner, m).ravel())) for m in MEASURES},
                "rows": rows[planner],
            }
            for planner in planners
        ],
    }


def _listed(cells: Cells, factors: Sequence[str], budget: int) -> pd.DataFrame:
    """The runs to list, worst first. Every cell gets one before any gets a second, and so on."""
    runs = cells.runs
    table = runs[["planner", *SHARES, "fall_time", "cause", *factors]].assign(
        cell=cells.cell, state=states(runs)
    )
    table = table.sort_values("state", kind="stable")
    table["rank"] = table.groupby(["planner", "cell"], observed=True).cumcount()
    table = table[table["rank"] < _MOST_PER_CELL].sort_values(["rank", "state"], kind="stable")
    table["cause"] = table["cause"].fillna("").astype(str).str[:_LONGEST_CAUSE]
    new_text = table["cause"].str.len().mask(table["cause"].duplicated(), 0)
    cost = 6 + len(factors) + new_text / _CHARACTERS_PER_VALUE
    return table[cost.cumsum() <= budget].copy()


def _compact(value: float) -> float | None:
    if not isfinite(value):
        return None
    return int(value) if value == int(value) else float(f"{value:.4g}")
