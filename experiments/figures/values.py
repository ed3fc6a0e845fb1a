"""Rates against the values of the settings that a sweep varied, and a search's costs."""

from collections.abc import Collection, Sequence
from math import ceil
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter, PercentFormatter

from experiments.config.vary import is_number
from experiments.figures.style import NO_VALUE, SCALE, legend_below, short, styled
from experiments.store.statistics import CONFIDENCE, pooled_rates
from experiments.text.wording import brief, percent

_RATES = {
    "fall_rate": "Fall rate",
    "unsafe_rate": "Unsafe rate (fall or stumble)",
    "compliance": "Compliance",
    "delivered": "Delivered",
}
_BLUE, _ORANGE = "#0072b2", "#d55e00"
_MOST_LABELS = 12  # along one side of a heatmap whose cells have their numbers written in them
_MOST_COLUMNS = 4
_TRIALS: dict[str, dict[str, Any]] = {
    "trial": {"marker": "o", "color": _BLUE},
    "stopped early: cost so far": {"marker": "o", "color": "#777777", "fillstyle": "none"},
    "start": {"marker": "s", "color": "black"},
    "best": {"marker": "*", "color": _ORANGE, "markersize": 12},
}


@styled
def value_curves(runs: pd.DataFrame, keys: Sequence[str]) -> Figure:
    """Draw each rate against each of `keys`, which are further columns of `runs`.

    A curve pools the runs over the other keys. With only one key, it has its 95% interval: pooled
    runs repeat their scenarios, so theirs would be too narrow.
    """
    shown = _measured(runs)
    figure = Figure(figsize=(3.0 * len(shown) + 0.5, 2.5 * len(keys) + 0.5), layout="constrained")
    panels = figure.subplots(len(keys), len(shown), squeeze=False, sharey="col")
    for key, row in zip(keys, panels, strict=True):
        places, names = _places(runs[key])
        rates = {place: pooled_rates(rows) for place, rows in runs.groupby(places)}
        for rate, axes in zip(shown, row, strict=True):
            values = np.array([own[rate] for own in rates.values()], dtype=float)
            errors = None
            if rate.endswith("_rate") and len(keys) == 1:
                bounds = [own[rate.replace("rate", "interval")] for own in rates.values()]
                errors = abs(np.array([pair or [np.nan] * 2 for pair in bounds]).T - values)
            look = "o" if names else "o-"
            axes.errorbar(list(rates), values, errors, fmt=look, color=_BLUE, markersize=4, lw=1.3)
            axes.set_title(_RATES[rate] if key == keys[0] else "")
            axes.yaxis.set_major_formatter(PercentFormatter(1))
            _label(axes, key, names)
    for rate, axes in zip(shown, panels[0], strict=True):
        top = max(axes.get_ylim()[1], 0.05 if rate.endswith("_rate") else 1.0)
        axes.set_ylim(min(axes.get_ylim()[0], -0.03 * top), 1.04 * top)
    note = "Each curve pools the runs over the other settings"
    figure.supxlabel(note if keys[1:] else f"Bars are {CONFIDENCE:.0%} intervals", size=9)
    return figure


@styled
def value_heatmaps(runs: pd.DataFrame, across: str, up: str) -> Figure:
    """Draw each rate over two further columns of `runs`, pooled over any others. Dark is bad."""
    shown = _measured(runs)
    (x, x_names), (y, y_names) = _places(runs[across]), _places(runs[up])
    cells = pd.DataFrame({at: pooled_rates(rows) for at, rows in runs.groupby([y, x])}).T
    rows = ceil(len(shown) / 2)
    figure = Figure(figsize=(10.0, 3.6 * rows), layout="constrained")
    for number, rate in enumerate(shown, 1):
        axes, table = figure.add_subplot(rows, 2, number), cells[rate].astype(float).unstack()
        is_failure, values = rate.endswith("_rate"), table.to_numpy()
        top = max(np.nanmax(values, initial=0.0), 0.01) if is_failure else 1.0
        scale: Any = {"cmap": SCALE + "_r" * is_failure, "vmin": 0.0, "vmax": top}
        image = axes.imshow(values, origin="lower", aspect="auto", **scale)
        axes.set(title=_RATES[rate], xlabel=short(across), ylabel=short(up), facecolor=NO_VALUE)
        figure.colorbar(image, ax=axes, format=PercentFormatter(1))
        sides = (axes.xaxis, table.columns, x_names), (axes.yaxis, table.index, y_names)
        for axis, levels, names in sides:
            labels, every = names or [f"{v:g}" for v in levels], ceil(len(levels) / _MOST_LABELS)
            axis.set_ticks(range(0, len(levels), every), labels[::every])
        if x_names:
            axes.tick_params(axis="x", labelrotation=30)
        if max(values.shape) <= _MOST_LABELS:
            for row, column in np.argwhere(np.isfinite(values)):
                value = values[row, column]
                ink = "white" if (value > top / 2) == is_failure else "black"
                axes.text(column, row, percent(value), ha="center", va="center", c=ink, size=7)
    return figure


@styled
def cost_figure(trials: pd.DataFrame, keys: Sequence[str], log: Collection[str] = ()) -> Figure:
    """Draw the cost of `Tuning.trials` against each key, and against the trial's number.

    The keys among `log` get a logarithmic axis. So does the cost, counted from the best trial's:
    one fall costs a thousand times what tells two safe trials apart.
    """
    trials = trials[trials["cost"].notna()]
    least = trials["cost"][trials["best"]].item()
    excess = trials["cost"] - least
    linear = 10 ** np.ceil(np.log10(excess[excess > 0].quantile(0.1))) if excess.max() > 0 else 1.0
    stopped = trials["state"] == "stopped"
    marked = [~stopped, stopped, trials["trial"] == 0, trials["best"]]
    rows = ceil((len(keys) + 1) / _MOST_COLUMNS)
    columns = ceil((len(keys) + 1) / rows)
    figure = Figure(figsize=(3.2 * columns + 0.6, 2.8 * rows + 0.5), layout="constrained")
    for number, key in enumerate([*keys, "trial"]):
        axes = figure.add_subplot(rows, columns, number + 1, sharey=next(iter(figure.axes), None))
        known = trials[key].notna()  # the start's value of an option may be the plug-in's own
        places, names = _places(trials[key][known])
        for chosen, look in zip(marked, _TRIALS.values(), strict=True):
            costs = excess[known & chosen]
            axes.plot(places[chosen[known]], costs, linestyle="", **look)
        axes.set_yscale("symlog", linthresh=linear)
        axes.set_ylim(-0.2 * linear, 2 * max(excess.max(), linear))
        axes.yaxis.set_major_formatter("{x:g}")
        if key in log and places.min() > 0:
            axes.set_xscale("log")
            axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
            axes.xaxis.set_major_formatter("{x:g}")
            axes.xaxis.set_minor_formatter(NullFormatter())
        axes.set_ylabel("" if number % columns else f"Cost above the best trial's {least:.3g}")
        _label(axes, key, names)
    axes.locator_params(axis="x", integer=True)
    legend_below(figure, zip(_TRIALS, axes.lines, strict=True))
    return figure


def _measured(runs: pd.DataFrame) -> list[str]:
    found = pooled_rates(runs)
    return [rate for rate in _RATES if rate == "fall_rate" or found[rate] is not None]


def _places(values: pd.Series) -> tuple[pd.Series, list[str]]:
    """Where each value lies on an axis, and the names of the places unless they are numbers."""
    if all(map(is_number, values.tolist())):
        return values.astype(float), []
    codes, names = pd.factorize(values.map(brief))
    return pd.Series(codes, values.index), [short(name) for name in names]


def _label(axes: Axes, key: str, names: Sequence[str]) -> None:
    axes.set_xlabel(short(key))
    axes.grid(axis="y", alpha=0.3)
    if names:
        axes.set_xticks(range(len(names)), names, rotation=30, ha="right")
        axes.set_xlim(-0.5, len(names) - 0.5)
