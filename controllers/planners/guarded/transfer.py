"""Double support: how long the weight takes to reach the new stance foot, and the CoP meanwhile."""

import math

from controllers.planners.guarded.axes import Situation, clip_between, other_nominal_cop
from controllers.planners.guarded.limits import HORIZON, SLOWEST, approach_speed, min_transfer_time
from controllers.state import ControllerState
from controllers.timing import TICK
from controllers.vectors import clip, share_along
from replanner.compiler.jit import inlined

_LIFT_OFF_SLACK = 0.2  # of the half sole, beyond a gait's own DCM that is outside the CoP's box
_REST_PLACE = 0.3  # of the way back to the trailing foot
_ARRIVED = 0.2  # of the quickest shift of weight: a DCM that needs less is not waited for


@inlined
def plan_transfer(controller: ControllerState, now: Situation) -> complex:
    """Grant the request unless the DCM ξ needs longer to reach the stance sole, and give the CoP.

        p = p_nominal + (ξ - exp(-ω T) ξ_target - L p_nominal) / L

    T is the time left at the granted speed, and the CoP p ramps to the stance sole in that time.
    """
    step, gait, half = controller.step, controller.gait, controller.body.half_sole
    stance, trailing = gait.stances[step.stance], other_nominal_cop(controller, step.lift_off)
    remaining = (1.0 - step.phase) * stance.double_support  # s at nominal speed
    edge = max(now.high.imag, now.target.imag + _LIFT_OFF_SLACK * half.imag)
    span = _span_to(edge, now.dcm.imag, trailing.imag + half.imag)
    if trailing.real < 0.0:
        edge = max(-now.low.real, _LIFT_OFF_SLACK * half.real - now.target.real)
        span = max(span, _span_to(edge, -now.dcm.real, -trailing.real - now.low.real))
    shortest, quickest = span / gait.omega, min_transfer_time(stance)
    speed = now.wanted if now.wanted * shortest <= remaining else remaining / shortest
    if remaining < TICK and shortest < _ARRIVED * quickest:
        speed = now.wanted  # the weight has left the trailing foot, so the DCM comes no nearer
    on_the_line = clip(now.dcm.imag / trailing.imag, 0.0, 1.0) * trailing.real
    if abs(now.dcm.real + stance.nominal_cop.real - on_the_line) > half.real:
        speed = max(speed, 1.0)  # it has left the feet, so waiting cannot bring it back
    approach_speed(controller, speed)

    # A wait can use up the phase, and the CoP must then still have the time that the DCM needs.
    time_left = remaining / speed if speed >= SLOWEST else max(remaining / SLOWEST, shortest)
    lever, nominal = _lever(gait.omega * time_left), (1.0 - step.phase) * trailing
    error = now.dcm - math.exp(-gait.omega * time_left) * now.target - lever * nominal
    cop = nominal + error * (1.0 / max(lever, _lever(gait.omega * HORIZON)))
    # With time to spare, wait between the feet: over the new one the trailing leg is at full reach.
    idle = lever * lever * max(1.0 - speed, 0.0) * max(1.0 - 2.0 * shortest / time_left, 0.0)
    cop += controller.guarded.settings.rest_gain * idle * (now.dcm - _REST_PLACE * trailing)

    # The weight takes time to come onto one foot and to leave the other.
    least, most = max(1.0 - time_left / quickest, 0.0), min(step.elapsed / quickest, 1.0)
    step.load_share = max(min(share_along(cop, trailing), most), least)
    between = (1.0 - step.load_share) * trailing
    return between + clip_between(cop - between, now.low, now.high)


@inlined
def _lever(span: float) -> float:
    """L = 1 - (1 - exp(-ω T)) / (ω T): the weight of a ramp's first CoP in the DCM, for ω T."""
    return 1.0 + math.expm1(-span) / span


@inlined
def _span_to(edge: float, dcm: float, furthest: float) -> float:
    """The least ω T, to first order, in which a CoP ramping from `furthest` brings the DCM in."""
    return max(dcm - edge, 0.0) / max(0.5 * furthest - edge, 0.1 * furthest)
