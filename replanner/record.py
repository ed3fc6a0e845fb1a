"""A plan as a fixed-size record that compiled code fills and reads without allocating."""

from typing import Annotated

from replanner.arcs import Arc, hyperbolic_arc, linear_arc
from replanner.axis import Axis, UnitAxis
from replanner.compiler.jit import compiled, inlined
from replanner.compiler.records import Bytes, Floats, Record

MAX_NODES = 16
MAX_BREAKS = 8  # two quadratics on each of two axes


class PlanRecord(Record):
    """One element of an array of `PLAN`: a plan as a chain of arcs, and the solvers' workspace.

    An array with two rows has the x axis first. Fields that are not listed here are workspace.

    Attributes:
        duration: The plan's length, s.
        omega: The pendulum's natural frequency ω, 1/s.
        nodes: How many nodes each axis has. An arc joins each to the next.
        curved: The index of the arc on which the CoP is curved, or -1. The others are straight.
        center: The point that `cop`, `dcm` and `ccm` are measured from, m.
        cop_min: The CoP's lower bound, m.
        cop_max: The CoP's upper bound, m.
        time: Each node's time, multiplied by ω.
        cop: The centre of pressure at each node, m.
        dcm: The divergent component of motion c + ċ/ω at each node, m.
        ccm: The convergent component of motion c − ċ/ω at each node, m.
    """

    duration: float
    omega: float
    nodes: int
    curved: int
    center: Annotated[Floats, (2,)]
    cop_min: Annotated[Floats, (2,)]
    cop_max: Annotated[Floats, (2,)]
    time: Annotated[Floats, (2, MAX_NODES)]
    cop: Annotated[Floats, (2, MAX_NODES)]
    dcm: Annotated[Floats, (2, MAX_NODES)]
    ccm: Annotated[Floats, (2, MAX_NODES)]
    # Workspace of the first-order-hold QP.
    weight: Annotated[Floats, (MAX_NODES,)]
    even: Annotated[Floats, (MAX_NODES,)]
    odd: Annotated[Floats, (MAX_NODES,)]
    solution: Annotated[Floats, (2, MAX_NODES)]
    held: Annotated[Bytes, (MAX_NODES,)]
    free: Annotated[Bytes, (MAX_NODES,)]
    by_first: Annotated[Floats, (MAX_NODES,)]
    by_last: Annotated[Floats, (MAX_NODES,)]
    slope: Annotated[Floats, (MAX_NODES,)]
    move: Annotated[Floats, (MAX_NODES,)]
    hessian: Annotated[Floats, (MAX_NODES - 1, MAX_NODES - 1)]
    # Workspace of the closed form.
    breaks: Annotated[Floats, (MAX_BREAKS,)]
    intervals: Annotated[Floats, (MAX_BREAKS + 1, 2)]


PLAN = PlanRecord.dtype
PLAN_FLOATS = PLAN.itemsize // 8


@inlined
def as_plan(floats: Floats) -> PlanRecord:
    """View an array of `PLAN_FLOATS` floats as a plan."""
    return floats.view(PLAN)[0]


@inlined
def begin_axis(plan: PlanRecord, index: int, axis: Axis, scaled: UnitAxis) -> None:
    """Write the bounds and end states of one axis. `plan.nodes` must be set."""
    width = axis.cop_max - axis.cop_min
    plan.center[index] = axis.cop_min + width * scaled.center
    plan.cop_min[index] = axis.cop_min
    plan.cop_max[index] = axis.cop_max
    plan.ccm[index, 0] = width * (scaled.ccm - scaled.center)
    plan.dcm[index, plan.nodes - 1] = width * (scaled.final_dcm - scaled.center)


@inlined
def propagate_ccm(plan: PlanRecord, index: int, node: int, arc: Arc) -> None:
    """Integrate the convergent component forward over the arc that starts at `node`."""
    forced = arc.near * plan.cop[index, node + 1] + arc.far * plan.cop[index, node]
    plan.ccm[index, node + 1] = arc.decay * plan.ccm[index, node] + forced


@inlined
def propagate_dcm(plan: PlanRecord, index: int, node: int, arc: Arc) -> None:
    """Integrate the DCM backward, its stable direction, over the arc that starts at `node`."""
    forced = arc.near * plan.cop[index, node] + arc.far * plan.cop[index, node + 1]
    plan.dcm[index, node] = arc.decay * plan.dcm[index, node + 1] + forced


@compiled
def plan_state(plan: PlanRecord, axis: int, t: float) -> tuple[float, float, float]:
    """Evaluate a plan at one time, from compiled code.

    Args:
        plan: A record that `solve_exact` or `solve_bisection` has filled.
        axis: 0 for x, 1 for y.
        t: The time since the plan's start, s. It is clipped to the plan's duration.

    Returns:
        The centre of pressure in m, the centre of mass in m, and its velocity in m/s.
    """
    now = plan.omega * min(max(t, 0.0), plan.duration)
    node = 0
    while node < plan.nodes - 2 and (
        plan.time[axis, node + 1] < now or plan.time[axis, node + 1] == 0.0
    ):
        node += 1
    elapsed = now - plan.time[axis, node]
    remaining = max(plan.time[axis, node + 1] - now, 0.0)
    first, last = plan.cop[axis, node], plan.cop[axis, node + 1]

    if node == plan.curved and elapsed + remaining > 0.0:
        before, after = hyperbolic_arc(elapsed), hyperbolic_arc(remaining)
        # u = (u₀ sinh(remaining) + u₁ sinh(elapsed)) / sinh(length), in decaying exponentials
        sinh_before = before.rise * (1.0 + before.decay)
        sinh_after = after.rise * (1.0 + after.decay)
        cop = (first * before.decay * sinh_after + last * after.decay * sinh_before) / (
            sinh_before + before.decay * before.decay * sinh_after
        )
    else:
        before, after = linear_arc(elapsed), linear_arc(remaining)
        cop = first + (last - first) * (elapsed / (elapsed + remaining)) if elapsed > 0.0 else first

    dcm = after.decay * plan.dcm[axis, node + 1] + after.near * cop + after.far * last
    ccm = before.decay * plan.ccm[axis, node] + before.near * cop + before.far * first
    center = plan.center[axis]
    return (
        min(max(center + cop, plan.cop_min[axis]), plan.cop_max[axis]),
        center + 0.5 * (dcm + ccm),
        0.5 * plan.omega * (dcm - ccm),
    )
