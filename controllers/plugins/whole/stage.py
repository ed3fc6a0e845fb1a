"""A whole controller's tick: call it when it is due, hold its command, and follow its reports."""

from controllers.gait.nominal import GaitTable
from controllers.gait.stepping import (
    advance,
    compose_reference,
    follow_gait,
    look_up_nominal,
    support_time,
)
from controllers.plugins.addresses import call_address, call_hook
from controllers.plugins.whole.commands import broken_rule
from controllers.plugins.whole.records import DOUBLE, LEFT
from controllers.state import ControllerState
from controllers.timing import TICK
from controllers.vectors import load
from replanner.compiler.jit import compiled, inlined


@compiled
def control_whole(controller: ControllerState, table: GaitTable) -> None:
    """Call the library or the Python class, or pause the loop until the caller gives a command."""
    whole, hooks = controller.whole, controller.hooks
    if whole.tick * TICK >= whole.calls * whole.period - 1e-9:
        read_sensors(controller)
        if hooks.native:
            _call_library(controller)
        elif hooks.whole:
            call_hook(hooks, hooks.whole)
        elif not whole.given:
            hooks.waiting = True
            return
        if hooks.failed or whole.status or len(broken_rule(whole.command)[0]):
            hooks.failed = True
            return
        whole.calls, whole.given = whole.calls + 1, False
        _take_command(controller)
    # The referee measures the DCM against the nominal gait's, at the phase that was reported.
    look_up_nominal(controller, table)
    follow_gait(controller, controller.step.speed)
    compose_reference(controller)


@compiled
def advance_whole(controller: ControllerState) -> None:
    """Advance the phase. Without reports, the nominal gait says when the disturbance begins."""
    step = controller.step
    controller.whole.tick += 1
    if controller.whole.reports:
        step.phase = min(step.phase + step.speed * TICK / support_time(controller.gait, step), 1.0)
    else:
        advance(controller)


@inlined
def read_sensors(controller: ControllerState) -> None:
    """Copy the measurements into the readings."""
    readings, measured = controller.whole.readings, controller.measurement
    readings.time, readings.request = controller.whole.tick * TICK, controller.request
    for side in range(2):
        for joint in range(6):
            readings.angles[6 * side + joint] = measured.angles[side, joint]
            readings.rates[6 * side + joint] = measured.rates[side, joint]
            readings.torques[6 * side + joint] = measured.torques[side, joint]
        readings.foot_forces[side] = measured.feet[side].force
        readings.foot_moments[side, 0] = measured.feet[side].moment.real
        readings.foot_moments[side, 1] = measured.feet[side].moment.imag
    for part in range(4):
        readings.orientation[part] = measured.orientation[part]
    for axis in range(3):
        readings.gyro[axis] = load(measured.gyro)[axis]
        readings.acceleration[axis] = load(measured.acceleration)[axis]


@inlined
def _call_library(controller: ControllerState) -> None:
    whole, hooks, modes = controller.whole, controller.hooks, controller.whole.float_modes
    call_address(modes.fegetenv, (modes.ours,))
    call_address(modes.fesetenv, (modes.library,))
    whole.status = call_address(hooks.native, (hooks.native_state, whole.readings, whole.command))
    call_address(modes.fegetenv, (modes.library,))
    call_address(modes.fesetenv, (modes.ours,))


@inlined
def _take_command(controller: ControllerState) -> None:
    """Pass the command on to the motors, and follow its report.

    MuJoCo's servo subtracts the terms in the measured angle and rate, so it is sent

        stiffness × angle + damping × rate + torque.
    """
    whole, step, command = controller.whole, controller.step, controller.whole.command
    for joint in range(12):
        controller.command[joint // 6, joint % 6] = (
            command.stiffness[joint] * command.angles[joint]
            + command.damping[joint] * command.rates[joint]
            + command.torques[joint]
        )
    if not command.step:
        return
    step.number, step.single, step.phase = command.step, command.support != DOUBLE, command.phase
    nominal_stance = (step.number + 1) % 2
    if step.single:
        whole.mirrored = command.support - LEFT != nominal_stance
    step.stance = 1 - nominal_stance if whole.mirrored else nominal_stance
    duration = support_time(controller.gait, step)
    if command.speed >= 0.0:
        step.speed = command.speed
    elif whole.reports:
        covered = (step.phase - whole.last_phase) * duration
        if (step.number, step.single) != (whole.last_step, whole.last_single):
            covered = (1.0 - whole.last_phase) * whole.last_duration + step.phase * duration
        step.speed = max(covered, 0.0) / (TICK * (whole.tick - whole.last_tick))
    whole.reports, whole.last_tick, whole.last_duration = True, whole.tick, duration
    whole.last_step, whole.last_single, whole.last_phase = step.number, step.single, step.phase
