"""Exact quadrature of the pendulum over one arc of CoP. Lengths are in units of 1/ω.

Only decaying exponentials appear, so nothing overflows however long the arc is.
"""

import math
from typing import NamedTuple

from replanner.compiler.jit import compiled

_SHORT = 2e-3  # below this, series take over from formulas that cancel


class Arc(NamedTuple):
    """On an arc whose CoP goes from u0 to u1, with positions taken from the cost's centre:

    dcm(start) = decay dcm(end) + near u0 + far u1
    ccm(end) = decay ccm(start) + near u1 + far u0
    """

    decay: float  # exp(-length)
    rise: float  # 1 - decay
    near: float
    far: float


@compiled
def straight_arc(length: float) -> Arc:
    """The CoP is linear in time: a first-order hold."""
    h = length
    if h < 10 * _SHORT:
        tail = 1 / 120 - h * (1 / 720 - h * (1 / 5040 - h / 40320))
        near = h * (1 / 2 - h * (1 / 6 - h * (1 / 24 - h * tail)))
        rise = h * (1.0 - near)
        return Arc(1.0 - rise, rise, near, rise - near)
    decay = math.exp(-h)
    mean = (1.0 - decay) * (1.0 / h)
    return Arc(decay, 1.0 - decay, 1.0 - mean, mean - decay)


@compiled
def curved_arc(length: float) -> Arc:
    """The CoP is a sum of exp(t) and exp(-t), as least effort has it between its bounds."""
    h = length
    rise = -math.expm1(-h) if h < 0.25 else 1.0 - math.exp(-h)
    decay = 1.0 - rise if h < 1.0 else math.exp(-h)
    if h < _SHORT:
        near = h * (1 / 2 - h * (1 / 6 - h * h / 90))
        far = h * (1 / 2 - h * (1 / 3 - h * (1 / 12 - h * (1 / 90 - h / 240))))
        return Arc(decay, rise, near, far)
    ratio = h * decay / (rise * (1.0 + decay))
    return Arc(decay, rise, 0.5 - ratio * decay, ratio - 0.5 * decay)
