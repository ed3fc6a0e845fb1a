"""Walking on a structure that bends: expect its deflection, and see through its swaying."""

from controllers.body import Leg
from controllers.kinematics import pelvis_rotation
from controllers.state import ControllerState
from controllers.timing import TICK
from controllers.vectors import (
    Vector,
    add,
    add_scaled,
    cross,
    dot,
    horizontal,
    load,
    rotate,
    scale,
    store,
    subtract,
)
from models.springs import SPRUNG
from replanner.compiler.jit import inlined

_BEND_FILTER = 0.01  # s
_OF_THE_SWAY = 0.9  # the rest is the trunk's own turning, which the DCM does feel


@inlined
def predict_deflections(
    controller: ControllerState, leg: Leg, net: Vector, force: Vector, moment: Vector
) -> None:
    """Bend the controller's own model under the reference wrench; the joints make up for it.

    `net` is the force on the whole body; `force` and `moment` are the floor's on this leg's sole.
    """
    for place in SPRUNG:
        link = leg.links[place]
        floor = add(cross(subtract(load(leg.sole), load(link.origin)), force), moment)
        torque, rigid_axis = (
            subtract(floor, cross(load(link.lever_arm), net)),
            load(link.rigid_axis),
        )
        torque = add_scaled(torque, -dot(torque, rigid_axis), rigid_axis)
        miss = add_scaled(load(link.deflection), -controller.body.flexibility, torque)
        store(link.deflection_rate, scale(-1.0 / _BEND_FILTER, miss))
        store(link.deflection, add_scaled(load(link.deflection), TICK, load(link.deflection_rate)))


@inlined
def filter_sway(controller: ControllerState, gyro: Vector, tilt: Vector) -> None:
    """Correct the estimate by what the accelerometer says of the pelvis.

    The legs' kinematics read a hip that sways on its spring as the whole body turning about the
    foot, and feedback on that keeps the sway alive. They are trusted only for slow motion.
    """
    body, measurement, step = controller.body, controller.measurement, controller.step
    estimate, by_legs = controller.estimate, (0.0, 0.0, 0.0)
    for side in range(2):
        leg, share = (
            body.legs[side],
            step.load_share if side == step.stance else 1.0 - step.load_share,
        )
        by_legs = add_scaled(by_legs, share, cross(load(leg.sole), gyro))
        for joint in range(6):
            column = load(leg.links[joint].sole_jacobian)
            by_legs = add_scaled(by_legs, -share * measurement.rates[side, joint], column)
        for place in SPRUNG:
            link = leg.links[place]
            bending = cross(load(link.deflection_rate), subtract(load(leg.sole), load(link.origin)))
            by_legs = add_scaled(by_legs, -share, bending)
            of_com = cross(load(link.deflection_rate), load(link.lever_arm))
            estimate.velocity += horizontal(of_com) - share * horizontal(bending)
    felt, slowly = (
        rotate(pelvis_rotation(body), load(measurement.acceleration)),
        controller.gains.sway_filter,
    )
    miss, pull = estimate.pelvis_velocity - horizontal(by_legs), 1.0 / slowly
    acceleration = horizontal(add(felt, cross(tilt, felt))) - estimate.accelerometer_bias
    estimate.pelvis_velocity += TICK * (acceleration - pull * miss)
    estimate.accelerometer_bias += TICK * 0.25 * pull * pull * miss  # critically damped
    estimate.sway += TICK * (miss - pull * estimate.sway)
    estimate.velocity += _OF_THE_SWAY * miss
    estimate.com += _OF_THE_SWAY * estimate.sway
