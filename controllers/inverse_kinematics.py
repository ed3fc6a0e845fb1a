"""Whole-body inverse kinematics: both soles' poses about the CoM, with the pelvis at a given lean.

Each leg's six joints follow from where its sole is about the pelvis, so the twelve unknowns reduce
to three: how far the CoM moves about the pelvis.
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

_KNEE_BRAKE = 25.0  # 1/s, how fast a knee may close in on its least bend
_RECOVERY = 8.0  # 1/s, of a sag or a tuck
_LARGEST_STEP = 0.03  # rad a tick; the linearization holds no further

Matrix = tuple[Vector, Vector, Vector]
SoleTarget = tuple[Vector, Vector]  # m from the CoM; its small turn from level and straight, rad


@compiled
def ik_step(body: Body, pelvis: Vector, left: SoleTarget, right: SoleTarget) -> None:
    """One Newton step. `pelvis` is the vector part of its quaternion."""
    before = pelvis_rotation(body)
    set_pelvis_orientation(body, pelvis)
    turning = scale(2.0, compose(pelvis_rotation(body), (before[0], scale(-1.0, before[1])))[1])
    targets = (left, right)
    # The CoM's motion m about the pelvis satisfies m = free + (I - columns) m.
    free = (0.0, 0.0, 0.0)
    x, y, z = (1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0)
    for side in range(2):
        leg = body.legs[side]
        _solve_leg(body, leg, targets[side], turning)
        if leg.max_retraction or leg.retraction:
            _tuck(body, leg)
        for joint in range(6):
            link = leg.links[joint]
            column = load(link.com_jacobian)
            free = add_scaled(free, link.increment, column)
            x = add_scaled(x, -link.inverse_jacobian.x, column)
            y = add_scaled(y, -link.inverse_jacobian.y, column)
            z = add_scaled(z, -link.inverse_jacobian.z, column)
    motion_for = _inverse((x, y, z))
    motion = _times(motion_for, free)
    if body.min_flexion:
        per_sag = motion_for[0][2], motion_for[1][2], motion_for[2][2]
        motion = add_scaled(motion, _sag(body, motion, per_sag), per_sag)
    _move_joints(body, motion)
    update_kinematics(body)


@inlined
def _solve_leg(body: Body, leg: Leg, target: SoleTarget, turning: Vector) -> None:
    """Fill in each joint's `change` and `inverse_jacobian`.

    The hip's three joints undo any turn of the sole, which leaves three equations for the knee and
    the ankle. Two 3 by 3 inverses need no pivoting, whose search would cost as much as the rest.
    """
    links = leg.links
    # The pelvis's turn carries the sole along, before any joint has moved.
    sole = subtract(load(leg.sole), load(body.com))
    miss = subtract(target[0], add(sole, cross(turning, sole)))
    miss = (miss[0], miss[1], miss[2] + body.com_drop + leg.retraction)
    twist = subtract(target[1], add(load(leg.sole_rotation), turning))

    hip_for = _inverse((load(links[0].axis), load(links[1].axis), load(links[2].axis)))
    by_hip = (
        load(links[0].sole_jacobian),
        load(links[1].sole_jacobian),
        load(links[2].sole_jacobian),
    )
    # How the hip would make the turn of each lower joint, and the sole's motion less the hip's.
    alike = (
        _times(hip_for, load(links[3].axis)),
        _times(hip_for, load(links[4].axis)),
        _times(hip_for, load(links[5].axis)),
    )
    lower_for = _inverse(
        (
            subtract(load(links[3].sole_jacobian), _mix(by_hip, alike[0])),
            subtract(load(links[4].sole_jacobian), _mix(by_hip, alike[1])),
            subtract(load(links[5].sole_jacobian), _mix(by_hip, alike[2])),
        )
    )
    hip = _times(hip_for, twist)
    lower = _times(lower_for, subtract(miss, _mix(by_hip, hip)))
    hip = subtract(hip, _mix(alike, lower))
    for joint in range(3):
        links[joint].increment, links[3 + joint].increment = hip[joint], lower[joint]
        undone = (-alike[0][joint], -alike[1][joint], -alike[2][joint])
        store(links[joint].inverse_jacobian, _mix(lower_for, undone))
        store(links[3 + joint].inverse_jacobian, lower_for[joint])


@inlined
def _inverse(columns: Matrix) -> Matrix:
    """By rows."""
    x, y, z = columns
    yz = cross(y, z)
    over = 1.0 / dot(x, yz)
    return scale(over, yz), scale(over, cross(z, x)), scale(over, cross(x, y))


@inlined
def _times(rows: Matrix, v: Vector) -> Vector:
    return dot(rows[0], v), dot(rows[1], v), dot(rows[2], v)


@inlined
def _mix(vectors: Matrix, shares: Vector) -> Vector:
    first = scale(shares[0], vectors[0])
    return add_scaled(add_scaled(first, shares[1], vectors[1]), shares[2], vectors[2])


@inlined
def _tuck(body: Body, leg: Leg) -> None:
    """Let a foot that is out of reach ride higher, so that the whole body need not sink for it."""
    raising = _spring_back(leg.retraction, leg.retraction_rate)
    knee = leg.links[KNEE]
    bend_per_tuck = leg.knee_sign * knee.inverse_jacobian.z
    if bend_per_tuck > 0.1:
        least = _least_bending(leg, max(leg.retraction_flexion, body.min_flexion))
        raising = max(raising, min((least - leg.knee_sign * knee.increment) / bend_per_tuck, TICK))
    raising = clip(raising, -leg.retraction, leg.max_retraction - leg.retraction)
    leg.retraction += raising
    leg.retraction_rate = raising / TICK
    for joint in range(6):
        leg.links[joint].increment += raising * leg.links[joint].inverse_jacobian.z


@inlined
def _sag(body: Body, motion: Vector, per_sag: Vector) -> float:
    """This tick's lowering of the CoM, m: a spring back to full height, unless a knee objects."""
    lowering = _spring_back(body.com_drop, body.com_drop_rate)
    for side in range(2):
        leg = body.legs[side]
        knee = leg.links[KNEE]
        bending = leg.knee_sign * (knee.increment + dot(load(knee.inverse_jacobian), motion))
        bend_per_sag = leg.knee_sign * dot(load(knee.inverse_jacobian), per_sag)
        if bend_per_sag > 0.1 and not leg.retraction < leg.max_retraction:
            lowering = max(
                lowering,
                min((_least_bending(leg, body.min_flexion) - bending) / bend_per_sag, TICK),
            )
    body.com_drop += lowering
    body.com_drop_rate = lowering / TICK
    return lowering


@inlined
def _spring_back(offset: float, rate: float) -> float:
    return (rate - _RECOVERY * (_RECOVERY * offset + 2.0 * rate) * TICK) * TICK


@inlined
def _least_bending(leg: Leg, min_flexion: float) -> float:
    """rad in this tick. Near straight, a knee must race for the foot to move at all."""
    bend = leg.knee_sign * (leg.links[KNEE].angle - leg.straight_knee)
    return -_KNEE_BRAKE * TICK * (bend - min_flexion)


@inlined
def _move_joints(body: Body, motion: Vector) -> None:
    largest = _LARGEST_STEP
    for side in range(2):
        for joint in range(6):
            link = body.legs[side].links[joint]
            link.increment += dot(load(link.inverse_jacobian), motion)
            largest = max(largest, abs(link.increment))
    per_change = _LARGEST_STEP / (largest * TICK)
    for side in range(2):
        for joint in range(6):
            link = body.legs[side].links[joint]
            link.rate = per_change * link.increment
            link.angle += link.rate * TICK
