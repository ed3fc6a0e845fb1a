"""A plan as a fixed-size record that compiled code fills and reads without allocating."""

from typing import Any

import numpy as np

from replanner.arcs import Arc, curved_arc, straight_arc
from replanner.axis import Axis, Scaled
from replanner.compiler.jit import compiled, inlined

MAX_NODES = 16
MAX_BREAKS = 8  # two quadratics on each of two axes

PLAN = np.dtype(
    [
        ("duration", "f8"),  # s
        ("omega", "f8"),  # 1/s
        ("nodes", "i8"),
        ("curved", "i8"),  # the index of the arc that is curved, or -1; the rest are straight
        # By axis, in m.
        ("center", "f8", 2),
        ("cop_min", "f8", 2),
        ("cop_max", "f8", 2),
        # By axis and node: times in units of 1/ω, positions in m from `center`.
        ("time", "f8", (2, MAX_NODES)),
        ("cop", "f8", (2, MAX_NODES)),
        ("dcm", "f8", (2, MAX_NODES)),
        ("ccm", "f8", (2, MAX_NODES)),
        # Scratch space of the first-order-hold QP.
        ("weight", "f8", MAX_NODES),
        ("even", "f8", MAX_NODES),
        ("odd", "f8", MAX_NODES),
        ("solution", "f8", (2, MAX_NODES)),
        ("held", "u1", MAX_NODES),
        ("free", "u1", MAX_NODES),
        ("by_first", "f8", MAX_NODES),
        ("by_last", "f8", MAX_NODES),
        ("slope", "f8", MAX_NODES),
        ("move", "f8", MAX_NODES),
        ("hessian", "f8", (MAX_NODES - 1, MAX_NODES - 1)),
        # Scratch space of the closed form.
        ("breaks", "f8", MAX_BREAKS),
        ("intervals", "f8", (MAX_BREAKS + 1, 2)),
    ],
    align=True,
)

Record = Any  # one element of an array of PLAN


@inlined
def begin_track(plan: Record, index: int, axis: Axis, scaled: Scaled) -> None:
    """Write the bounds and end states of one axis; `plan.nodes` must be set."""
    width = axis.cop_max - axis.cop_min
    plan.center[index] = axis.cop_min + width * scaled.center
    plan.cop_min[index] = axis.cop_min
    plan.cop_max[index] = axis.cop_max
    plan.ccm[index, 0] = width * (scaled.ccm - scaled.center)
    plan.dcm[index, plan.nodes - 1] = width * (scaled.final_dcm - scaled.center)


@inlined
def carry_ccm(plan: Record, index: int, node: int, arc: Arc) -> None:
    """Integrate the convergent component forward over the arc that starts at `node`."""
    drive = arc.near * plan.cop[index, node + 1] + arc.far * plan.cop[index, node]
    plan.ccm[index, node + 1] = arc.decay * plan.ccm[index, node] + drive


@inlined
def carry_dcm(plan: Record, index: int, node: int, arc: Arc) -> None:
    """Integrate the DCM backward, its stable direction, over the arc that starts at `node`."""
    drive = arc.near * plan.cop[index, node] + arc.far * plan.cop[index, node + 1]
    plan.dcm[index, node] = arc.decay * plan.dcm[index, node + 1] + drive


@compiled
def plan_state(plan: Record, axis: int, t: float) -> tuple[float, float, float]:
    """The CoP, CoM and CoM velocity `t` s into the plan; `t` is clipped to the plan's span."""
    now = plan.omega * min(max(t, 0.0), plan.duration)
    node = 0
    while node < plan.nodes - 2 and (
        plan.time[axis, node + 1] < now or plan.time[axis, node + 1] == 0.0
    ):
        node += 1
    gone = now - plan.time[axis, node]
    left = max(plan.time[axis, node + 1] - now, 0.0)
    first, last = plan.cop[axis, node], plan.cop[axis, node + 1]

    if node == plan.curved and gone + left > 0.0:
        before, after = curved_arc(gone), curved_arc(left)
        span_before = before.rise * (1.0 + before.decay)
        span_after = after.rise * (1.0 + after.decay)
        cop = (first * before.decay * span_after + last * after.decay * span_before) / (
            span_before + before.decay * before.decay * span_after
        )
    else:
        before, after = straight_arc(gone), straight_arc(left)
        cop = first + (last - first) * (gone / (gone + left)) if gone > 0.0 else first

    dcm = after.decay * plan.dcm[axis, node + 1] + after.near * cop + after.far * last
    ccm = before.decay * plan.ccm[axis, node] + before.near * cop + before.far * first
    center = plan.center[axis]
    return (
        min(max(center + cop, plan.cop_min[axis]), plan.cop_max[axis]),
        center + 0.5 * (dcm + ccm),
        0.5 * plan.omega * (dcm - ccm),
    )
