"""From the stabilized references to the twelve servos' set-points."""

from controllers.inverse_kinematics import SoleTarget, track
from controllers.records import Record
from controllers.stabilizer import split_cop
from controllers.vectors import clip, dot, load, raised, scale
from models.robot import GRAVITY
from replanner.jit import compiled, inlined


@compiled
def command_joints(controller: Record) -> None:
    """Inverse kinematics, with the velocity and the expected torque fed forward."""
    body, reference, correction = controller.body, controller.reference, controller.correction
    track(body, _sole_target(controller, 0), _sole_target(controller, 1))
    # The admittance stages see to the stabilizer's correction; without them it is fed forward too.
    wanted = reference.cop if controller.stabilized else correction.cop
    share, on_sole, cop = split_cop(controller, wanted)
    acceleration = reference.acceleration + controller.gait.omega**2 * (reference.cop - cop)
    net_force = scale(body.mass, raised(acceleration, GRAVITY))
    for side in range(2):
        force = scale(share if side == controller.step.stance else 1.0 - share, net_force)
        moment = raised(-1j * on_sole * force[2], 0.0)
        for joint in range(6):
            link = body.legs[side].links[joint]
            torque = (
                dot(load(link.com_column), net_force)
                - dot(load(link.sole_column), force)
                - dot(load(link.axis), moment)
            )
            angle = clip(link.angle, link.low, link.high)
            if angle == link.angle:
                torque += link.damping * link.rate
            controller.command[side, joint] = angle + torque / link.stiffness


@inlined
def _sole_target(controller: Record, side: int) -> SoleTarget:
    reference, foot = controller.reference, controller.correction.feet[side]
    place = -reference.com - controller.correction.com_offset
    height = foot.lift + controller.step.raised[side] - controller.gait.height
    if side != controller.step.stance:
        place += reference.other_foot
        height += reference.other_height
    return raised(place, height), foot.tilt
