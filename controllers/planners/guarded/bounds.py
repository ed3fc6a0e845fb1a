"""What both supports plan within."""

import math

from controllers.gait.nominal import Stance
from controllers.gait.stepping import cop_bounds, inward
from controllers.state import ControllerState, Step
from controllers.vectors import clip, clip_to_box
from replanner.compiler.jit import compiled, inlined

Box = tuple[complex, complex]  # m: the least and the greatest x + iy

SLOWEST = 1e-3  # the speed that a stop is planned with
_LAST_RESORT = 0.1  # of the half sole, kept free
_SPENT_IN_ALARM = 0.4  # of the error margin, since the plan then carries most of the error


@compiled
def cop_box(controller: ControllerState, dcm: complex) -> Box:
    """The CoP's bounds about the gait's own, less what the stabilizer needs on each side."""
    limits, home = (
        controller.guarded.settings,
        controller.gait.stances[controller.step.stance].nominal_cop,
    )
    box = cop_bounds(controller, limits.margin_x, limits.margin_y)
    kept = limits.error_margin * (1.0 - _SPENT_IN_ALARM * min(controller.guarded.alarm, 1.0))
    error = clip_to_box(kept * controller.estimate.dcm_error, 0.5 * (box[1] - box[0]))
    low, high = clip_between(box[0] - error, box) - home, clip_between(box[1] - error, box) - home
    # A step hardly catches a DCM that escapes backward or outward, so there the margins are spent.
    beyond = (
        clip_between(2.0 * dcm + home, cop_bounds(controller, _LAST_RESORT, _LAST_RESORT)) - home
    )
    back = min(low.real, beyond.real)
    if inward(controller.step) > 0.0:
        return complex(back, min(low.imag, beyond.imag)), high
    return complex(back, low.imag), complex(high.real, max(high.imag, beyond.imag))


@inlined
def quickest_shift(stance: Stance) -> float:
    """The least time that the weight is given to pass from one foot to the other, s."""
    return min(0.5 * stance.double_support, 0.05)


@inlined
def clip_between(v: complex, box: Box) -> complex:
    low, high = box
    return complex(clip(v.real, low.real, high.real), clip(v.imag, low.imag, high.imag))


@inlined
def mirrored(step: Step, v: complex) -> complex:
    """To or from axes whose y points at the other foot."""
    return complex(v.real, inward(step) * v.imag)


@inlined
def other_nominal_cop(controller: ControllerState, sole: complex) -> complex:
    """The gait's CoP on the other foot if that is at `sole`, from the gait's CoP on this one."""
    stances, side = controller.gait.stances, controller.step.stance
    return sole + stances[1 - side].nominal_cop - stances[side].nominal_cop


@inlined
def growth_allowed(dcm: float, cop: float, limit: float) -> float:
    """By what factor the DCM's lead on the CoP may grow before the DCM is at the limit."""
    return max((limit - cop) / (dcm - cop), 1.0 + 1e-12) if dcm > cop else math.inf
