"""The speeds that the legs can follow: not too fast for the motors, nor waiting near a stop."""

import math

from controllers.gait.stepping import PEAK_SWING
from controllers.state import ControllerState
from controllers.vectors import clip
from models.robot import GRAVITY, KNEE
from replanner.compiler.jit import inlined

_BAND = 0.04  # rad, over which the least speed rises from a standstill to nominal


@inlined
def least_speed_for_the_legs(controller: ControllerState) -> float:
    """While the swing waits, the CoM drifts on and the joints with it. The gait's own postures
    fit, so the cure for a joint that nears its stop is to let the phase catch up.
    """
    step, room = controller.step, controller.guarded.settings.joint_room
    for side in range(2):
        in_the_air = step.single and side != step.stance
        for joint in range(6):
            link = controller.body.legs[side].links[joint]
            give = controller.guarded.settings.foot_droop if in_the_air and joint > KNEE else 0.0
            room = min(room, give + min(link.angle - link.low, link.high - link.angle))
    return clip((controller.guarded.settings.joint_room - room) / _BAND, 0.0, 1.0)


@inlined
def knee_to_spare(controller: ControllerState) -> float:
    """1 if the stance knee has torque enough in reserve, and toward 0 where it would buckle."""
    has, wanted = controller.gait.knee_reserve, controller.guarded.settings.knee_reserve
    return 1.0 if has >= wanted else (max(has, 0.0) / max(wanted, 1e-9)) ** 2


@inlined
def top_speed(controller: ControllerState) -> float:
    """The most that the swing leg's motors, and the stance leg's against them, can follow."""
    stances = controller.gait.stances
    stride = stances[0].foothold.real + stances[1].foothold.real
    nominal = PEAK_SWING * stride / stances[controller.step.stance].single_support ** 2  # m/s²
    allowed = controller.guarded.settings.swing_acceleration * knee_to_spare(controller)
    # A gait that bobs unloads its stance foot as the square of the speed.
    lightest = (
        controller.guarded.settings.unloading * GRAVITY / max(controller.gait.peak_unloading, 1e-9)
    )
    return max(math.sqrt(min(allowed / nominal, lightest)), 1.0)
