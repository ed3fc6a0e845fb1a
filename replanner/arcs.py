"""The exact solution of the pendulum over one arc, a span of time in which the CoP is smooth.

Times are in units of 1/ω. Only decaying exponentials appear, so no length of arc overflows.
"""

import math
from typing import NamedTuple

from replanner.compiler.jit import compiled

_SERIES_BELOW = 2e-3  # on shorter arcs the closed forms lose digits, so Taylor series are used


class Arc(NamedTuple):
    """The pendulum's transition over an arc on which the CoP goes from u₀ to u₁.

    With the divergent and convergent components of motion (DCM, CCM) measured from `cop_center`:

        dcm(start) = decay · dcm(end) + near · u₀ + far · u₁
        ccm(end) = decay · ccm(start) + near · u₁ + far · u₀

    Attributes:
        decay: exp(−length).
        rise: 1 − decay, which is kept apart so that a short arc loses no digits.
        near: The weight of the CoP at the end of the arc where the state is wanted.
        far: The weight of the CoP at the other end.
    """

    decay: float
    rise: float
    near: float
    far: float


@compiled
def linear_arc(length: float) -> Arc:
    """An arc of length h on which the CoP is linear in time: a first-order hold.

    With m = (1 − exp(−h)) / h, the weights are near = 1 − m and far = m − exp(−h).
    """
    h = length
    if h < 10 * _SERIES_BELOW:
        tail = 1 / 120 - h * (1 / 720 - h * (1 / 5040 - h / 40320))
        near = h * (1 / 2 - h * (1 / 6 - h * (1 / 24 - h * tail)))
        rise = h * (1.0 - near)
        return Arc(1.0 - rise, rise, near, rise - near)
    decay = math.exp(-h)
    mean = (1.0 - decay) * (1.0 / h)
    return Arc(decay, 1.0 - decay, 1.0 - mean, mean - decay)


@compiled
def hyperbolic_arc(length: float) -> Arc:
    """An arc of length h on which the CoP is a·exp(t) + b·exp(−t), the unsaturated optimum.

    With r = h / (2 sinh h), the weights are near = ½ − r·exp(−h) and far = r − ½·exp(−h).
    """
    h = length
    rise = -math.expm1(-h) if h < 0.25 else 1.0 - math.exp(-h)
    decay = 1.0 - rise if h < 1.0 else math.exp(-h)
    if h < _SERIES_BELOW:
        near = h * (1 / 2 - h * (1 / 6 - h * h / 90))
        far = h * (1 / 2 - h * (1 / 3 - h * (1 / 12 - h * (1 / 90 - h / 240))))
        return Arc(decay, rise, near, far)
    ratio = h * decay / (rise * (1.0 + decay))
    return Arc(decay, rise, 0.5 - ratio * decay, ratio - 0.5 * decay)
