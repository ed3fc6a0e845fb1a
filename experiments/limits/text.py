"""The limits for the terminal."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd

from experiments.figures.limits import label_of
from experiments.limits.edges import Limits
from experiments.limits.search import EVENTS, SHARES
from experiments.text.wording import NO_VALUE, aligned, decimal, marked, needs_note


def limits_text(limits: Limits) -> str:
    """A table with a row for each disturbance and a column for each planner."""
    edges = limits.edges
    planners = list(edges["planner"].unique())
    edges = edges.assign(label=[label_of(row) for row in edges.to_dict("records")])
    pushes = edges[edges["disturbance"] == "push"]
    needs = limits.stored.get("needs", {})
    rows = [
        ["", "", *(marked(name, needs) for name in planners)],
        ["", "", *[" / ".join(EVENTS)] * len(planners)],
    ]
    for (label, unit), own in edges.groupby(["label", "unit"], sort=False):
        rows.append([str(label), str(unit), *(_cell(own, name, _edge) for name in planners)])
        for share in (share for share in SHARES if own[share].notna().any()):
            cells = (_cell(own, name, partial(_share, share)) for name in planners)
            rows.append([f"  {share}", "share", *cells])
    rows.append(["push, geometric mean", "N", *(_cell(pushes, name, _mean) for name in planners)])
    notes = ["Each value is the largest that was survived. With >, the search found no edge."]
    notes += filter(None, [needs_note(needs)])
    notes += [
        f"{error['planner']} had an error in {error['runs']:,} runs, which count as failed: "
        f"{error['cause']}"
        for error in limits.stored["errors"]
    ]
    return "\n".join([aligned(rows), *notes])


def _cell(edges: pd.DataFrame, planner: str, form: Callable[[pd.DataFrame], str]) -> str:
    parts = (edges[(edges["planner"] == planner) & (edges["edge"] == edge)] for edge in EVENTS)
    return " / ".join(form(part) if len(part) else NO_VALUE for part in parts)


def _edge(edges: pd.DataFrame) -> str:
    survives, fails = edges[["survives", "fails"]].iloc[0]
    return "none" if np.isnan(survives) else f"{'>' * int(np.isnan(fails))}{survives:g}"


def _share(name: str, edges: pd.DataFrame) -> str:
    share = edges[name].iloc[0]
    return NO_VALUE if np.isnan(share) else decimal(share, 2)


def _mean(edges: pd.DataFrame) -> str:
    mean = np.exp(np.log(edges["survives"]).mean(skipna=False))
    return "none" if np.isnan(mean) else f"{mean:.0f}"
