"""Whole-body inverse kinematics: both soles' poses about the CoM, with the pelvis at a given lean.

Each leg's six joints follow from where its sole is about the pelvis, so the twelve unknowns reduce
to three: how far the CoM moves about the pelvis.
"""

from controllers.kinematics import lean, set_lean, update_kinematics
from controllers.records import TICK, Record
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
def track(body: Record, pelvis: Vector, left: SoleTarget, right: SoleTarget) -> None:
    """One Newton step. `pelvis` is the vector part of its quaternion."""
    before = lean(body)
    set_lean(body, pelvis)
    turning = scale(2.0, compose(lean(body), (before[0], scale(-1.0, before[1])))[1])
    targets = (left, right)
    # The CoM's motion m about the pelvis satisfies m = free + (I - columns) m.
    free = (0.0, 0.0, 0.0)
    x, y, z = (1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0)
    for side in range(2):
        leg = body.legs[side]
        _solve_leg(body, leg, targets[side], turning)
        if leg.may_tuck or leg.tuck:
            _tuck(body, leg)
        for joint in range(6):
            link = leg.links[joint]
            column = load(link.com_column)
            free = add_scaled(free, link.change, column)
            x = add_scaled(x, -link.per_motion.x, column)
            y = add_scaled(y, -link.per_motion.y, column)
            z = add_scaled(z, -link.per_motion.z, column)
    motion_for = _inverse((x, y, z))
    motion = _times(motion_for, free)
    if body.least_bend:
        per_sag = motion_for[0][2], motion_for[1][2], motion_for[2][2]
        motion = add_scaled(motion, _sag(body, motion, per_sag), per_sag)
    _move_joints(body, motion)
    update_kinematics(body)


@inlined
def _solve_leg(body: Record, leg: Record, target: SoleTarget, turning: Vector) -> None:
    """Fill in each joint's `change` and `per_motion`.

    The hip's three joints undo any turn of the sole, which leaves three equations for the knee and
    the ankle. Two 3 by 3 inverses need no pivoting, whose search would cost as much as the rest.
    """
    links = leg.links
    # The pelvis's turn carries the sole along, before any joint has moved.
    sole = subtract(load(leg.sole), load(body.com))
    miss = subtract(target[0], add(sole, cross(turning, sole)))
    miss = (miss[0], miss[1], miss[2] + body.sag + leg.tuck)
    twist = subtract(target[1], add(load(leg.turn), turning))

    hip_for = _inverse((load(links[0].axis), load(links[1].axis), load(links[2].axis)))
    by_hip = load(links[0].sole_column), load(links[1].sole_column), load(links[2].sole_column)
    # How the hip would make the turn of each lower joint, and the sole's motion less the hip's.
    alike = (
        _times(hip_for, load(links[3].axis)),
        _times(hip_for, load(links[4].axis)),
        _times(hip_for, load(links[5].axis)),
    )
    lower_for = _inverse(
        (
            subtract(load(links[3].sole_column), _mix(by_hip, alike[0])),
            subtract(load(links[4].sole_column), _mix(by_hip, alike[1])),
            subtract(load(links[5].sole_column), _mix(by_hip, alike[2])),
        )
    )
    hip = _times(hip_for, twist)
    lower = _times(lower_for, subtract(miss, _mix(by_hip, hip)))
    hip = subtract(hip, _mix(alike, lower))
    for joint in range(3):
        links[joint].change, links[3 + joint].change = hip[joint], lower[joint]
        undone = (-alike[0][joint], -alike[1][joint], -alike[2][joint])
        store(links[joint].per_motion, _mix(lower_for, undone))
        store(links[3 + joint].per_motion, lower_for[joint])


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
def _tuck(body: Record, leg: Record) -> None:
    """Let a foot that is out of reach ride higher, so that the whole body need not sink for it."""
    raising = _spring_back(leg.tuck, leg.tuck_rate)
    knee = leg.links[KNEE]
    bend_per_tuck = leg.knee_sign * knee.per_motion.z
    if bend_per_tuck > 0.1:
        least = _least_bending(leg, max(leg.tuck_bend, body.least_bend))
        raising = max(raising, min((least - leg.knee_sign * knee.change) / bend_per_tuck, TICK))
    raising = clip(raising, -leg.tuck, leg.may_tuck - leg.tuck)
    leg.tuck += raising
    leg.tuck_rate = raising / TICK
    for joint in range(6):
        leg.links[joint].change += raising * leg.links[joint].per_motion.z


@inlined
def _sag(body: Record, motion: Vector, per_sag: Vector) -> float:
    """This tick's lowering of the CoM, m: a spring back to full height, unless a knee objects."""
    lowering = _spring_back(body.sag, body.sag_rate)
    for side in range(2):
        leg = body.legs[side]
        knee = leg.links[KNEE]
        bending = leg.knee_sign * (knee.change + dot(load(knee.per_motion), motion))
        bend_per_sag = leg.knee_sign * dot(load(knee.per_motion), per_sag)
        if bend_per_sag > 0.1 and not leg.tuck < leg.may_tuck:
            lowering = max(
                lowering, min((_least_bending(leg, body.least_bend) - bending) / bend_per_sag, TICK)
            )
    body.sag += lowering
    body.sag_rate = lowering / TICK
    return lowering


@inlined
def _spring_back(offset: float, rate: float) -> float:
    return (rate - _RECOVERY * (_RECOVERY * offset + 2.0 * rate) * TICK) * TICK


@inlined
def _least_bending(leg: Record, least_bend: float) -> float:
    """rad in this tick. Near straight, a knee must race for the foot to move at all."""
    bend = leg.knee_sign * (leg.links[KNEE].angle - leg.straight_knee)
    return -_KNEE_BRAKE * TICK * (bend - least_bend)


@inlined
def _move_joints(body: Record, motion: Vector) -> None:
    largest = _LARGEST_STEP
    for side in range(2):
        for joint in range(6):
            link = body.legs[side].links[joint]
            link.change += dot(load(link.per_motion), motion)
            largest = max(largest, abs(link.change))
    per_change = _LARGEST_STEP / (largest * TICK)
    for side in range(2):
        for joint in range(6):
            link = body.legs[side].links[joint]
            link.rate = per_change * link.change
            link.angle += link.rate * TICK
