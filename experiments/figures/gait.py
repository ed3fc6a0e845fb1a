"""A nominal gait: its joints in their ranges, its torques, its posture and its CoP."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from numpy.typing import NDArray

from experiments.figures.style import line_styles, short, styled

_LEGS = (("left", "#0072b2"), ("right", "#d55e00"))
_SHOWN_BEYOND = 0.25  # rad past a joint's motion; a range's end that is further is not drawn


@styled
def gait_figure(
    stride: pd.DataFrame,
    joints: Sequence[str],
    ranges: NDArray[np.float64],
    facts: Mapping[str, Any],
) -> Figure:
    """Draw the `stride` and `facts` of a `GaitDescription`, with the joints' ranges in rad."""
    figure = Figure(figsize=(11, 8), layout="constrained")
    figure.suptitle(
        f"{short(facts['name'])}: one stride at {facts['speed']:.3f} m/s. "
        "Grey is double support; dashes are limits."
    )
    *panels, torques, pelvis, sole = figure.subplots(3, 3).ravel()
    for joint, axes in enumerate(panels):
        for leg, (side, colour) in enumerate(_LEGS):
            angles = stride[f"angle_{6 * leg + joint}"]
            axes.plot(stride["time"], angles, color=colour, label=side)
            for end in ranges[leg, joint]:
                if (angles - end).abs().min() < _SHOWN_BEYOND:
                    axes.axhline(end, color=colour, linestyle=(4 * leg, (4, 4)), linewidth=1)
        axes.set(title=short(joints[joint]), ylabel="rad")
    panels[0].legend(ncols=2)
    # The torques at each end of a support come from one-sided differences, and are left out.
    inner = stride[stride.groupby("support").cumcount().between(2, len(stride) // 4 - 3)]
    for joint in range(6):
        torques.plot(inner["time"], inner[f"torque_share_{joint}"].abs(), label=str(joint + 1))
    torques.axhline(1.0, color="black", linestyle="--", linewidth=1)
    torques.set(title="Left leg's torques, hip (1) to ankle (6)", ylabel="share of the limit")
    torques.legend(ncols=3, fontsize=8, loc="upper right")
    for name in ("pitch", "roll", "yaw"):
        pelvis.plot(stride["time"], stride[name], label=name)
    pelvis.set(title="Pelvis", ylabel="rad")
    pelvis.legend(ncols=3, fontsize=8)
    for axes in (*panels, torques, pelvis):
        axes.set(xlabel="Time (s)", xlim=(0, stride["time"].iloc[-1]))
        for _, time in stride[stride["support"] % 2 == 0].groupby("support")["time"]:
            axes.axvspan(time.min(), time.max(), color="#e6e6e6", linewidth=0)
    _draw_sole(sole, inner[inner["support"] == 1], facts)
    return figure


def _draw_sole(axes: Axes, swing: pd.DataFrame, facts: Mapping[str, Any]) -> None:
    length, width = facts["sole"]
    axes.add_patch(Rectangle((-length / 2, -width / 2), length, width, color="#e6e6e6"))
    for name, style in line_styles(facts["cop_box"]).items():
        (back, front), (right, left) = facts["cop_box"][name].values()
        box = Rectangle((back, right), front - back, left - right, fill=False, linestyle="--")
        box.set(edgecolor=style["color"], label=f"{name}'s box")
        axes.add_patch(box)
    axes.plot(swing["cop_x"], swing["cop_y"], ".-", color="black", markersize=2, label="CoP")
    axes.set(title="The left sole in single support", xlabel="Forward (m)", ylabel="Outward (m)")
    axes.set(aspect="equal", ylim=(-0.6 * width, 1.1 * width))
    axes.legend(ncols=3, fontsize=7, loc="upper center", columnspacing=0.8)
