"""Single support: the speed, the CoP and the next foothold."""

import math

from controllers.gait.stepping import move_foothold, nominal_foothold, support_time
from controllers.planners.guarded.bounds import (
    SLOWEST,
    clip_between,
    cop_box,
    growth_allowed,
    mirrored,
    other_nominal_cop,
    quickest_shift,
)
from controllers.planners.guarded.legs import knee_to_spare, least_speed_for_the_legs, top_speed
from controllers.planners.guarded.recovery import recovery_step
from controllers.state import ControllerState
from controllers.vectors import clip
from replanner.compiler.jit import inlined

_SHORTEST_AIM = 0.15  # s; aiming the DCM at a nearer instant would need an unbounded gain
_ONSET = 0.8  # of the rush speed: needing this much starts to overrule the request
_OVERRUN = 1.3  # of the rush speed, the most that is forced on the patient
_LEAST_TOP_SPEED = 1.15  # whatever the gait, a late foot must be able to hurry a little
_CALM = 1e-3  # of the alarm
_URGENT = 0.02  # m; a foothold that must move so far decides the speed, whatever is asked
_CATCH_SLACK = 0.002 + 0.002j  # m, so that the gait's own DCM is inside the smallest region


@inlined
def plan_swing(controller: ControllerState, dcm: complex, aim: complex) -> None:
    step, gait, limits = controller.step, controller.gait, controller.guarded.settings
    box = cop_box(controller, dcm)
    remaining = (1.0 - step.phase) * support_time(gait, step)  # s at nominal speed

    # Even with the CoP as far along as it can go, the DCM will reach the last place where the
    # foot can catch it. The speed that lands the foot by then is the least that is granted.
    along = mirrored(step, dcm)
    edge = complex(box[1].real, max(mirrored(step, box[0]).imag, mirrored(step, box[1]).imag))
    catch = _catch_limit(controller, mirrored(step, aim))
    reach = limits.foothold_freedom * abs(nominal_foothold(gait, step).imag) * (1 + 1j)
    growth = min(
        growth_allowed(along.real, edge.real, catch.real + reach.real),
        growth_allowed(along.imag, edge.imag, catch.imag + reach.imag),
    )
    needed = remaining * gait.omega / math.log(growth)
    fastest = top_speed(controller)
    asked, top = min(controller.request, fastest), max(fastest, _LEAST_TOP_SPEED)
    rush = clip(top / _OVERRUN, 1.0, limits.rush_speed)
    least = min((needed - _ONSET * rush) / (1.0 - _ONSET), _OVERRUN * rush)
    step.speed = min(max(asked, least, least_speed_for_the_legs(controller)), top)
    alarm, recovery = min(controller.guarded.alarm, 1.0), 0j
    if alarm > _CALM:
        recovery, speed = recovery_step(controller, dcm, aim, box, catch)
        urgency = alarm * min(abs(recovery) / _URGENT, 1.0)
        step.speed += urgency * (speed - step.speed)

    # The constant CoP that takes the DCM to its aim in the time that is left at this speed.
    time_left = remaining / max(step.speed, SLOWEST)
    decay = math.exp(-gait.omega * time_left)
    lever = 1.0 - min(decay, math.exp(-gait.omega * _SHORTEST_AIM))
    sideways = clip((dcm.imag - decay * aim.imag) / lever, box[0].imag, box[1].imag)
    # Double support moves the DCM along the line between the feet. If it will be late sideways it
    # must be as late forward, or the long transfer would let it run off the toe.
    progress = clip((sideways + (dcm.imag - sideways) / max(decay, 1e-9)) / aim.imag, 0.0, 1.0)
    forward = clip((dcm.real - decay * progress * aim.real) / lever, box[0].real, box[1].real)
    step.cop = complex(forward, sideways)

    soonest = min(time_left, remaining / rush)
    landing = edge + (along - edge) * math.exp(gait.omega * soonest)
    further = clip_between(landing - catch, (0j, reach))
    further += alarm * (recovery - further)
    move_foothold(controller, nominal_foothold(gait, step) + mirrored(step, further))


@inlined
def _catch_limit(controller: ControllerState, usual: complex) -> complex:
    """The furthest DCM at touchdown, forward and inward, on the gait's own foothold."""
    gait, step = controller.gait, controller.step
    # The quickest shift of weight still carries the DCM on; it must not pass the next CoP.
    short = 1.0 - 0.5 * gait.omega * quickest_shift(gait.stances[1 - step.stance])
    furthest = short * mirrored(step, other_nominal_cop(controller, nominal_foothold(gait, step)))
    furthest += 0.3 * controller.body.half_sole.real  # a sole is long enough to allow a little
    region = controller.guarded.settings.touchdown_region * knee_to_spare(controller)
    return usual + region * (furthest - usual) + _CATCH_SLACK
