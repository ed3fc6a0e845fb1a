"""The paper's single-step figure: speeds requested, feasible and chosen."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from experiments.figures.style import styled

_TOP_SPEED = 2.0  # of the plot; 1 is nominal


@styled
def step_figure(
    ticks: pd.DataFrame, feasible: pd.DataFrame, searched: pd.DataFrame, first: float | None
) -> Figure:
    """Draw the frames of a `StepRun`; `first` is the time of its first intervention."""
    figure = Figure(figsize=(8.5, 4.8), layout="constrained")
    axes = figure.add_subplot()
    # One band per interval: the set can have several.
    for number, rows in feasible.groupby(feasible.groupby("time").cumcount()):
        band = rows.set_index("time").reindex(ticks["time"]).clip(upper=2 * _TOP_SPEED)
        label = "Feasible, closed form" if number == 0 else None
        axes.fill_between(band.index, band.slowest, band.fastest, color="#bfe5d8", label=label)
    label = "Feasible with 4 nodes, exhaustive search"
    axes.plot(searched["time"], searched["speed"], ".", c="#009e73", markersize=2.5, label=label)
    axes.plot(ticks["time"], ticks["speed"], color="black", linewidth=1.6, label="Chosen")
    axes.plot(ticks["time"], ticks["request"], ":", color="#0072b2", linewidth=2, label="Requested")
    if first is not None:
        axes.annotate(
            f"first intervention, {first:.2f} s",
            (first, float(np.interp(first, ticks["time"], ticks["speed"]))),
            xytext=(first, 0.1),
            ha="center",
            arrowprops={"arrowstyle": "->", "color": "#444444"},
            bbox={"facecolor": "white", "edgecolor": "none", "pad": 2},
        )
    axes.set(xlabel="Time from lift-off (s)", ylabel="Speed (1 is nominal)")
    axes.set(xlim=(0, ticks["time"].iloc[-1]), ylim=(0, _TOP_SPEED))
    figure.legend(loc="outside upper center", ncols=4, markerscale=2.5)
    return figure
