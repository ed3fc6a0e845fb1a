"""The speeds that the legs can follow: not too fast for the motors, nor waiting near a stop."""

import math

from controllers.gait.stepping import PEAK_SWING
from controllers.state import ControllerState
from controllers.vectors import clip
from models.robot import GRAVITY, KNEE
from replanner.compiler.jit import inlined

_BAND = 0.04  # rad, over which the least speed rises from a standstill to nominal


@inlined
def min_speed(controller: ControllerState) -> float:
    """The least speed that keeps the joints off their stops.

        v_min = clip((joint_room - least margin to a stop) / band, 0, 1)

    While the swing waits, the CoM drifts on and the joints with it. The gait's own postures fit, so
    the cure for a joint that nears its stop is to let the phase catch up.
    """
    step, margin = controller.step, controller.guarded.settings.joint_room
    for side in range(2):
        in_the_air = step.single and side != step.stance
        for joint in range(6):
            link = controller.body.legs[side].links[joint]
            droop = controller.guarded.settings.foot_droop if in_the_air and joint > KNEE else 0.0
            margin = min(margin, droop + min(link.angle - link.low, link.high - link.angle))
    return clip((controller.guarded.settings.joint_room - margin) / _BAND, 0.0, 1.0)


@inlined
def knee_derating(controller: ControllerState) -> float:
    """1 if the stance knee has torque enough in reserve, and toward 0 where it would buckle."""
    reserve, wanted = controller.gait.knee_reserve, controller.guarded.settings.knee_reserve
    return 1.0 if reserve >= wanted else (max(reserve, 0.0) / max(wanted, 1e-9)) ** 2


@inlined
def top_speed(controller: ControllerState) -> float:
    """The most that the swing leg's motors, and the stance leg's against them, can follow.

    v_max² = min(allowed / nominal swing acceleration, allowed / nominal unloading)
    """
    stances = controller.gait.stances
    stride = stances[0].foothold.real + stances[1].foothold.real
    nominal = PEAK_SWING * stride / stances[controller.step.stance].single_support ** 2  # m/s²
    settings = controller.guarded.settings
    allowed = settings.swing_acceleration * knee_derating(controller)
    # A gait that bobs unloads its stance foot as the square of the speed.
    lightest = settings.unloading * GRAVITY / max(controller.gait.peak_unloading, 1e-9)
    return max(math.sqrt(min(allowed / nominal, lightest)), 1.0)
