"""What ends a run early: a fall, or physics that has gone wrong."""

import math

from controllers.vectors import dot, load
from replanner.compiler.jit import inlined
from sim.endings import BLEW_UP, DROPPED, TILTED, TOUCHED
from sim.wiring import NO_WARNING, Views, Wiring, site_axis, site_position

FALL_TILT = 0.5  # rad, of the pelvis from upright
FALL_HEIGHT = 0.7  # of the pelvis's nominal height

FALLS = {
    TILTED: f"the pelvis tilted past {FALL_TILT} rad",
    DROPPED: f"the pelvis dropped under {FALL_HEIGHT:.0%} of its height",
    TOUCHED: "something other than a foot touched the ground",
}


@inlined
def judge(plant: Wiring, views: Views) -> int:
    """Why the run ends with this tick, or 0."""
    readings = views.sensordata
    for kind in range(len(views.warnings)):
        if views.warnings[kind] != NO_WARNING:
            return BLEW_UP
    if not math.isfinite(views.qpos[2]):
        return BLEW_UP
    if dot(site_axis(views, plant.imu, 2), load(plant.up)) < math.cos(FALL_TILT):
        return TILTED
    if site_position(views, plant.imu)[2] < FALL_HEIGHT * plant.pelvis_height:
        return DROPPED
    on_feet = readings[plant.sensors.left_foot] + readings[plant.sensors.right_foot]
    return TOUCHED if readings[plant.sensors.floor_contacts] > on_feet else 0
