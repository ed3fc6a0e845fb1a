"""The paper's phase portrait: regions, cones and extremal trajectories."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from experiments.figures.style import styled
from replanner import feasible_durations
from replanner.analysis import PhasePlane, bang_bang_controls
from replanner.analysis.phase_plane import Point

_COLOURS = ("#d55e00", "#0072b2")  # of the lower and the upper bound
_REACH = 1.0  # how far the plot extends past each bound, in widths of the CoP's range
_FLOW_LINES: dict[str, Any] = {"linewidths": 0.6, "linestyles": ":", "alpha": 0.7}
# Start and end as (DCM, convergent component), for bounds 0 and 1.
_EXAMPLES = {
    "One bounded interval": ((0.9, -0.85), (1.75, -0.1)),
    "Two intervals": ((0.85, -0.5), (1.5, 0.1)),
}


@styled
def portrait_figure(cop_min: float = -1.0, cop_max: float = 2.0) -> Figure:
    """The portrait for these CoP bounds, and beside it the bang-bang controls of two problems."""
    plane = PhasePlane(1.0, cop_min, cop_max)
    plane.problem((0.0, 0.0), (0.0, 0.0))  # refuses bad bounds before anything is drawn
    figure = Figure(figsize=(13.0, 5.1), layout="constrained")
    panels = figure.subplots(1, 1 + len(_EXAMPLES), sharex=True, sharey=True)
    for axes in panels:
        _draw_flows(axes, plane)
    _draw_regions(panels[0], plane)
    for axes, (title, states) in zip(panels[1:], _EXAMPLES.items(), strict=True):
        _draw_extremals(axes, plane, title, *(_point(plane, *state) for state in states))
    panels[0].set(title="Regions and cones", ylabel="x₂ = −c + ċ/ω")

    handles: list[Line2D | Patch] = []
    for bound, colour, name in zip((cop_min, cop_max), _COLOURS, ("lower", "upper"), strict=True):
        handles.append(Line2D([], [], color=colour, label=f"CoP on its {name} bound, {bound:g}"))
        handles.append(Patch(color=colour, alpha=0.2, label=f"Cone of the {name} bound"))
    handles.append(Patch(color="#c3c8c6", label="Both cones"))
    handles.append(Line2D([], [], color="black", linestyle="--", linewidth=0.8, label="D: at rest"))
    figure.legend(handles=handles, loc="outside lower center", ncols=len(handles))
    return figure


def _point(plane: PhasePlane, dcm: float, ccm: float) -> Point:
    """The point (x₁, x₂) of divergent and convergent components that are 0 and 1 at the bounds."""
    width = plane.cop_max - plane.cop_min
    return plane.cop_min + width * dcm, -(plane.cop_min + width * ccm)


def _draw_flows(axes: Axes, plane: PhasePlane) -> None:
    left, top = _point(plane, -_REACH, -_REACH)
    right, bottom = _point(plane, 1 + _REACH, 1 + _REACH)
    x1, x2 = np.meshgrid(np.linspace(left, right, 300), np.linspace(bottom, top, 300))
    steps = (plane.cop_max - plane.cop_min) ** 2 * np.array([0.04, 0.2, 0.5, 1.0, 1.8])
    for cop, colour in zip((plane.cop_min, plane.cop_max), _COLOURS, strict=True):
        conserved = (x1 - cop) * (x2 + cop)
        levels = np.concatenate([-steps[::-1], steps])
        axes.contour(x1, x2, conserved, levels, colors=colour, **_FLOW_LINES)
        axes.axvline(cop, color=colour, linewidth=0.9)
        axes.axhline(-cop, color=colour, linewidth=0.9)
        axes.plot(cop, -cop, "o", color=colour, markersize=5)
    axes.plot([left, right], [top, bottom], "--", color="black", linewidth=0.8)
    axes.set(xlim=(left, right), ylim=(bottom, top), aspect="equal", xlabel="x₁ = c + ċ/ω, the DCM")


def _draw_regions(axes: Axes, plane: PhasePlane) -> None:
    for side, colour in enumerate(_COLOURS):
        centre = np.array(_point(plane, side, side))
        for edge in (-_REACH, 1 + _REACH):
            corners = [centre, _point(plane, side, edge), _point(plane, edge, edge)]
            axes.fill(*np.array(corners).T, color=colour, alpha=0.2, linewidth=0)
        # The flow comes in along x₂ and leaves along x₁.
        for away in (-0.7 * _REACH, 0.7 * _REACH):
            _arrow(axes, _point(plane, side, side + away), centre, colour)
            leaving = np.array(_point(plane, side + away, side))
            _arrow(axes, leaving, 2 * leaving - centre, colour)
    places = (-0.5 * _REACH, 0.5, 1 + 0.5 * _REACH)
    for dcm in places:
        for ccm in places:
            x = _point(plane, dcm + 0.12 * (dcm == ccm), ccm - 0.12 * (dcm == ccm))
            axes.text(*x, f"R{plane.region(x)}", ha="center", va="center", size=12, weight="bold")


def _draw_extremals(axes: Axes, plane: PhasePlane, title: str, start: Point, end: Point) -> None:
    problem = plane.problem(start, end)
    for control in bang_bang_controls(problem):
        corner = plane.flow(start, control.first, control.switch)
        for origin, cop, length in (
            (start, control.first, control.switch),
            (corner, control.second, control.duration - control.switch),
        ):
            path = np.array([plane.flow(origin, cop, t) for t in np.linspace(0, length, 60)])
            colour = _COLOURS[cop == plane.cop_max]
            axes.plot(*path.T, color=colour, linewidth=2)
            _arrow(axes, path[30], path[31], colour)
        _label(axes, corner, f"{control.duration:.2f}")
    for point, name in ((start, "start"), (end, "end")):
        axes.plot(*point, "o", color="black", markersize=5)
        _label(axes, point, name)
    spans = [
        f"[{low:.2f}, {high:.2f}]" if np.isfinite(high) else f"[{low:.2f}, ∞)"
        for low, high in feasible_durations(problem)
    ]
    axes.set_title(f"{title}: ωT in {' ∪ '.join(spans)}")


def _arrow(axes: Axes, at: Point | np.ndarray, towards: Point | np.ndarray, colour: str) -> None:
    x, y = np.subtract(towards, at)
    axes.plot(*at, marker=(3, 0, np.degrees(np.arctan2(y, x)) - 90), color=colour, markersize=8)


def _label(axes: Axes, point: Point, text: str) -> None:
    box = {"facecolor": "white", "edgecolor": "none", "pad": 1, "alpha": 0.8}
    axes.annotate(text, point, xytext=(6, 6), textcoords="offset points", bbox=box)
