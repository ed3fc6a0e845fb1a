"""Forward kinematics of the controller's own model of the body."""

import math

from controllers.body import Body, Leg
from controllers.vectors import (
    Rotation,
    Vector,
    add,
    add_scaled,
    compose,
    cross,
    load,
    rotate,
    scalar_part,
    scale,
    store,
    subtract,
)
from models.springs import FLEXIBLE_JOINTS
from replanner.compiler.jit import compiled, inlined


@inlined
def pelvis_rotation(body: Body) -> Rotation:
    """From the IMU's axes to the step frame's, with the pelvis as it is commanded."""
    return body.pelvis_orientation_w, load(body.pelvis_orientation)


@inlined
def set_pelvis_orientation(body: Body, vector: Vector) -> None:
    body.pelvis_orientation_w = scalar_part(vector)
    store(body.pelvis_orientation, vector)


@compiled
def update_kinematics(body: Body) -> None:
    """Place the soles and the CoM for the commanded angles, with their Jacobians."""
    moment = rotate(pelvis_rotation(body), load(body.trunk_moment))
    for side in range(2):
        leg = body.legs[side]
        _place_links(leg, pelvis_rotation(body), body.flexibility > 0.0)
        # Each joint carries all the links after it.
        carried_mass = 0.0
        carried = (0.0, 0.0, 0.0)
        for joint in range(5, -1, -1):
            link = leg.links[joint]
            axis, origin = load(link.axis), load(link.origin)
            carried_mass += link.mass
            carried = add(carried, add_scaled(load(link.moment), link.mass, origin))
            arm = scale(1.0 / body.mass, add_scaled(carried, -carried_mass, origin))
            store(link.lever_arm, arm)
            store(link.com_jacobian, cross(axis, arm))
            store(link.sole_jacobian, cross(axis, subtract(load(leg.sole), origin)))
        moment = add(moment, carried)
    store(body.com, scale(1.0 / body.mass, moment))


@inlined
def _place_links(leg: Leg, rotation: Rotation, flexible: bool) -> None:
    origin = (0.0, 0.0, 0.0)
    for joint in range(6):
        link = leg.links[joint]
        axis, half = load(link.rest_axis), 0.5 * link.angle
        origin = add(origin, rotate(rotation, load(link.rest_offset)))
        if flexible and joint in FLEXIBLE_JOINTS:
            store(link.rigid_axis, rotate(rotation, (0.0, 0.0, 1.0)))
            turn = scale(0.5, load(link.deflection))
            rotation = compose((scalar_part(turn), turn), rotation)
        rotation = compose(rotation, (math.cos(half), scale(math.sin(half), axis)))
        store(link.origin, origin)
        store(link.axis, rotate(rotation, axis))
        store(link.moment, rotate(rotation, load(link.rest_moment)))
    store(leg.sole, add(origin, rotate(rotation, load(leg.rest_sole))))
    normal = rotate(rotation, load(leg.rest_normal))
    forward = rotate(rotation, load(leg.rest_forward))
    store(leg.sole_rotation, (-normal[1], normal[0], forward[1]))
