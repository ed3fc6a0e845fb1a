"""Heatmaps: planners side by side, and what changed between two sweeps."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from math import ceil

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import PercentFormatter
from numpy.typing import NDArray

from experiments.figures import style
from experiments.figures.cells import MEASURES, SHARES, Cells, lay_out
from experiments.figures.style import legend_below, styled, wrapped
from experiments.text.messages import unknown_name
from models.errors import ConfigError, ResultsError

_MOST_COLUMNS = 4
_MOST_WRITTEN = 8  # on a map with no more cells along an axis, each cell shows its value
_PANEL = 3.3  # inches

_Values = Callable[[Cells, str, str], NDArray[np.float64]]  # of a map, a planner and a measure


@styled
def heatmaps(
    runs: pd.DataFrame,
    single_support: float | None = None,
    measures: Sequence[str] = ("success", "safe"),
) -> Figure:
    """Draw a sweep as heatmaps, with a column for each planner and a row for each measure.

    The axes are the request's duration and magnitude, or else whatever the sweep varies. A cell
    is yellow only at exactly 100%, and grey if it has no run or no value.

    Args:
        runs: Rows of `runs.csv`, such as `load_results(folder).runs` or a part of it.
        single_support: The gait's single-support time in s. If it is given, cells whose request
            could not end within one step are white.
        measures: Any of `"success"`, `"safe"` (success without a stumble), `"compliance"` (the
            share of the request that was commanded) and `"delivered"` (that the body carried out).

    Returns:
        The figure, for `save_figure`.

    Raises:
        ConfigError: If a measure is unknown.
        ResultsError: If there are no runs.

    Examples:
        >>> import pandas as pd
        >>> runs = pd.DataFrame({"duration": [0.2, 0.8], "outcome": ["success", "fall"]})
        >>> figure = heatmaps(runs.assign(planner="mine", stumble=0), measures=["success"])
        >>> [cell.get_text() for cell in figure.axes[0].texts]
        ['100%', '0%']
    """
    if unknown := [name for name in measures if name not in MEASURES]:
        raise ConfigError(unknown_name("measure", unknown[0], MEASURES))
    kinds = dict.fromkeys("the request" if name in SHARES else "runs" for name in measures)
    label = f"Share of {', or of '.join(kinds)}"
    return _panels(runs, single_support, measures, Cells.measure, style.share_scale(), label)


@styled
def difference_heatmaps(
    old: pd.DataFrame, new: pd.DataFrame, single_support: float | None = None
) -> Figure:
    """Draw how each cell of the heatmaps changed between two sweeps. Red is worse.

    Args:
        old: Rows of `runs.csv` from before a change.
        new: The same planners and scenarios after it, row by row. `compare` pairs them.
        single_support: The gait's single-support time in s, as for `heatmaps`.

    Returns:
        The figure, for `save_figure`.

    Raises:
        ResultsError: If there are no runs.
    """
    new = new.reset_index(drop=True)
    old = old.reset_index(drop=True).assign(planner=new["planner"])

    def change(cells: Cells, planner: str, measure: str) -> NDArray[np.float64]:
        before = replace(cells, runs=old.loc[cells.runs.index])
        return cells.measure(planner, measure) - before.measure(planner, measure)

    scale, label = style.difference_scale(), "New minus old (red is worse)"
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
        raise ResultsError("there are no runs to draw")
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
    title = 0.5 + 0.17 * max(wrapped(name).count("\n") for name in planners)  # inches
    size = (max(_PANEL * columns + 1.2, 5.5), sum(heights) + title * len(rows) + 0.4)
    figure = Figure(figsize=size, layout="constrained")
    grid = figure.add_gridspec(len(rows), columns, height_ratios=heights)
    legend: dict[str, Artist] = {}
    for row, (cells, measure, names) in enumerate(rows):
        for column, planner in enumerate(names):
            axes = figure.add_subplot(grid[row, column])
            legend |= _draw(axes, cells, planner, values_of(cells, planner, measure), scale)
            kind = f"\n{cells.title}" if len(maps) > 1 or not cells.y.label else ""
            axes.set_title(f"{wrapped(planner)}\n{MEASURES[measure]}{kind}")
            axes.set_ylabel(cells.y.label if column == 0 else "")
    shrink = min(1.0, 5 / size[1])
    figure.colorbar(
        scale, ax=figure.axes, label=label, format=PercentFormatter(1), shrink=shrink, aspect=30
    )
    if legend:
        legend_below(figure, legend.items())
    return figure


def _draw(
    axes: Axes, cells: Cells, planner: str, values: NDArray[np.float64], scale: ScalarMappable
) -> dict[str, Artist]:
    """Draw one panel, and return the legend entries that it needs."""
    colours = scale.to_rgba(np.nan_to_num(values))
    colours[np.isnan(values)] = to_rgba(style.NO_VALUE)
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

    legend: dict[str, Artist] = {}
    if cells.impossible.any():
        legend["impossible"] = Patch(facecolor="white", edgecolor="grey")
    if (np.isnan(values) & ~cells.impossible).any():
        ran = (np.isnan(values) & (cells.total(planner) > 0)).any()
        legend["not run, or not measured" if ran else "not run"] = Patch(facecolor=style.NO_VALUE)
    rows, columns = np.nonzero(cells.total(planner, cells.runs["outcome"] == "error"))
    if len(rows):
        (legend["has errors"],) = axes.plot(columns + 0.3, rows, "x", c=style.ERROR_MARK, ms=4)
    return legend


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
