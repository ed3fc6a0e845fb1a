"""Heatmaps: planners side by side, and what changed between two sweeps."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from math import ceil

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize, to_rgba
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import PercentFormatter
from numpy.typing import NDArray

from experiments.figures.cells import MEASURES, Cells, lay_out
from experiments.figures.style import DIFFERENCE_SCALE, ERROR_MARK, NO_VALUE, SCALE, short, styled

_MOST_COLUMNS = 4
_MOST_WRITTEN = 8  # cells along an axis up to which each shows its value
_PANEL = 3.3  # inches

_Values = Callable[[Cells, str, str], NDArray[np.float64]]  # of a map, a planner and a measure


@styled
def heatmaps(
    runs: pd.DataFrame,
    single_support: float | None = None,
    measures: Sequence[str] = ("success", "safe"),
) -> Figure:
    """A column for each planner and a row for each of success, safe or compliance.

    The axes are duration and magnitude, or else whatever the sweep varies. Cells with no run are
    grey. Given the gait's `single_support` in s, those that no scenario can fill are white.
    """
    if unknown := [name for name in measures if name not in MEASURES]:
        raise ValueError(f"unknown measure {unknown[0]!r}; choose from {', '.join(MEASURES)}")
    label = "Compliance (none to full)" if list(measures) == ["compliance"] else "Share of runs"
    scale = ScalarMappable(Normalize(0, 1), SCALE)
    return _panels(runs, single_support, measures, Cells.measure, scale, label)


@styled
def difference_heatmaps(
    old: pd.DataFrame, new: pd.DataFrame, single_support: float | None = None
) -> Figure:
    """New minus old, for two frames that hold the same planners and scenarios row by row."""
    new = new.reset_index(drop=True)
    old = old.reset_index(drop=True).assign(planner=new["planner"])

    def change(cells: Cells, planner: str, measure: str) -> NDArray[np.float64]:
        before = replace(cells, runs=old.loc[cells.runs.index])
        return cells.measure(planner, measure) - before.measure(planner, measure)

    scale = ScalarMappable(Normalize(-1, 1), DIFFERENCE_SCALE)
    label = "New minus old (red is worse)"
    return _panels(new, single_support, ("success", "safe"), change, scale, label)


def _panels(
    runs: pd.DataFrame,
    single_support: float | None,
    measures: Sequence[str],
    values_of: _Values,
    scale: ScalarMappable,
    label: str,
) -> Figure:
    if runs.empty:
        raise ValueError("there are no runs to draw")
    planners = list(runs["planner"].unique())
    columns = ceil(len(planners) / ceil(len(planners) / _MOST_COLUMNS))
    maps = lay_out(runs, single_support)
    rows = [
        (cells, measure, planners[first : first + columns])
        for cells in maps
        for first in range(0, len(planners), columns)
        for measure in measures
    ]
    heights = [_PANEL if len(cells.y) > 1 else _PANEL / 4 for cells, _, _ in rows]
    size = (max(_PANEL * columns + 1.2, 5.5), sum(heights) + 0.5 * len(rows) + 0.4)
    figure = Figure(figsize=size, layout="constrained")
    grid = figure.add_gridspec(len(rows), columns, height_ratios=heights)
    key: dict[str, Artist] = {}
    for row, (cells, measure, names) in enumerate(rows):
        for column, planner in enumerate(names):
            axes = figure.add_subplot(grid[row, column])
            key |= _draw(axes, cells, planner, values_of(cells, planner, measure), scale)
            kind = f"\n{cells.title}" if len(maps) > 1 or not cells.y.label else ""
            axes.set_title(f"{short(planner)}\n{MEASURES[measure]}{kind}")
            axes.set_ylabel(cells.y.label if column == 0 else "")
    shrink = min(1.0, 5 / size[1])
    figure.colorbar(
        scale, ax=figure.axes, label=label, format=PercentFormatter(1), shrink=shrink, aspect=30
    )
    if key:
        figure.legend(list(key.values()), list(key), loc="outside lower center", ncols=len(key))
    return figure


def _draw(
    axes: Axes, cells: Cells, planner: str, values: NDArray[np.float64], scale: ScalarMappable
) -> dict[str, Artist]:
    """Draw one panel, and return the legend entries that it needs."""
    colours = scale.to_rgba(np.nan_to_num(values))
    colours[np.isnan(values)] = to_rgba(NO_VALUE)
    colours[cells.impossible] = to_rgba("white")
    x, y = (np.arange(len(axis) + 1) - 0.5 for axis in (cells.x, cells.y))
    # An outline tells a cell with no change, which is nearly white, from an impossible one.
    outlines = np.where(cells.impossible[..., None], 0.0, to_rgba("grey", 0.35)).reshape(-1, 4)
    axes.pcolormesh(x, y, colours, edgecolors=outlines, linewidth=0.3)
    _label(axes, cells)
    if max(values.shape) <= _MOST_WRITTEN:
        for row, column in np.argwhere(~np.isnan(values)):
            ink = "black" if colours[row, column, :3] @ (0.3, 0.6, 0.1) > 0.5 else "white"
            text = _whole_percent(values[row, column])
            axes.text(column, row, text, color=ink, ha="center", va="center", size=7.5)

    key: dict[str, Artist] = {}
    if cells.impossible.any():
        key["impossible"] = Patch(facecolor="white", edgecolor="grey")
    if (np.isnan(values) & ~cells.impossible).any():
        unasked = (np.isnan(values) & (cells.total(planner) > 0)).any()
        key["not run, or not measured" if unasked else "not run"] = Patch(facecolor=NO_VALUE)
    rows, columns = np.nonzero(cells.total(planner, cells.runs["outcome"] == "error"))
    if len(rows):
        mark = Line2D(columns + 0.3, rows, color=ERROR_MARK, marker="x", linestyle="", markersize=4)
        key["has errors"] = axes.add_line(mark)
    return key


def _label(axes: Axes, cells: Cells) -> None:
    for axis, drawn, most in ((cells.x, axes.xaxis, 12), (cells.y, axes.yaxis, 20)):
        every = ceil(len(axis) / most)
        drawn.set_ticks(range(0, len(axis), every), axis.ticks[::every], size=8)
    if sum(len(tick.get_text()) + 1 for tick in axes.get_xticklabels()) > 44:
        axes.tick_params(axis="x", labelrotation=90)
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)
    axes.set_xlabel(cells.x.label)


def _whole_percent(value: float) -> str:
    """Rounded towards the middle, so that one fall in a thousand does not read as 100%."""
    if 1e-9 < abs(value) < 1 - 1e-9:
        value = np.sign(value) * np.clip(abs(value), 0.01, 0.99)
    return f"{round(100 * value)}%"
