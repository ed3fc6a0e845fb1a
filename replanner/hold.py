"""The paper's discretisation: a CoP that is linear between a few non-uniform nodes.

The first and last arcs are half as long as the others, so four nodes lie at 0, 1/4, 3/4 and 1 of
the duration. The layout is symmetric: a node's weight in β is its mirror image's weight in α.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from replanner.arcs import Arc, straight_arc
from replanner.axis import Axis, Scaled, moments
from replanner.compiler.jit import compiled, inlined
from replanner.record import MAX_NODES, PlanRecord, begin_track, carry_ccm, carry_dcm


class Hold(NamedTuple):
    """The quadrature for one duration. The nodes' weights in α are in `plan.weight`."""

    nodes: int
    outer: Arc  # the first and the last
    inner: Arc
    decay: float  # exp(-ωT)
    rise: float  # 1 - decay


def node_shares(nodes: int) -> NDArray[np.float64]:
    """Where the nodes lie, as shares of the duration."""
    return np.concatenate([[0.0], (np.arange(nodes - 2) + 0.5) / max(nodes - 2, 1), [1.0]])


def effort_matrix(nodes: int) -> NDArray[np.float64]:
    """M such that ∫u² dt = T uᵀMu, exactly, for node values u."""
    arcs = np.diff(node_shares(nodes))
    diagonal = (np.append(arcs, 0.0) + np.append(0.0, arcs)) / 3
    return np.diag(diagonal) + np.diag(arcs / 6, 1) + np.diag(arcs / 6, -1)


# By node count; compiled code takes these tables as constants.
_SHARES = np.zeros((MAX_NODES + 1, MAX_NODES))
EFFORT = np.zeros((MAX_NODES + 1, MAX_NODES, MAX_NODES))
INVERSE_EFFORT = np.zeros_like(EFFORT)
for _nodes in range(2, MAX_NODES + 1):
    _SHARES[_nodes, :_nodes] = node_shares(_nodes)
    EFFORT[_nodes, :_nodes, :_nodes] = effort_matrix(_nodes)
    INVERSE_EFFORT[_nodes, :_nodes, :_nodes] = np.linalg.inv(effort_matrix(_nodes))


@inlined
def weigh_nodes(total: float, nodes: int, plan: PlanRecord) -> Hold:
    """The quadrature over ωT = `total`, for the price of one exponential."""
    outer = straight_arc(total * _SHARES[nodes, 1])
    middle = 0.5 * (outer.far + outer.decay * outer.near)  # an inner arc is two outer ones
    inner = Arc(
        outer.decay * outer.decay,
        outer.rise * (1.0 + outer.decay),
        outer.near + middle,
        outer.decay * outer.far + middle,
    )
    decay, rise, carried = outer.decay, outer.rise, outer.far
    plan.weight[0] = outer.near
    for node in range(1, nodes - 1):
        arc = inner if node < nodes - 2 else outer
        plan.weight[node] = carried + decay * arc.near
        carried = decay * arc.far
        rise += decay * arc.rise
        decay *= arc.decay
    plan.weight[nodes - 1] = carried
    return Hold(nodes, outer, inner, decay, rise)


@inlined
def can_reach(axis: Scaled, hold: Hold, plan: PlanRecord) -> bool:
    """Whether the axis's QP is feasible, with no solver.

    The (α, β) in reach form a polygon whose edges are the nodes' weights, already in order of
    angle: along edge j, the nodes before j are on one bound and the nodes after j on the other.
    """
    alpha, beta = moments(axis, hold.decay, hold.rise, 0.0)
    mirror_alpha, mirror_beta = hold.rise - alpha, hold.rise - beta
    for node in range(hold.nodes):
        a, b = plan.weight[node], plan.weight[hold.nodes - 1 - node]
        allowed = -axis.slack * (a + b)
        if not (a * beta - b * alpha >= allowed and a * mirror_beta - b * mirror_alpha >= allowed):
            return False
        alpha, beta = alpha - a, beta - b
        mirror_alpha, mirror_beta = mirror_alpha - a, mirror_beta - b
    return True


@compiled
def store_hold(
    omega: float, x: Axis, y: Axis, scaled: tuple[Scaled, Scaled], hold: Hold, plan: PlanRecord
) -> None:
    """Make a plan, whose duration is set, from the scaled node values in `plan.solution`."""
    nodes = hold.nodes
    plan.omega, plan.nodes, plan.curved = omega, nodes, -1
    for index in range(2):
        axis = y if index else x
        width = axis.cop_max - axis.cop_min
        begin_track(plan, index, axis, scaled[index])
        for node in range(nodes):
            plan.time[index, node] = omega * plan.duration * _SHARES[nodes, node]
            plan.cop[index, node] = width * (plan.solution[index, node] - scaled[index].center)
        for node in range(nodes - 1):
            arc = hold.inner if 0 < node < nodes - 2 else hold.outer
            carry_ccm(plan, index, node, arc)
            carry_dcm(plan, index, nodes - 2 - node, arc)
