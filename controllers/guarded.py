"""The guarded planner: grant the request for as long as the next steps can still recover.

Only the DCM diverges, so only the DCM is steered, and to a set rather than a point: at touchdown
it may be anywhere short of the landing foot, since double support can last as long as it takes to
bring it over the new stance sole. The CoP always aims at the gait's own DCM, which undoes each
departure within a step or two.
"""

import math

from controllers.state import TICK, Record
from controllers.stepping import (
    INTERVALS,
    follow_gait,
    gait_sample,
    inward,
    nominal_foothold,
    swing_profile,
    swing_speed,
)
from controllers.vectors import clip, clip_to_box, share_along
from replanner.jit import compiled, inlined

Box = tuple[complex, complex]  # m: the least and the greatest x + iy

_SLOWEST = 1e-3  # the speed that a stop is planned with
_SHORTEST_AIM = 0.15  # s; aiming the DCM at a nearer instant would need an unbounded gain
_LEAST_LEVER = 0.14  # the same bound, for the CoP's ramp in double support
_ONSET = 0.8  # share of the rush speed that is needed before the request starts to be overruled
_FOOTHOLD_RATE = 25.0  # 1/s, of the critically damped filter that moves the foothold


@compiled
def plan_guarded(controller: Record, table: Record) -> None:
    step = controller.step
    if step.number == 1 and not step.single:
        follow_gait(controller, 1.0)  # the shift of weight from rest is not the patient's to time
        return
    final = gait_sample(table, step, INTERVALS)
    lead = 1.0 / controller.gait.omega
    dcm, aim = step.com + lead * step.velocity, final.com + lead * final.velocity
    if step.single:
        _swing(controller, dcm, aim)
    else:
        _transfer(controller, dcm, aim)


@inlined
def _swing(controller: Record, dcm: complex, aim: complex) -> None:
    step, gait, limits = controller.step, controller.gait, controller.guarded
    box = _cop_box(controller)
    remaining = (1.0 - step.phase) * gait.single_support  # s at nominal speed

    # Time left before the DCM passes the furthest place that the foot can catch it from.
    side = inward(step)
    edge = complex(box[1].real, max(side * box[0].imag, side * box[1].imag))
    inwards = complex(dcm.real, side * dcm.imag)
    catch = _catch_limit(controller, aim)
    extra = limits.foothold_freedom * gait.step_width * (1 + 1j)
    growth = min(
        _growth_allowed(inwards.real, edge.real, catch.real + extra.real),
        _growth_allowed(inwards.imag, edge.imag, catch.imag + extra.imag),
    )
    needed = remaining * gait.omega / math.log(growth) if growth < math.inf else 0.0
    least = (needed - _ONSET * limits.rush_speed) / (1.0 - _ONSET)
    step.speed = _limit_swing(controller, max(controller.request, least))

    time_left = remaining / max(step.speed, _SLOWEST)
    decay = math.exp(-gait.omega * time_left)
    lever = 1.0 - min(decay, math.exp(-gait.omega * _SHORTEST_AIM))
    cop = (dcm - decay * aim) * (1.0 / lever)
    # Keep the CoM from running away from a foot that lags.
    ahead = dcm.real - controller.nominal.com.real - limits.reach * gait.step_length
    if ahead > 0.0 and step.speed < 1.0:
        cop += limits.reach_gain * ahead * (1.0 - step.speed)
    step.cop = _clip_between(cop, box)

    # Where the DCM will be if the step ends as late as it may.
    horizon = min(time_left, remaining / limits.rush_speed)
    landing = edge + (inwards - edge) * math.exp(gait.omega * horizon)
    _move_foothold(controller, _clip_between(landing - catch, (0j, extra)))


@inlined
def _transfer(controller: Record, dcm: complex, aim: complex) -> None:
    step, gait, limits = controller.step, controller.gait, controller.guarded
    box = _cop_box(controller)
    remaining = (1.0 - step.phase) * gait.double_support  # s at nominal speed

    # The trailing foot stays down until the DCM will be over the stance sole.
    side, half_sole = inward(step), controller.body.half_sole
    exit_x = max(limits.lift_off_region * half_sole.real, -aim.real + 0.2 * half_sole.real)
    exit_y = max(limits.lift_off_region * half_sole.imag, side * aim.imag + 0.2 * half_sole.imag)
    shortest = (
        max(
            _transfer_time(-dcm.real, exit_x, -step.lift_off.real + half_sole.real),
            _transfer_time(side * dcm.imag, exit_y, side * step.lift_off.imag + half_sole.imag),
        )
        / gait.omega
    )
    step.speed = controller.request if limits.free_double_support else 1.0
    if step.speed * shortest > remaining and limits.free_double_support:
        step.speed = remaining / shortest

    # A CoP that ramps from here to the stance sole's centre moves the final DCM by `lever`.
    time_left = remaining / max(step.speed, _SLOWEST)
    span = gait.omega * time_left
    lever = 1.0 + math.expm1(-span) / span
    usual = (1.0 - step.phase) * step.lift_off
    miss = dcm - math.exp(-span) * aim - lever * usual
    cop = usual + miss * (1.0 / max(lever, _LEAST_LEVER))

    # The weight takes time to come onto one foot and to leave the other.
    quickest = limits.weight_shift * min(gait.double_support, 0.1)
    least = max(1.0 - time_left / quickest, 0.0)
    step.load = max(min(share_along(cop, step.lift_off), step.elapsed / quickest, 1.0), least)
    between = (1.0 - step.load) * step.lift_off
    step.cop = between + _clip_between(cop - between, box)


@inlined
def _cop_box(controller: Record) -> Box:
    """The pendulum's CoP bounds about a sole's centre: what the limbs and stabilizer leave."""
    limits, nominal, half = controller.guarded, controller.nominal, controller.body.half_sole
    size = complex((1.0 - limits.margin_x) * half.real, (1.0 - limits.margin_y) * half.imag)
    limbs = nominal.shift + controller.step.speed**2 * nominal.cop_excess
    limbs = clip_to_box(limits.limb_momentum * limbs, size)
    error = clip_to_box(limits.error_margin * controller.estimate.dcm_error, size)
    low, high = -size - limbs, size - limbs
    return _clip_between(low - error, (low, high)), _clip_between(high - error, (low, high))


@inlined
def _catch_limit(controller: Record, aim: complex) -> complex:
    """The furthest DCM at touchdown, forward and inward, on the gait's own foothold."""
    gait, half = controller.gait, controller.body.half_sole
    usual = complex(aim.real, inward(controller.step) * aim.imag)
    furthest = complex(gait.step_length + 0.5 * half.real, gait.step_width)
    return usual + controller.guarded.touchdown_region * (furthest - usual) + 0.002 * (1 + 1j)


@inlined
def _growth_allowed(dcm: float, cop: float, limit: float) -> float:
    """By what factor the DCM's lead on the CoP may grow before the DCM is at the limit."""
    return max((limit - cop) / (dcm - cop), 1.03) if dcm > cop else math.inf


@inlined
def _transfer_time(behind: float, allowed: float, furthest_cop: float) -> float:
    """ωt for a CoP ramp to bring the DCM from `behind` to `allowed`, to first order."""
    return max(behind - allowed, 0.0) / max(0.5 * furthest_cop - allowed, 0.1 * furthest_cop)


@inlined
def _limit_swing(controller: Record, speed: float) -> float:
    """The nearest speed that the swing leg can follow."""
    step, gait, limits = controller.step, controller.gait, controller.guarded
    stride = 2.0 * gait.step_length
    peak = 5.77 * stride / gait.single_support**2  # m/s², of the least-jerk swing at speed 1
    speed = min(speed, max(math.sqrt(limits.swing_acceleration / peak), limits.rush_speed, 1.0))
    fastest = 0.0
    for side in range(2):
        for joint in range(6):
            fastest = max(fastest, abs(controller.body.legs[side].links[joint].rate))
    if fastest > 0 and step.speed > 1.0:
        speed = min(speed, max(1.0, step.speed * limits.joint_speed / fastest))
    # A change of speed jolts the foot in proportion to how fast it moves.
    foot_speed = swing_speed(step.phase, stride, gait.clearance) / gait.single_support
    change = TICK * limits.jolt / (foot_speed + 0.05)
    return clip(speed, step.speed - change, step.speed + change)


@inlined
def _move_foothold(controller: Record, extra: complex) -> None:
    step = controller.step
    wanted = nominal_foothold(controller.gait, step) + complex(
        extra.real, inward(step) * extra.imag
    )
    pull = _FOOTHOLD_RATE * (wanted - step.foothold)
    if swing_profile(step.phase)[1] < 0.1 and step.phase > 0.5:
        pull = 0j  # too near the ground to move sideways
    step.foothold_velocity += TICK * _FOOTHOLD_RATE * (pull - 2.0 * step.foothold_velocity)
    step.foothold += TICK * step.foothold_velocity


@inlined
def _clip_between(v: complex, box: Box) -> complex:
    low, high = box
    return complex(clip(v.real, low.real, high.real), clip(v.imag, low.imag, high.imag))
