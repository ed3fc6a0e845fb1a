"""Whole-body inverse kinematics: both soles' poses about the CoM, at a given pelvis orientation.

Each leg's six joints follow from where its sole is about the pelvis, so the twelve unknowns reduce
to three: the CoM's motion m about the pelvis.

    Δq = J_sole⁻¹ (e + m),    m = J_com Δq

Δq is the joints' increment, and e each sole's error about the CoM.
"""

from controllers.body import Body, Leg
from controllers.kinematics import pelvis_rotation, set_pelvis_orientation, update_kinematics
from controllers.timing import TICK
from controllers.vectors import (
    Vector,
    add,
    add_scaled,
    clip,
    compose,
    cross,
    dot,
    load,
    scale,
    store,
    subtract,
)
from models.robot import KNEE
from replanner.compiler.jit import compiled, inlined

_KNEE_BRAKE = 25.0  # 1/s, how fast a knee may close in on its least flexion
_RECOVERY = 8.0  # 1/s, of a lowered CoM or a retracted foot
_LARGEST_STEP = 0.03  # rad a tick; the linearization holds no further

Matrix = tuple[Vector, Vector, Vector]
SoleTarget = tuple[Vector, Vector]  # m from the CoM; its small turn from level and straight, rad


@compiled
def ik_step(body: Body, pelvis: Vector, left: SoleTarget, right: SoleTarget) -> None:
    """One Newton step. `pelvis` is the vector part of the pelvis's quaternion."""
    before = pelvis_rotation(body)
    set_pelvis_orientation(body, pelvis)
    pelvis_turn = scale(2.0, compose(pelvis_rotation(body), (before[0], scale(-1.0, before[1])))[1])
    targets = (left, right)
    # Solve (I - J_com J_sole⁻¹) m = J_com J_sole⁻¹ e. The matrix has the columns x, y and z.
    uncoupled = (0.0, 0.0, 0.0)
    x, y, z = (1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0)
    for side in range(2):
        leg = body.legs[side]
        _solve_leg(body, leg, targets[side], pelvis_turn)
        if leg.max_retraction or leg.retraction:
            _retract(body, leg)
        for joint in range(6):
            link = leg.links[joint]
            column = load(link.com_jacobian)
            uncoupled = add_scaled(uncoupled, link.increment, column)
            x = add_scaled(x, -link.inverse_jacobian.x, column)
            y = add_scaled(y, -link.inverse_jacobian.y, column)
            z = add_scaled(z, -link.inverse_jacobian.z, column)
    coupling_inverse = _inverse((x, y, z))
    motion = _multiply(coupling_inverse, uncoupled)
    if body.min_flexion:
        per_drop = coupling_inverse[0][2], coupling_inverse[1][2], coupling_inverse[2][2]
        motion = add_scaled(motion, _drop_com(body, motion, per_drop), per_drop)
    _move_joints(body, motion)
    update_kinematics(body)


@inlined
def _solve_leg(body: Body, leg: Leg, target: SoleTarget, pelvis_turn: Vector) -> None:
    """Fill in each joint's `increment` and `inverse_jacobian`.

    The hip's three joints undo any turn of the sole, which leaves three equations for the knee and
    the ankle. Two 3 by 3 inverses need no pivoting, whose search would cost as much as the rest.
    """
    links = leg.links
    # The pelvis's turn carries the sole along, before any joint has moved.
    sole = subtract(load(leg.sole), load(body.com))
    x, y, z = subtract(target[0], add(sole, cross(pelvis_turn, sole)))
    position_error = x, y, z + body.com_drop + leg.retraction
    rotation_error = subtract(target[1], add(load(leg.sole_rotation), pelvis_turn))

    hip_inverse = _inverse((load(links[0].axis), load(links[1].axis), load(links[2].axis)))
    hip_jacobian = (
        load(links[0].sole_jacobian),
        load(links[1].sole_jacobian),
        load(links[2].sole_jacobian),
    )
    # How the hip would make the turn of each lower joint, and the sole's motion less the hip's.
    equivalent = (
        _multiply(hip_inverse, load(links[3].axis)),
        _multiply(hip_inverse, load(links[4].axis)),
        _multiply(hip_inverse, load(links[5].axis)),
    )
    lower_inverse = _inverse(
        (
            subtract(load(links[3].sole_jacobian), _combine(hip_jacobian, equivalent[0])),
            subtract(load(links[4].sole_jacobian), _combine(hip_jacobian, equivalent[1])),
            subtract(load(links[5].sole_jacobian), _combine(hip_jacobian, equivalent[2])),
        )
    )
    hip = _multiply(hip_inverse, rotation_error)
    lower = _multiply(lower_inverse, subtract(position_error, _combine(hip_jacobian, hip)))
    hip = subtract(hip, _combine(equivalent, lower))
    for joint in range(3):
        links[joint].increment, links[3 + joint].increment = hip[joint], lower[joint]
        undone = (-equivalent[0][joint], -equivalent[1][joint], -equivalent[2][joint])
        store(links[joint].inverse_jacobian, _combine(lower_inverse, undone))
        store(links[3 + joint].inverse_jacobian, lower_inverse[joint])


@inlined
def _inverse(columns: Matrix) -> Matrix:
    """The rows of the inverse of the matrix with these columns."""
    x, y, z = columns
    yz = cross(y, z)
    scaling = 1.0 / dot(x, yz)
    return scale(scaling, yz), scale(scaling, cross(z, x)), scale(scaling, cross(x, y))


@inlined
def _multiply(rows: Matrix, v: Vector) -> Vector:
    return dot(rows[0], v), dot(rows[1], v), dot(rows[2], v)


@inlined
def _combine(vectors: Matrix, shares: Vector) -> Vector:
    first = scale(shares[0], vectors[0])
    return add_scaled(add_scaled(first, shares[1], vectors[1]), shares[2], vectors[2])


@inlined
def _retract(body: Body, leg: Leg) -> None:
    """Let a foot that is out of reach ride higher, so that the whole body need not sink for it."""
    raising = _spring_back(leg.retraction, leg.retraction_rate)
    knee = leg.links[KNEE]
    sensitivity = leg.knee_sign * knee.inverse_jacobian.z
    if sensitivity > 0.1:
        least = _min_flexing(leg, max(leg.retraction_flexion, body.min_flexion))
        raising = max(raising, min((least - leg.knee_sign * knee.increment) / sensitivity, TICK))
    raising = clip(raising, -leg.retraction, leg.max_retraction - leg.retraction)
    leg.retraction += raising
    leg.retraction_rate = raising / TICK
    for joint in range(6):
        leg.links[joint].increment += raising * leg.links[joint].inverse_jacobian.z


@inlined
def _drop_com(body: Body, motion: Vector, per_drop: Vector) -> float:
    """This tick's lowering of the CoM, m: a spring back to full height, unless a knee objects."""
    lowering = _spring_back(body.com_drop, body.com_drop_rate)
    for side in range(2):
        leg = body.legs[side]
        knee = leg.links[KNEE]
        flexing = leg.knee_sign * (knee.increment + dot(load(knee.inverse_jacobian), motion))
        sensitivity = leg.knee_sign * dot(load(knee.inverse_jacobian), per_drop)
        if sensitivity > 0.1 and not leg.retraction < leg.max_retraction:
            needed = (_min_flexing(leg, body.min_flexion) - flexing) / sensitivity
            lowering = max(lowering, min(needed, TICK))
    body.com_drop += lowering
    body.com_drop_rate = lowering / TICK
    return lowering


@inlined
def _spring_back(offset: float, rate: float) -> float:
    """This tick's change of an offset that returns to zero, critically damped."""
    return (rate - _RECOVERY * (_RECOVERY * offset + 2.0 * rate) * TICK) * TICK


@inlined
def _min_flexing(leg: Leg, min_flexion: float) -> float:
    """The least that a knee must flex in this tick, rad. Near straight, it would have to race."""
    flexion = leg.knee_sign * (leg.links[KNEE].angle - leg.straight_knee)
    return -_KNEE_BRAKE * TICK * (flexion - min_flexion)


@inlined
def _move_joints(body: Body, motion: Vector) -> None:
    """Apply the increments, scaled down together if one is too large."""
    largest = _LARGEST_STEP
    for side in range(2):
        for joint in range(6):
            link = body.legs[side].links[joint]
            link.increment += dot(load(link.inverse_jacobian), motion)
            largest = max(largest, abs(link.increment))
    per_increment = _LARGEST_STEP / (largest * TICK)
    for side in range(2):
        for joint in range(6):
            link = body.legs[side].links[joint]
            link.rate = per_increment * link.increment
            link.angle += link.rate * TICK
