"""Rates as curves with intervals: against a scenario's factors, mismatch, or compliance."""

from collections.abc import Mapping, Sequence
from math import ceil
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import PercentFormatter

from experiments.figures.cells import FACTORS, alone, axis_of, varying
from experiments.figures.style import line_styles, short, styled
from experiments.store.statistics import CONFIDENCE, events, interval

_RATES = {"fall_rate": "Fall rate", "unsafe_rate": "Unsafe rate (fall or stumble)"}
_MOST_COLUMNS = 5


@styled
def rate_curves(runs: pd.DataFrame, factors: Sequence[str] | None = None) -> Figure:
    """Fall and unsafe rates against each factor (by default all that vary), pooling the rest."""
    tables = []
    for name in varying(runs) if factors is None else factors:
        rows = alone(runs, name)
        axis, happened = axis_of(rows, name), events(rows)
        levels = ((axis.low + axis.high) / 2)[axis.level]
        judged = happened.astype(float).mask(happened["error"], axis=0)
        unknown = happened["unjudged"].groupby(rows["planner"]).transform("any")
        judged = judged.assign(
            unsafe=judged["unsafe"].mask(unknown), planner=rows["planner"], level=levels
        )
        table = judged.groupby(["planner", "level"], sort=False).agg(
            fall_rate=("fall", "mean"), unsafe_rate=("unsafe", "mean"), runs=("fall", "count")
        )
        tables.append(table.reset_index().assign(kind=name))
    if not tables:
        raise ValueError("the runs vary in no factor")
    return mismatch_curves(pd.concat(tables))


@styled
def mismatch_curves(table: pd.DataFrame) -> Figure:
    """Fall and unsafe rates against the level of each kind of mismatch, with their intervals.

    The columns are kind, level, planner, fall_rate, unsafe_rate and runs. A kind that is a
    scenario's field gets that field's label and unit; any other is shown as it is.
    """
    _require(table, ["kind", "level", "planner", *_RATES, "runs"])
    kinds = list(table["kind"].unique())
    styles = line_styles(table["planner"].unique())
    blocks = ceil(len(kinds) / _MOST_COLUMNS)
    columns = ceil(len(kinds) / blocks)
    alone = len(kinds) == 1  # then its two rates stand side by side
    size = (9.0, 3.3) if alone else (max(2.5 * columns + 0.6, 8.0), 4.4 * blocks + 0.5)
    figure = Figure(figsize=size, layout="constrained")
    grid = figure.add_gridspec(1, 2) if alone else figure.add_gridspec(2 * blocks, columns)
    first: dict[str, Axes] = {}
    for number, kind in enumerate(kinds):
        block, column = divmod(number, columns)
        for row, (rate, label) in enumerate(_RATES.items()):
            place = grid[row] if alone else grid[2 * block + row, column]
            axes = figure.add_subplot(place, sharey=first.get(rate))
            first.setdefault(rate, axes)
            _draw_rate(axes, table[table["kind"] == kind], rate, styles)
            axes.set(xlabel=FACTORS.get(kind, kind), ylabel=label if column == 0 else "")
    for axes in first.values():
        axes.set_ylim(bottom=-0.02 * axes.get_ylim()[1])
    _legend(figure, styles, f"Bands are {CONFIDENCE:.0%} intervals")
    return figure


@styled
def tradeoff_curves(table: pd.DataFrame) -> Figure:
    """Unsafe rate against compliance, as each planner's margin varies.

    The columns are planner, margin (NaN for a planner that has none), unsafe_rate and compliance.
    With a column `runs`, each point gets its interval.
    """
    _require(table, ["planner", "margin", "unsafe_rate", "compliance"])
    styles = line_styles(table["planner"].unique())
    figure = Figure(figsize=(7.0, 4.8), layout="constrained")
    axes = figure.add_subplot()
    span = table[["compliance", "unsafe_rate"]].agg(np.ptp).to_numpy() + 1e-9
    labelled: list[np.ndarray] = []
    for planner, style in styles.items():
        rows = table[table["planner"] == planner].sort_values("margin")
        axes.plot(rows["compliance"], rows["unsafe_rate"], **style)
        if "runs" in rows:
            bounds = _interval(rows, "unsafe_rate")
            axes.vlines(rows["compliance"], *bounds, color=style["color"], alpha=0.35)
        for margin, *point in rows[["margin", "compliance", "unsafe_rate"]].dropna().to_numpy():
            if all((abs(point - other) / span > (0.06, 0.04)).any() for other in labelled):
                labelled.append(np.array(point))
                axes.annotate(
                    f"{margin:g}",
                    (point[0], point[1]),
                    xytext=(-3, 5),
                    textcoords="offset points",
                    ha="right",
                    size=8,
                    color=style["color"],
                )
    axes.set(xlabel="Compliance (share of the request granted)", ylabel=_RATES["unsafe_rate"])
    _percent_grid(axes)
    _legend(figure, styles, "Numbers are margins; lower right is better")
    return figure


def _require(table: pd.DataFrame, columns: Sequence[str]) -> None:
    if missing := [name for name in columns if name not in table]:
        raise ValueError(f"the table lacks the columns {', '.join(missing)}")
    if table.empty:
        raise ValueError("the table has no rows to draw")


def _interval(rows: pd.DataFrame, rate: str) -> tuple[np.ndarray, np.ndarray]:
    return interval((rows[rate] * rows["runs"]).round(), rows["runs"])


def _draw_rate(axes: Axes, table: pd.DataFrame, rate: str, styles: Mapping[str, Any]) -> None:
    for planner, style in styles.items():
        rows = table[table["planner"] == planner].sort_values("level")
        axes.plot(rows["level"], rows[rate], **style)
        bounds = _interval(rows, rate)
        axes.fill_between(rows["level"], *bounds, color=style["color"], alpha=0.15, linewidth=0)
    axes.locator_params(nbins=5)
    _percent_grid(axes)


def _percent_grid(axes: Axes) -> None:
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.grid(axis="y", alpha=0.3)


def _legend(figure: Figure, styles: Mapping[str, Any], note: str) -> None:
    handles = [Line2D([], [], **style) for style in styles.values()]
    names = [short(name) for name in styles]
    columns = min(len(names), 4 if max(map(len, names)) < 20 else 2)
    figure.legend(handles, names, loc="outside lower center", ncols=columns, title=note)
