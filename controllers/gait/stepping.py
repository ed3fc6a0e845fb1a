"""The walk's clock: phase, supports and footholds, and the references that follow from them."""

import math
from typing import Any

from controllers.gait.nominal import (
    FIRST_SUPPORT,
    INTERVALS,
    STEPS,
    GaitConstants,
    GaitSample,
    GaitTable,
    Pose,
)
from controllers.state import ControllerState, Step
from controllers.timing import TICK
from controllers.vectors import StoredVector, add_scaled, horizontal, load, scale, store
from replanner.compiler.jit import compiled, inlined

PEAK_SWING = 10.0 / math.sqrt(3.0)  # the greatest second derivative of `minimum_jerk`
_FOOTHOLD_RATE = 25.0  # 1/s, of the critically damped filter that moves the foothold
_COP_ROOM = 0.1  # of the half sole, that a planner has at least about the gait's own CoP
_TORQUE_MARGIN = 0.5  # times the sole's margin
_ROUNDING = 1e-9  # of a phase that is a sum of ticks

_Knot = tuple[StoredVector, StoredVector]  # of a cubic: its value and its slope


@inlined
def support_time(gait: GaitConstants, step: Step) -> float:
    """The nominal duration of the current support, s."""
    stance = gait.stances[step.stance]
    if step.single:
        return stance.single_support
    return FIRST_SUPPORT if step.number == 1 else stance.double_support


@inlined
def inward(step: Step) -> float:
    """The sign of y on the other foot's side."""
    return -1.0 if step.stance == 0 else 1.0


@inlined
def planned_share(step: Step, side: int) -> float:
    """The share of the weight that the plan gives this leg."""
    return step.load_share if side == step.stance else 1.0 - step.load_share


@inlined
def nominal_foothold(gait: GaitConstants, step: Step) -> complex:
    return gait.stances[step.stance].foothold


@inlined
def move_foothold(controller: ControllerState, target: complex) -> None:
    """Filter the foothold toward `target` for a tick, since the swing foot's path bends with it."""
    step = controller.step
    error = _FOOTHOLD_RATE * (target - step.foothold)
    low = controller.nominal.pose.swing_offset.z < 0.1 * controller.gait.clearance
    if step.single and step.phase > 0.5 and low:
        error = 0j  # too near the ground to move sideways
    step.foothold_velocity += TICK * _FOOTHOLD_RATE * (error - 2.0 * step.foothold_velocity)
    step.foothold += TICK * step.foothold_velocity


@inlined
def cop_bounds(
    controller: ControllerState, margin_x: float, margin_y: float
) -> tuple[complex, complex]:
    """The least and the greatest CoP that a planner may ask of the stance sole, from its centre.

    It leaves a share of the half sole and of the ankle's torque to the stabilizer, but always
    holds the gait's own CoP, with some room about it.
    """
    stance, half = controller.gait.stances[controller.step.stance], controller.body.half_sole
    low, high = stance.ankle_cop_min, stance.ankle_cop_max
    x = _axis_bounds(half.real, margin_x, low.real, high.real)
    y = _axis_bounds(half.imag, margin_y, low.imag, high.imag)
    least, most = stance.nominal_cop - _COP_ROOM * half, stance.nominal_cop + _COP_ROOM * half
    low, high = stance.gait_cop_min, stance.gait_cop_max
    return (
        complex(min(x[0], least.real, low.real), min(y[0], least.imag, low.imag)),
        complex(max(x[1], most.real, high.real), max(y[1], most.imag, high.imag)),
    )


@inlined
def _axis_bounds(half: float, margin: float, low: float, high: float) -> tuple[float, float]:
    size = (1.0 - margin) * half
    if margin < 0.0:  # asked for, to show what a box that is too large does
        return -size, size
    spare = _TORQUE_MARGIN * margin * (high - low) / 2
    return max(-size, low + spare), min(size, high - spare)


@inlined
def gait_sample(table: GaitTable, step: Step, index: int) -> GaitSample:
    """A sample of the current support; `index` is from 0 to INTERVALS."""
    number = step.number if step.number <= STEPS else STEPS - (step.number - STEPS) % 2
    return table.samples[number - 1, 1 if step.single else 0, index]


@inlined
def minimum_jerk(phase: Any) -> Any:
    """The share of its path that a minimum-jerk swing has covered. It also takes an array."""
    return phase * phase * phase * (10.0 + phase * (6.0 * phase - 15.0))


@compiled
def look_up_nominal(controller: ControllerState, table: GaitTable) -> None:
    """Interpolate the gait's table at the current phase."""
    step, nominal = controller.step, controller.nominal
    index = min(int(step.phase * INTERVALS), INTERVALS - 1)
    t = step.phase * INTERVALS - index
    a, b = gait_sample(table, step, index), gait_sample(table, step, index + 1)
    span = support_time(controller.gait, step) / INTERVALS
    nominal.com, nominal.velocity = _hermite(a.com, a.velocity, b.com, b.velocity, span, t)
    nominal.shift, nominal.shift_velocity = _hermite(
        a.shift, a.shift_velocity, b.shift, b.shift_velocity, span, t
    )
    nominal.cop = _between(a.cop, b.cop, t)
    nominal.shift_acceleration = _between(a.shift_acceleration, b.shift_acceleration, t)
    nominal.cop_excess = _between(a.cop_excess, b.cop_excess, t)
    nominal.load_share = _between(a.load_share, b.load_share, t)
    nominal.vertical_acceleration = _between(a.vertical_acceleration, b.vertical_acceleration, t)
    nominal.other_flexion = _between(a.other_flexion, b.other_flexion, t)
    _blend_pose(nominal.pose, a, b, t)
    step.load_share = nominal.load_share


@inlined
def _between(start: Any, end: Any, t: float) -> Any:
    return start + t * (end - start)


@inlined
def _blend_pose(pose: Pose, a: GaitSample, b: GaitSample, t: float) -> None:
    """A cubic, so that the rates that are fed to the servos have no steps."""
    late = t * t * (3.0 - 2.0 * t)
    weights = (1.0 - late, t * (1.0 - t) * (1.0 - t), late, t * t * (t - 1.0))
    p, dp, q, dq = a.pose, a.pose_slope, b.pose, b.pose_slope
    starts = p.pelvis_orientation, dp.pelvis_orientation
    _blend(pose.pelvis_orientation, weights, starts, (q.pelvis_orientation, dq.pelvis_orientation))
    starts = p.swing_offset, dp.swing_offset
    _blend(pose.swing_offset, weights, starts, (q.swing_offset, dq.swing_offset))
    starts = p.sole_rotation, dp.sole_rotation
    _blend(pose.sole_rotation, weights, starts, (q.sole_rotation, dq.sole_rotation))
    pose.height = (
        p.height + late * (q.height - p.height) + weights[1] * dp.height + weights[3] * dq.height
    )


@inlined
def _blend(into: StoredVector, weights: tuple[float, ...], start: _Knot, end: _Knot) -> None:
    blend = add_scaled(scale(weights[0], load(start[0])), weights[2], load(end[0]))
    blend = add_scaled(blend, weights[1], load(start[1]))
    store(into, add_scaled(blend, weights[3], load(end[1])))


@compiled
def follow_gait(controller: ControllerState, speed: float) -> None:
    """Put the pendulum on the nominal motion (c, p), played at `speed` v.

    CoM = c,    velocity = v dc/dt,    CoP = c + v² (p - c)
    """
    step, nominal = controller.step, controller.nominal
    step.speed = speed
    step.com = nominal.com
    step.velocity = speed * nominal.velocity
    step.cop = nominal.com + speed * speed * (nominal.cop - nominal.com)


@compiled
def compose_reference(controller: ControllerState) -> None:
    """The whole body's reference: the pendulum, and the limbs at the phase and speed granted."""
    step, nominal, reference = controller.step, controller.nominal, controller.reference
    omega, squared = controller.gait.omega, step.speed * step.speed
    reference.com = step.com + nominal.shift
    reference.velocity = step.velocity + step.speed * nominal.shift_velocity
    reference.acceleration = (
        omega * omega * (step.com - step.cop) + squared * nominal.shift_acceleration
    )
    reference.dcm = reference.com + reference.velocity * (1.0 / omega)
    reference.cop = step.cop + nominal.shift + squared * nominal.cop_excess
    reference.vertical_acceleration = squared * nominal.vertical_acceleration
    progress = minimum_jerk(step.phase if step.single else 0.0)
    offset = load(nominal.pose.swing_offset)
    straight = step.lift_off + progress * (step.foothold - step.lift_off)
    reference.other_foot = straight + horizontal(offset)
    reference.other_height = offset[2]


@compiled
def advance(controller: ControllerState) -> None:
    """Move the pendulum and the phase s on by a tick, into the next support if this one is over.

        d²c/dt² = ω² (c - p),    ds/dt = v / T

    The CoP p is held over the tick, v is the speed and T the support's nominal duration.
    """
    step, gait = controller.step, controller.gait
    growth = math.exp(gait.omega * TICK)
    lead = step.velocity * (1.0 / gait.omega)
    divergent = (step.com + lead - step.cop) * growth
    convergent = (step.com - lead - step.cop) * (1.0 / growth)
    step.com = step.cop + 0.5 * (divergent + convergent)
    step.velocity = 0.5 * gait.omega * (divergent - convergent)
    step.phase += step.speed * TICK / support_time(gait, step)
    step.elapsed += TICK
    if step.phase < 1.0 - _ROUNDING:
        return
    overshoot = max(step.phase - 1.0, 0.0) * support_time(gait, step)
    if step.single:
        _touch_down(gait, step)
    step.single, step.elapsed = not step.single, 0.0
    step.phase = min(overshoot / support_time(gait, step), 0.5)


@inlined
def _touch_down(gait: GaitConstants, step: Step) -> None:
    """Move the step frame to the foot that has landed."""
    step.com -= step.foothold
    step.cop -= step.foothold
    step.lift_off = -step.foothold
    step.number += 1
    step.stance = 1 - step.stance
    step.foothold = nominal_foothold(gait, step)
    step.foothold_velocity = 0j


@inlined
def _hermite(
    start: complex, start_rate: complex, end: complex, end_rate: complex, span: float, t: float
) -> tuple[complex, complex]:
    """A cubic's value and rate at the share `t` of an interval of `span` s."""
    slope = (end - start) * (1.0 / span)
    square = 3.0 * slope - 2.0 * start_rate - end_rate
    cube = start_rate + end_rate - 2.0 * slope
    value = start + span * t * (start_rate + t * (square + t * cube))
    return value, start_rate + t * (2.0 * square + 3.0 * t * cube)
