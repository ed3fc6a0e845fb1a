"""Double support: how long the weight takes to reach the new stance foot, and the CoP meanwhile."""

import math

from controllers.planners.guarded.bounds import (
    SLOWEST,
    clip_between,
    cop_box,
    min_transfer_time,
    mirrored,
    other_nominal_cop,
)
from controllers.planners.guarded.legs import knee_derating, min_speed, top_speed
from controllers.planners.guarded.recovery import is_escaping
from controllers.state import ControllerState
from controllers.vectors import share_along
from replanner.compiler.jit import inlined

_MIN_LEVER = 0.14  # bounds the CoP's gain as the time runs out
_LIFT_OFF_REGION = 0.55  # of the half sole: where the DCM must be when the other foot lifts
_LIFT_OFF_SLACK = 0.2  # of the half sole, beyond a gait's own DCM that is not in that region
_BEHIND = 1.4  # times the gait's CoP's place: the margin takes more of a heel that is short
_REST_PLACE = 0.3  # of the way back to the trailing foot


@inlined
def plan_transfer(controller: ControllerState, dcm: complex, target: complex) -> None:
    """Grant the request unless the DCM ξ needs longer to reach the stance sole.

        p = p_nominal + (ξ - exp(-ω T) ξ_target - L p_nominal) / L
        L = 1 - (1 - exp(-ω T)) / (ω T)

    T is the time left at the granted speed, and the CoP p ramps to the stance sole in that time.
    """
    step, gait = controller.step, controller.gait
    stance, trailing = gait.stances[step.stance], other_nominal_cop(controller, step.lift_off)
    remaining = (1.0 - step.phase) * stance.double_support  # s at nominal speed
    shortest = _shortest_transfer(controller, dcm, target)
    step.speed = 1.0
    if controller.guarded.settings.free_double_support:
        requested = controller.request
        if knee_derating(controller) < 1.0:
            requested = min(requested, top_speed(controller))
        step.speed = max(requested, min_speed(controller))
        if step.speed * shortest > remaining:
            step.speed = remaining / shortest
    if is_escaping(controller, dcm, trailing):
        step.speed = max(step.speed, 1.0)

    # A CoP that ramps from here to the gait's own moves the final DCM by `lever`.
    time_left = remaining / max(step.speed, SLOWEST)
    span = gait.omega * time_left
    lever = 1.0 + math.expm1(-span) / span
    nominal = (1.0 - step.phase) * trailing
    error = dcm - math.exp(-span) * target - lever * nominal
    cop = nominal + error * (1.0 / max(lever, _MIN_LEVER))
    # With time to spare, wait between the feet: over the new one the trailing leg is at full reach.
    idle = lever * lever * max(1.0 - step.speed, 0.0) * max(1.0 - 2.0 * shortest / time_left, 0.0)
    cop += controller.guarded.settings.rest_gain * idle * (dcm - _REST_PLACE * trailing)

    # The weight takes time to come onto one foot and to leave the other.
    quickest = min_transfer_time(stance)
    least, most = max(1.0 - time_left / quickest, 0.0), min(step.elapsed / quickest, 1.0)
    step.load_share = max(min(share_along(cop, trailing), most), least)
    between = (1.0 - step.load_share) * trailing
    step.cop = between + clip_between(cop - between, cop_box(controller, dcm))


@inlined
def _shortest_transfer(controller: ControllerState, dcm: complex, target: complex) -> float:
    """The least time in which the DCM can be brought over the stance sole, s."""
    step, half = controller.step, controller.body.half_sole
    trailing = mirrored(step, other_nominal_cop(controller, step.lift_off))
    dcm, target = mirrored(step, dcm), mirrored(step, target)
    centre = mirrored(step, controller.gait.stances[step.stance].nominal_cop)
    # A DCM that lifts off near the last CoP behind it can never be brought up to the pace again.
    heel = max(half.real + _BEHIND * centre.real, 0.1 * half.real)
    forward = _ramp_span(-dcm.real, -target.real, -trailing.real, heel)
    sideways = _ramp_span(dcm.imag, target.imag, trailing.imag, half.imag - centre.imag)
    return max(forward, sideways) / controller.gait.omega


@inlined
def _ramp_span(dcm: float, target: float, trailing: float, half_sole: float) -> float:
    """ωt along one axis, to first order, with the CoP starting at the trailing sole's far edge."""
    allowed = max(_LIFT_OFF_REGION * half_sole, target + _LIFT_OFF_SLACK * half_sole)
    furthest = trailing + half_sole
    return max(dcm - allowed, 0.0) / max(0.5 * furthest - allowed, 0.1 * furthest)
