"""Single support: the speed, the CoP and the next foothold."""

import math

from controllers.gait.stepping import move_foothold, nominal_foothold, support_time
from controllers.planners.guarded.bounds import (
    SLOWEST,
    clip_between,
    cop_box,
    growth_allowed,
    min_transfer_time,
    mirrored,
    other_nominal_cop,
)
from controllers.planners.guarded.legs import knee_derating, min_speed, top_speed
from controllers.planners.guarded.recovery import recovery_step
from controllers.state import ControllerState
from controllers.vectors import clip
from replanner.compiler.jit import inlined

_MIN_HORIZON = 0.15  # s; aiming the DCM at a nearer instant would need an unbounded gain
_ONSET = 0.8  # of the rush speed: needing this much starts to overrule the request
_OVERRUN = 1.3  # of the rush speed, the most that is forced on the patient
_MIN_TOP_SPEED = 1.15  # whatever the gait, a late foot must be able to hurry a little
_CALM = 1e-3  # of the alarm
_URGENT = 0.02  # m; a foothold that must move so far decides the speed, whatever is asked
_CAPTURE_SLACK = 0.002 + 0.002j  # m, so that the gait's own DCM is inside the smallest region


@inlined
def plan_swing(controller: ControllerState, dcm: complex, target: complex) -> None:
    """Grant the request unless the DCM ξ would pass the capture limit before the foot lands.

        v_needed = R ω / ln((ξ_capture - p_edge) / (ξ - p_edge))
        p = (ξ - exp(-ω T) ξ_target) / (1 - exp(-ω T))

    R is the time left at nominal speed, and T at the granted one. p_edge bounds the CoP p.
    """
    step, gait, settings = controller.step, controller.gait, controller.guarded.settings
    box = cop_box(controller, dcm)
    remaining = (1.0 - step.phase) * support_time(gait, step)  # s at nominal speed

    # Even with the CoP as far along as it can go, the DCM will reach the last place where the
    # foot can catch it. The speed that lands the foot by then is the least that is granted.
    mirrored_dcm = mirrored(step, dcm)
    edge = complex(box[1].real, max(mirrored(step, box[0]).imag, mirrored(step, box[1]).imag))
    capture = _capture_limit(controller, mirrored(step, target))
    reach = settings.foothold_freedom * abs(nominal_foothold(gait, step).imag) * (1 + 1j)
    growth = min(
        growth_allowed(mirrored_dcm.real, edge.real, capture.real + reach.real),
        growth_allowed(mirrored_dcm.imag, edge.imag, capture.imag + reach.imag),
    )
    needed = remaining * gait.omega / math.log(growth)
    fastest = top_speed(controller)
    requested, top = min(controller.request, fastest), max(fastest, _MIN_TOP_SPEED)
    rush = clip(top / _OVERRUN, 1.0, settings.rush_speed)
    least = min((needed - _ONSET * rush) / (1.0 - _ONSET), _OVERRUN * rush)
    step.speed = min(max(requested, least, min_speed(controller)), top)
    alarm, recovery = min(controller.guarded.alarm, 1.0), 0j
    if alarm > _CALM:
        recovery, speed = recovery_step(controller, dcm, target, box, capture)
        urgency = alarm * min(abs(recovery) / _URGENT, 1.0)
        step.speed += urgency * (speed - step.speed)

    # The constant CoP that takes the DCM to its target in the time that is left at this speed.
    time_left = remaining / max(step.speed, SLOWEST)
    decay = math.exp(-gait.omega * time_left)
    lever = 1.0 - min(decay, math.exp(-gait.omega * _MIN_HORIZON))
    sideways = clip((dcm.imag - decay * target.imag) / lever, box[0].imag, box[1].imag)
    # Double support moves the DCM along the line between the feet. If it will be late sideways it
    # must be as late forward, or the long transfer would let it run off the toe.
    progress = clip((sideways + (dcm.imag - sideways) / max(decay, 1e-9)) / target.imag, 0.0, 1.0)
    forward = clip((dcm.real - decay * progress * target.real) / lever, box[0].real, box[1].real)
    step.cop = complex(forward, sideways)

    soonest = min(time_left, remaining / rush)
    landing = edge + (mirrored_dcm - edge) * math.exp(gait.omega * soonest)
    further = clip_between(landing - capture, (0j, reach))
    further += alarm * (recovery - further)
    move_foothold(controller, nominal_foothold(gait, step) + mirrored(step, further))


@inlined
def _capture_limit(controller: ControllerState, nominal: complex) -> complex:
    """The furthest DCM at touchdown, forward and inward, on the gait's own foothold."""
    gait, step = controller.gait, controller.step
    # The quickest shift of weight still carries the DCM on; it must not pass the next CoP.
    short = 1.0 - 0.5 * gait.omega * min_transfer_time(gait.stances[1 - step.stance])
    furthest = short * mirrored(step, other_nominal_cop(controller, nominal_foothold(gait, step)))
    furthest += 0.3 * controller.body.half_sole.real  # a sole is long enough to allow a little
    region = controller.guarded.settings.touchdown_region * knee_derating(controller)
    return nominal + region * (furthest - nominal) + _CAPTURE_SLACK
