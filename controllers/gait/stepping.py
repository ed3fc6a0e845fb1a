"""The walk's clock: phase, supports and footholds, and the references that follow from them."""

import math

from controllers.records import TICK, Record
from replanner.jit import compiled, inlined

STEPS = 5  # in the gait's table: three that start the walk, then two that repeat
INTERVALS = 64  # between the table's samples in each support
PEAK_SWING = 10.0 / math.sqrt(3.0)  # the greatest second derivative of the swing foot's way
_ROUNDING = 1e-9  # of a phase that is a sum of ticks


@inlined
def support_time(gait: Record, step: Record) -> float:
    """The nominal duration of the current support, s."""
    if step.single:
        return gait.single_support
    return gait.first_support if step.number == 1 else gait.double_support


@inlined
def inward(step: Record) -> float:
    """The sign of y on the other foot's side."""
    return -1.0 if step.stance == 0 else 1.0


@inlined
def nominal_foothold(gait: Record, step: Record) -> complex:
    return complex(gait.step_length, inward(step) * gait.step_width)


@inlined
def gait_sample(table: Record, step: Record, index: int) -> Record:
    """Of the current support; `index` is from 0 to INTERVALS."""
    number = step.number if step.number <= STEPS else STEPS - (step.number - STEPS) % 2
    return table[number - 1, 1 if step.single else 0, index]


@inlined
def swing_profile(phase: float) -> tuple[float, float]:
    """The swing foot's share of its way (least jerk), and of its clearance."""
    bump = 4.0 * phase * (1.0 - phase)
    return phase * phase * phase * (10.0 + phase * (6.0 * phase - 15.0)), bump * bump


@compiled
def look_up_nominal(controller: Record, table: Record) -> None:
    step, nominal = controller.step, controller.nominal
    index = min(int(step.phase * INTERVALS), INTERVALS - 1)
    t = step.phase * INTERVALS - index
    a, b = gait_sample(table, step, index), gait_sample(table, step, index + 1)
    span = support_time(controller.gait, step) / INTERVALS
    nominal.com, nominal.velocity = _hermite(a.com, a.velocity, b.com, b.velocity, span, t)
    nominal.shift, nominal.shift_velocity = _hermite(
        a.shift, a.shift_velocity, b.shift, b.shift_velocity, span, t
    )
    nominal.cop = a.cop + t * (b.cop - a.cop)
    nominal.shift_acceleration = a.shift_acceleration + t * (
        b.shift_acceleration - a.shift_acceleration
    )
    nominal.cop_excess = a.cop_excess + t * (b.cop_excess - a.cop_excess)
    nominal.load = a.load + t * (b.load - a.load)
    step.load = nominal.load


@compiled
def follow_gait(controller: Record, speed: float) -> None:
    """Put the pendulum on the nominal motion, played at `speed`."""
    step, nominal = controller.step, controller.nominal
    step.speed = speed
    step.com = nominal.com
    step.velocity = speed * nominal.velocity
    step.cop = nominal.com + speed * speed * (nominal.cop - nominal.com)


@compiled
def compose_reference(controller: Record) -> None:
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
    way, height = swing_profile(step.phase if step.single else 0.0)
    reference.other_foot = step.lift_off + way * (step.foothold - step.lift_off)
    reference.other_height = height * controller.gait.clearance


@compiled
def advance(controller: Record) -> None:
    """Move the pendulum and the phase on by a tick, into the next support if this one is over."""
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
def _touch_down(gait: Record, step: Record) -> None:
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
    slope = (end - start) * (1.0 / span)
    square = 3.0 * slope - 2.0 * start_rate - end_rate
    cube = start_rate + end_rate - 2.0 * slope
    value = start + span * t * (start_rate + t * (square + t * cube))
    return value, start_rate + t * (2.0 * square + 3.0 * t * cube)
