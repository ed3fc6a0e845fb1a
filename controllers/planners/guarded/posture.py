"""Not waiting where the legs cannot hold the posture."""

from controllers.records import Record
from controllers.vectors import clip
from models.robot import KNEE
from replanner.jit import inlined

_BAND = 0.04  # rad, over which the least speed rises from a standstill to nominal


@inlined
def least_speed_for_the_legs(controller: Record) -> float:
    """While the swing waits, the CoM drifts on and the joints with it. The gait's own postures
    fit, so the cure for a joint that nears its stop is to let the phase catch up.
    """
    step, room = controller.step, controller.guarded.joint_room
    for side in range(2):
        in_the_air = step.single and side != step.stance
        for joint in range(6):
            link = controller.body.legs[side].links[joint]
            give = controller.guarded.foot_droop if in_the_air and joint > KNEE else 0.0
            room = min(room, give + min(link.angle - link.low, link.high - link.angle))
    return clip((controller.guarded.joint_room - room) / _BAND, 0.0, 1.0)
