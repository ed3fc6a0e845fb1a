"""The bounds that both supports are planned within."""

import math

from controllers.gait.nominal import Stance
from controllers.gait.stepping import cop_bounds, inward
from controllers.state import ControllerState, Step
from controllers.vectors import clip, clip_to_box
from replanner.compiler.jit import compiled, inlined

Box = tuple[complex, complex]  # m: the least and the greatest x + iy

SLOWEST = 1e-3  # the speed that a stop is planned with
_MIN_MARGIN = 0.1  # of the half sole, kept free
_SPENT_IN_ALARM = 0.4  # of the error margin, since the plan then carries most of the error


@compiled
def cop_box(controller: ControllerState, dcm: complex) -> Box:
    """The CoP's bounds about the gait's own, less what the stabilizer needs on each side."""
    settings = controller.guarded.settings
    origin = controller.gait.stances[controller.step.stance].nominal_cop
    box = cop_bounds(controller, settings.margin_x, settings.margin_y)
    kept = settings.error_margin * (1.0 - _SPENT_IN_ALARM * min(controller.guarded.alarm, 1.0))
    error = clip_to_box(kept * controller.estimate.dcm_error, 0.5 * (box[1] - box[0]))
    low = clip_between(box[0] - error, box) - origin
    high = clip_between(box[1] - error, box) - origin
    # A step hardly catches a DCM that escapes backward or outward, so there the margins are spent.
    widest = cop_bounds(controller, _MIN_MARGIN, _MIN_MARGIN)
    widened = clip_between(2.0 * dcm + origin, widest) - origin
    back = min(low.real, widened.real)
    if inward(controller.step) > 0.0:
        return complex(back, min(low.imag, widened.imag)), high
    return complex(back, low.imag), complex(high.real, max(high.imag, widened.imag))


@inlined
def min_transfer_time(stance: Stance) -> float:
    """The least time that the weight is given to pass from one foot to the other, s."""
    return min(0.5 * stance.double_support, 0.05)


@inlined
def clip_between(v: complex, box: Box) -> complex:
    low, high = box
    return complex(clip(v.real, low.real, high.real), clip(v.imag, low.imag, high.imag))


@inlined
def mirrored(step: Step, v: complex) -> complex:
    """Convert to or from axes whose y points at the other foot."""
    return complex(v.real, inward(step) * v.imag)


@inlined
def other_nominal_cop(controller: ControllerState, sole: complex) -> complex:
    """The gait's CoP on the other foot if that is at `sole`, from the gait's CoP on this one."""
    stances, side = controller.gait.stances, controller.step.stance
    return sole + stances[1 - side].nominal_cop - stances[side].nominal_cop


@inlined
def growth_allowed(dcm: float, cop: float, limit: float) -> float:
    """The factor exp(ω t) by which the DCM's lead on the CoP may grow before it is at the limit.

    ξ(t) = p + (ξ - p) exp(ω t)
    """
    return max((limit - cop) / (dcm - cop), 1.0 + 1e-12) if dcm > cop else math.inf
