"""What the referee measures of the plant on every tick. Positions are in the world's frame."""

from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

from controllers.timing import TICK
from controllers.vectors import horizontal
from replanner.compiler.jit import inlined
from replanner.compiler.records import Floats, Ints, Record, Records
from sim.wiring import Views, Wiring, foot_force, site_axis, site_position

FORCE_WINDOW = 10  # ticks that a foot's force is averaged over
LOADED = 0.2  # of the weight: on a sole that counts as loaded, and by which a foot must lead
FOOTFALL_TICKS = 100  # that a foot must lead the other for


class Footfall(Record):
    time: float  # s, when the foot began to lead
    side: int
    place: complex  # m, of its sole 100 ms later


class Trail(NamedTuple):
    """The measurements that grow with the run's length."""

    pelvis: NDArray[np.complex128]  # m, by tick
    footfalls: Records[Footfall]  # the first `Tally.footfalls` of them


class Tally(Record):
    peak_torque: float  # share of the limit
    torque_shares: Annotated[Floats, (12,)]  # of the limits, on the last tick
    torque_changes: float  # shares of the limits, summed over the motors and the ticks
    saturated_ticks: int
    ticks_at_limit: Annotated[Ints, (12,)]
    joint_margin: float  # rad
    peak_joint_speed: float  # rad/s
    foot_forces: Annotated[Floats, (2, FORCE_WINDOW)]  # N, vertical, of the last ticks
    peak_foot_force: float  # N
    least_sole_cosine: float  # of the tilt of a loaded sole
    leader: int  # +1 while the left foot carries clearly more, -1 for the right, and otherwise 0
    leading_ticks: int
    footfalls: int


def empty_trail(ticks: int) -> Trail:
    footfalls = np.zeros(ticks // FOOTFALL_TICKS + 1, Footfall.dtype).view(np.recarray)
    return Trail(np.zeros(ticks, complex), footfalls)  # type: ignore[arg-type]


@inlined
def update_tally(tally: Tally, trail: Trail, plant: Wiring, views: Views, tick: int) -> None:
    trail.pelvis[tick] = horizontal(site_position(views, plant.imu))
    _watch_joints(tally, plant, views, tick)
    lead = _watch_foot(tally, plant, views, tick, 0) - _watch_foot(tally, plant, views, tick, 1)
    leader = int(lead > LOADED * plant.weight) - int(lead < -LOADED * plant.weight)
    tally.leading_ticks = tally.leading_ticks + 1 if leader == tally.leader else 0
    tally.leader = leader
    if leader and tally.leading_ticks == FOOTFALL_TICKS:
        footfall = trail.footfalls[tally.footfalls]
        footfall.time, footfall.side = (tick - FOOTFALL_TICKS) * TICK, 0 if leader > 0 else 1
        footfall.place = horizontal(site_position(views, plant.soles[footfall.side]))
        tally.footfalls += 1


@inlined
def _watch_joints(tally: Tally, plant: Wiring, views: Views, tick: int) -> None:
    readings = views.sensordata
    most, changes, fastest, margin = 0.0, 0.0, tally.peak_joint_speed, tally.joint_margin
    for joint in range(12):
        share = views.torque[joint] / plant.torque_limit[joint]
        changes += abs(share - tally.torque_shares[joint])
        tally.torque_shares[joint] = share
        tally.ticks_at_limit[joint] += abs(share) >= 1.0
        most = max(most, abs(share))
        fastest = max(fastest, abs(readings[plant.sensors.rates + joint]))
        angle, ends = readings[plant.sensors.angles + joint], plant.joint_range
        margin = min(margin, angle - ends[joint, 0], ends[joint, 1] - angle)
    tally.torque_changes += changes if tick else 0.0
    tally.peak_torque = max(tally.peak_torque, most)
    tally.peak_joint_speed, tally.joint_margin = fastest, margin
    tally.saturated_ticks += most >= 1.0


@inlined
def _watch_foot(tally: Tally, plant: Wiring, views: Views, tick: int, side: int) -> float:
    """Gives the foot's mean force over the last ticks, N."""
    tally.foot_forces[side, tick % FORCE_WINDOW] = foot_force(plant, views, side)
    total = 0.0
    for earlier in range(FORCE_WINDOW):
        total += tally.foot_forces[side, earlier]
    mean = total / FORCE_WINDOW
    tally.peak_foot_force = max(tally.peak_foot_force, mean)
    if mean > LOADED * plant.weight:
        cosine = site_axis(views, plant.soles[side], 2)[2]
        tally.least_sole_cosine = min(tally.least_sole_cosine, cosine)
    return mean
