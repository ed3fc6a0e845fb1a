"""Where planners break: the push envelope from above, and the other edges beside one another."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from experiments.figures.style import legend_below, line_styles, short, styled

_DIRECTIONS = {0: "forward", 90: "left", 180: "back", 270: "right"}
_LINES = {"fall": "-", "stumble": ":"}
_MARKS: dict[str, dict[str, Any]] = {
    "no fall: line, or whole bar": {},
    "no stumble: dots, or dark bar": {"linestyle": ":"},
    "no edge found": {"marker": "^", "linestyle": ""},
}


def label_of(edge: Mapping[Any, Any]) -> str:
    """Such as "push, phase 0.5, 45°"."""
    return ", ".join(filter(None, [edge["disturbance"], _where(edge)]))


def _where(edge: Mapping[Any, Any], phase_word: str = "phase ") -> str:
    phase, way = edge["phase"], edge["direction"]
    parts = [f"{phase_word}{phase:g}"] if np.isfinite(phase) else []
    return ", ".join(parts + ([_DIRECTIONS.get(way, f"{way:g}°")] if np.isfinite(way) else []))


@styled
def limits_figure(edges: pd.DataFrame) -> Figure:
    """Draw `Limits.edges`: a polar plot of pushes for each phase, and bars for the rest."""
    styles = line_styles(edges["planner"].unique())
    figure = Figure(figsize=(12, 7.6), layout="constrained")
    above, below = figure.subfigures(2, 1, squeeze=False, height_ratios=(1.7, 1))[:, 0]
    pushed = edges["disturbance"] == "push"
    phases, strongest = edges[pushed].groupby("phase"), edges["survives"][pushed].fillna(1).max()
    above.suptitle("The largest 0.1 s push that is survived, in N, from above; on the left foot")
    polar = above.subplots(1, len(phases), subplot_kw={"projection": "polar"}, squeeze=False)[0]
    for axes, (phase, own) in zip(polar, phases, strict=True):
        _envelope(axes, own, styles)
        axes.set(title=f"phase {phase:g}", ylim=(0, 1.05 * strongest))
    kinds = edges[~pushed].groupby(["disturbance", "unit"], sort=False)
    panels = below.subplots(1, len(kinds), squeeze=False)[0]
    for axes, ((kind, unit), own) in zip(panels, kinds, strict=True):
        _bars(axes, own, styles)
        axes.set(title=kind + " (% delivered)" * bool(own["delivered"].notna().any()), ylabel=unit)
    planners = [(short(name), Line2D([], [], **style)) for name, style in styles.items()]
    marks = [(label, Line2D([], [], color="black", **look)) for label, look in _MARKS.items()]
    legend_below(figure, planners + marks)
    return figure


def _envelope(axes: Any, edges: pd.DataFrame, styles: Mapping[str, Any]) -> None:
    for (planner, edge), own in edges.groupby(["planner", "edge"], sort=False):
        ring = own.iloc[[*range(len(own)), 0]]
        look = styles[str(planner)] | {"linestyle": _LINES[str(edge)]}
        # Earlier planners get larger marks, which still show where two have the same edge.
        later = len(styles) - 1 - list(styles).index(str(planner))
        look["markersize"] = (3.5 + 2 * later) * (edge == "fall")
        axes.plot(np.radians(ring["direction"]), ring["survives"].fillna(0), **look)
    axes.set_theta_zero_location("N")
    axes.set_thetagrids(list(_DIRECTIONS), list(_DIRECTIONS.values()))
    axes.set_rlabel_position(157)
    axes.tick_params(axis="y", labelsize=7)
    axes.grid(alpha=0.4)


def _bars(axes: Axes, edges: pd.DataFrame, styles: Mapping[str, Any]) -> None:
    places = [_where(edge, "") for edge in edges.to_dict("records")]
    names, width = list(dict.fromkeys(places)), 0.8 / len(styles)
    for place, edge in zip(places, edges.to_dict("records"), strict=True):
        x = names.index(place) - 0.4 + width * (list(styles).index(edge["planner"]) + 0.5)
        colour, fall = styles[edge["planner"]]["color"], edge["edge"] == "fall"
        axes.bar(x, np.nan_to_num(edge["survives"]), width, color=colour, alpha=0.4 if fall else 1)
        if fall and np.isnan(edge["fails"]):
            axes.plot(x, 1.04 * edge["survives"], "k^", markersize=4)
        if fall and np.isfinite(edge["delivered"]):
            above: Any = {"xytext": (0, 12), "textcoords": "offset points", "ha": "center"}
            share = f"{round(100 * edge['delivered'])}%"
            axes.annotate(share, (x, edge["survives"]), size=7, rotation=90, **above)
            axes.margins(y=0.25)
    axes.set_xticks(range(len(names)), names, size=8)
    axes.set_xlabel("phase" if edges["phase"].notna().any() else "")
