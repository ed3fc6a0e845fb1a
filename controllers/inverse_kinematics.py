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
    subtract,
)
from replanner.jit import compiled, inlined

_KNEE_BRAKE = 25.0  # 1/s, how fast a knee may close in on its least bend
_RECOVERY = 8.0  # 1/s, of a sag or a tuck
_LARGEST_STEP = 0.03  # rad a tick; the linearization holds no further
# The columns of a leg's system: the Jacobian, then three unit motions of the sole, then its error.
_UNIT, _ERROR = 6, 9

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
            column, row = load(leg.links[joint].com_column), leg.system[joint]
            free = add_scaled(free, row[_ERROR], column)
            x = add_scaled(x, -row[_UNIT], column)
            y = add_scaled(y, -row[_UNIT + 1], column)
            z = add_scaled(z, -row[_UNIT + 2], column)
    motion = _solve_three(x, y, z, free)
    if body.least_bend:
        per_sag = _solve_three(x, y, z, (0.0, 0.0, 1.0))
        motion = add_scaled(motion, _sag(body, motion, per_sag), per_sag)
    _move_joints(body, motion)
    update_kinematics(body)


@inlined
def knee_bend(leg: Record) -> float:
    return leg.knee_sign * (leg.links[3].angle - leg.straight_knee)


@inlined
def _solve_leg(body: Record, leg: Record, target: SoleTarget, turning: Vector) -> None:
    system = leg.system
    for joint in range(6):
        link = leg.links[joint]
        system[0, joint], system[1, joint], system[2, joint] = load(link.sole_column)
        system[3, joint], system[4, joint], system[5, joint] = load(link.axis)
        for unit in range(3):
            system[joint, _UNIT + unit] = 1.0 if joint == unit else 0.0
    # The pelvis's turn carries the sole along, before any joint has moved.
    sole = subtract(load(leg.sole), load(body.com))
    miss = subtract(target[0], add(sole, cross(turning, sole)))
    twist = subtract(target[1], add(load(leg.turn), turning))
    errors = (miss[0], miss[1], miss[2] + body.sag + leg.tuck, twist[0], twist[1], twist[2])
    for row in range(6):
        system[row, _ERROR] = errors[row]
    _eliminate(leg)


@inlined
def _eliminate(leg: Record) -> None:
    """Gauss-Jordan with row pivoting; a call to LAPACK would cost more than the whole tick."""
    system = leg.system
    for column in range(6):
        best = column
        for row in range(column + 1, 6):
            if abs(system[row, column]) > abs(system[best, column]):
                best = row
        inverse = 1.0 / system[best, column]
        for k in range(12):
            pivot = system[best, k] * inverse
            system[best, k] = system[column, k]
            system[column, k] = pivot
        for row in range(6):
            if row != column:
                factor = system[row, column]
                for k in range(12):
                    system[row, k] -= factor * system[column, k]


@inlined
def _solve_three(x: Vector, y: Vector, z: Vector, b: Vector) -> Vector:
    """Cramer's rule for the matrix with columns x, y and z."""
    yz = cross(y, z)
    return scale(1.0 / dot(x, yz), (dot(b, yz), dot(b, cross(z, x)), dot(b, cross(x, y))))


@inlined
def _per_motion(leg: Record, joint: int) -> Vector:
    row = leg.system[joint]
    return row[_UNIT], row[_UNIT + 1], row[_UNIT + 2]


@inlined
def _tuck(body: Record, leg: Record) -> None:
    """Let a foot that is out of reach ride higher, so that the whole body need not sink for it."""
    raising = _spring_back(leg.tuck, leg.tuck_rate)
    bend_per_tuck = leg.knee_sign * leg.system[3, _UNIT + 2]
    if bend_per_tuck > 0.1:
        short = (
            _least_bending(leg, max(leg.tuck_bend, body.least_bend))
            - leg.knee_sign * leg.system[3, _ERROR]
        )
        raising = max(raising, min(short / bend_per_tuck, TICK))
    raising = clip(raising, -leg.tuck, leg.may_tuck - leg.tuck)
    leg.tuck += raising
    leg.tuck_rate = raising / TICK
    for joint in range(6):
        leg.system[joint, _ERROR] += raising * leg.system[joint, _UNIT + 2]


@inlined
def _sag(body: Record, motion: Vector, per_sag: Vector) -> float:
    """This tick's lowering of the CoM, m: a spring back to full height, unless a knee objects."""
    lowering = _spring_back(body.sag, body.sag_rate)
    for side in range(2):
        leg = body.legs[side]
        bending = leg.knee_sign * (leg.system[3, _ERROR] + dot(_per_motion(leg, 3), motion))
        bend_per_sag = leg.knee_sign * dot(_per_motion(leg, 3), per_sag)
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
    return -_KNEE_BRAKE * TICK * (knee_bend(leg) - least_bend)


@inlined
def _move_joints(body: Record, motion: Vector) -> None:
    largest = _LARGEST_STEP
    for side in range(2):
        leg = body.legs[side]
        for joint in range(6):
            change = leg.system[joint, _ERROR] + dot(_per_motion(leg, joint), motion)
            leg.links[joint].rate = change / TICK
            largest = max(largest, abs(change))
    for side in range(2):
        for joint in range(6):
            link = body.legs[side].links[joint]
            link.rate *= _LARGEST_STEP / largest
            link.angle += link.rate * TICK
