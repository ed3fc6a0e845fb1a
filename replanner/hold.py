"""The paper's discretisation: a first-order hold, so that the CoP is linear between a few nodes.

The first and last arcs are half as long as the others, so four nodes lie at 0, 1/4, 3/4 and 1 of
the duration. With P node values uᵢ and their weights aᵢ, the moments of `axis.moments` are

    α = Σ aᵢ uᵢ,    β = Σ aₚ₋₁₋ᵢ uᵢ.

The layout is symmetric, which is why β has α's weights in reverse.
"""

from typing import NamedTuple

import numpy as np

from replanner.arcs import Arc, linear_arc
from replanner.axis import Axis, UnitAxes, UnitAxis, moments
from replanner.compiler.jit import compiled, inlined
from replanner.compiler.records import Floats
from replanner.record import MAX_NODES, PlanRecord, begin_axis, propagate_ccm, propagate_dcm


class Quadrature(NamedTuple):
    """The discretisation of one duration. The nodes' weights in α are in `plan.weight`.

    Attributes:
        nodes: How many nodes there are.
        outer: The first arc, which is also the last.
        inner: Each of the other arcs.
        decay: exp(−ωT).
        rise: 1 − decay.
    """

    nodes: int
    outer: Arc
    inner: Arc
    decay: float
    rise: float


def node_fractions(nodes: int) -> Floats:
    """The nodes' times, as fractions of the duration."""
    return np.concatenate([[0.0], (np.arange(nodes - 2) + 0.5) / max(nodes - 2, 1), [1.0]])


def effort_matrix(nodes: int) -> Floats:
    """M such that ∫u² dt = T uᵀMu, exactly, for node values u."""
    arcs = np.diff(node_fractions(nodes))
    diagonal = (np.append(arcs, 0.0) + np.append(0.0, arcs)) / 3
    return np.diag(diagonal) + np.diag(arcs / 6, 1) + np.diag(arcs / 6, -1)


# By node count; compiled code takes these tables as constants.
_FRACTIONS = np.zeros((MAX_NODES + 1, MAX_NODES))
EFFORT = np.zeros((MAX_NODES + 1, MAX_NODES, MAX_NODES))
INVERSE_EFFORT = np.zeros_like(EFFORT)
for _nodes in range(2, MAX_NODES + 1):
    _FRACTIONS[_nodes, :_nodes] = node_fractions(_nodes)
    EFFORT[_nodes, :_nodes, :_nodes] = effort_matrix(_nodes)
    INVERSE_EFFORT[_nodes, :_nodes, :_nodes] = np.linalg.inv(effort_matrix(_nodes))


@inlined
def discretize(horizon: float, nodes: int, plan: PlanRecord) -> Quadrature:
    """Write the nodes' weights for ωT = `horizon`. It costs only one exponential."""
    outer = linear_arc(horizon * _FRACTIONS[nodes, 1])
    middle = 0.5 * (outer.far + outer.decay * outer.near)  # an inner arc is two outer ones
    inner = Arc(
        outer.decay * outer.decay,
        outer.rise * (1.0 + outer.decay),
        outer.near + middle,
        outer.decay * outer.far + middle,
    )
    decay, rise, from_last_arc = outer.decay, outer.rise, outer.far
    plan.weight[0] = outer.near
    for node in range(1, nodes - 1):
        arc = inner if node < nodes - 2 else outer
        plan.weight[node] = from_last_arc + decay * arc.near
        from_last_arc = decay * arc.far
        rise += decay * arc.rise
        decay *= arc.decay
    plan.weight[nodes - 1] = from_last_arc
    return Quadrature(nodes, outer, inner, decay, rise)


@inlined
def qp_is_feasible(axis: UnitAxis, hold: Quadrature, plan: PlanRecord) -> bool:
    """Whether the axis's QP has a solution, decided without solving it.

    The reachable (α, β) form a polygon whose edges are the nodes' weights, already in order of
    angle: along edge j, the nodes before j are on one bound and the nodes after j on the other.
    """
    alpha, beta = moments(axis, hold.decay, hold.rise, 0.0)
    mirror_alpha, mirror_beta = hold.rise - alpha, hold.rise - beta
    for node in range(hold.nodes):
        a, b = plan.weight[node], plan.weight[hold.nodes - 1 - node]
        allowed = -axis.tolerance * (a + b)
        if not (a * beta - b * alpha >= allowed and a * mirror_beta - b * mirror_alpha >= allowed):
            return False
        alpha, beta = alpha - a, beta - b
        mirror_alpha, mirror_beta = mirror_alpha - a, mirror_beta - b
    return True


@compiled
def store_nodes(
    omega: float, x: Axis, y: Axis, scaled: UnitAxes, hold: Quadrature, plan: PlanRecord
) -> None:
    """Make a plan, whose duration is set, from the scaled node values in `plan.solution`."""
    nodes = hold.nodes
    plan.omega, plan.nodes, plan.curved = omega, nodes, -1
    for index in range(2):
        axis = y if index else x
        width = axis.cop_max - axis.cop_min
        begin_axis(plan, index, axis, scaled[index])
        for node in range(nodes):
            plan.time[index, node] = omega * plan.duration * _FRACTIONS[nodes, node]
            plan.cop[index, node] = width * (plan.solution[index, node] - scaled[index].center)
        for node in range(nodes - 1):
            arc = hold.inner if 0 < node < nodes - 2 else hold.outer
            propagate_ccm(plan, index, node, arc)
            propagate_dcm(plan, index, nodes - 2 - node, arc)
