"""Stepping to recover: the plan takes over a DCM error that is too large for the ankles.

The foothold and its time then follow in closed form from where the DCM will be at touchdown, as in
Khadiv et al., Walking control based on step timing adaptation. The constants were fitted on
random pushes, at other phases and from other directions than the protocol's.
"""

import math

from controllers.gait.stepping import nominal_foothold, support_time
from controllers.planners.guarded.bounds import Box, clip_between, growth_allowed, mirrored
from controllers.state import ControllerState
from controllers.timing import TICK
from controllers.vectors import clip, clip_to_box
from replanner.compiler.jit import inlined

_SIDEWAYS = 1.55  # times the threshold, since a sole is narrow and its share of that would be noise
_ADOPTION = 28.0  # 1/s
_HOLD_BACK = 0.29  # of what is adopted: the body has already tipped that way, so the legs lean back
_FULL_ALARM = 0.02  # m of adopted error
_ALARM_DECAY = 1.5  # 1/s
# Shares of the reach. Sideways, a hip's motor does more by hurrying than by reaching.
_BACK, _OUT, _UNHURRIED = 0.8, 0.3, 0.6
# Shares of the half sole:
_TOE, _HEEL = 0.2, 0.3  # how far the DCM may land from the foothold before that moves
_OUTSIDE = 0.5  # kept between the DCM and the furthest that it could be caught
_NARROWEST = 2.6  # between the soles' centres


@inlined
def adopt_error(controller: ControllerState) -> None:
    """Move the reference toward the estimated DCM, so that the steps are planned from there.

    dξ_ref/dt = k deadzone(ξ - ξ_ref)
    """
    step, estimate, guarded = controller.step, controller.estimate, controller.guarded
    half, error = guarded.settings.step_threshold * controller.body.half_sole, estimate.dcm_error
    excess = error - clip_to_box(error, complex(half.real, _SIDEWAYS * half.imag))
    adopted = TICK * _ADOPTION * excess
    step.com -= _HOLD_BACK * adopted
    step.velocity += (1.0 + _HOLD_BACK) * controller.gait.omega * adopted
    estimate.dcm_error -= adopted
    rise = (abs(adopted.real) + abs(adopted.imag)) / _FULL_ALARM
    guarded.alarm = min(guarded.alarm * (1.0 - TICK * _ALARM_DECAY) + rise, 2.0)
    # A foot that is held up cannot catch a body that topples.
    controller.extra_clearance = guarded.settings.extra_clearance * max(1.0 - guarded.alarm, 0.0)


@inlined
def recovery_step(
    controller: ControllerState, dcm: complex, target: complex, box: Box, catch: complex
) -> tuple[complex, float]:
    """How much further than the gait's the foot should land, and the speed that lands it in time.

    The answer and `catch` are in axes whose y points at the swing foot.
    """
    step, gait, half = controller.step, controller.gait, controller.body.half_sole
    remaining = (1.0 - step.phase) * support_time(gait, step)  # s at nominal speed
    dcm, target = mirrored(step, dcm), mirrored(step, target)
    ends = mirrored(step, box[0]).imag, mirrored(step, box[1]).imag
    low, high = complex(box[0].real, min(ends)), complex(box[1].real, max(ends))
    nominal = mirrored(step, nominal_foothold(gait, step))
    reach = controller.guarded.settings.step_reach * gait.height

    growth = min(
        growth_allowed(dcm.real, high.real, nominal.real + _UNHURRIED * reach),
        growth_allowed(dcm.imag, high.imag, nominal.imag + _UNHURRIED * _OUT * reach),
        growth_allowed(-dcm.real, -low.real, -low.real + _UNHURRIED * _BACK * reach),
    )
    hurry = min(remaining * gait.omega / math.log(growth), controller.guarded.settings.step_speed)
    speed = max(step.speed, 1.0, hurry)
    # The nearest to its target that the CoP can bring the DCM by then.
    grown = math.exp(gait.omega * remaining / speed)
    landing = clip_between(target, (high + grown * (dcm - high), low + grown * (dcm - low)))

    y = nominal.imag + clip(landing.imag - catch.imag + _OUTSIDE * half.imag, 0.0, _OUT * reach)
    # It must land on the strip between the feet, and short of the new toe.
    across = clip(landing.imag / y, 0.1, 1.0) if landing.real > 0.0 else 1.0
    x = landing.real / across + _HEEL * half.real
    x = clip(nominal.real, landing.real - _TOE * half.real, x)
    x = clip(x, -_BACK * reach, nominal.real + reach)
    # A step that is cut short finds the DCM still near the stance foot, so it lands nearer too.
    late = max(target.imag - landing.imag, 0.0) * min(2.0 * abs(x - nominal.real) / half.real, 1.0)
    y = max(y - 2.0 * late, min(_NARROWEST * half.imag, y))
    return complex(x, y) - nominal, speed


@inlined
def is_escaping(controller: ControllerState, dcm: complex, trailing: complex) -> bool:
    """Whether the DCM has left the strip between the feet, so that only a step can catch it."""
    across = clip(dcm.imag / trailing.imag, 0.0, 1.0)
    home = controller.gait.stances[controller.step.stance].nominal_cop
    distance = abs(dcm.real + home.real - across * trailing.real)
    return controller.guarded.alarm > 0.5 and distance > 1.1 * controller.body.half_sole.real
