"""The protocol's outcomes and metrics, judged from the simulator's true state."""

import math

from controllers.gait.nominal import FIRST_SUPPORT
from controllers.timing import TICK
from controllers.vectors import dot, horizontal, load
from replanner.compiler.jit import inlined
from sim.endings import BLEW_UP, DROPPED, TILTED, TOUCHED
from sim.sensors import foot_sensor, site_axis, site_position
from sim.state import (
    DISTURBED_STEP,
    FORCE_WINDOW,
    NO_WARNING,
    NOT_YET,
    ROCKED,
    SCUFFED,
    Run,
    Script,
    Views,
)

FALL_TILT = 0.5  # rad, of the pelvis from upright
FALL_HEIGHT = 0.7  # of the pelvis's nominal height
SCUFF_LOAD = 0.2  # of the weight, on the swing foot
SCUFF_FROM, SCUFF_TO = 0.2, 0.9  # phase
ROCK_TILT = 0.05  # rad, of the stance sole
OVERRULED_BY = 0.02  # of the nominal speed
SETTLED_STEPS = 2
NEAR_FACTOR, NEAR_SLACK = 1.5, 0.005  # times the undisturbed peak DCM error, plus m


@inlined
def judge(run: Run, views: Views) -> int:
    """Why the run ends with this tick, or 0."""
    plant, readings = run.plant, views.sensordata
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


@inlined
def update_tally(run: Run, views: Views, script: Script, in_request: bool) -> None:
    tally, controller = run.tally, run.controller
    asked, granted = controller.request, controller.step.speed
    tally.gait_time += asked * TICK
    if in_request or script.whole_run:
        tally.refused += abs(granted - asked) * TICK
        tally.requested += abs(1.0 - asked) * TICK
    if not in_request:
        tally.pace_error += abs(granted - 1.0) * TICK
    tally.edge_ticks += controller.correction.at_edge
    if in_request and asked != 1.0:
        tally.overruled_ticks += (granted - 1.0 if asked < 1.0 else 1.0 - granted) > OVERRULED_BY
    _watch_joints(run, views)
    _watch_feet(run, views)
    error, stumble = _track_dcm(run, views), _stumble(run, views)
    if not tally.stumble:
        tally.stumble, tally.stumble_tick = stumble, run.tick
    _watch_settling(run, script, error, stumble)


@inlined
def _watch_joints(run: Run, views: Views) -> None:
    tally, plant, readings = run.tally, run.plant, views.sensordata
    most, fastest, room = 0.0, tally.peak_joint_speed, tally.joint_margin
    for joint in range(12):
        share = abs(views.torque[joint]) / plant.torque_limit[joint]
        tally.ticks_at_limit[joint] += share >= 1.0
        most = max(most, share)
        fastest = max(fastest, abs(readings[plant.sensors.rates + joint]))
        angle = readings[plant.sensors.angles + joint]
        room = min(room, angle - plant.joint_range[joint, 0], plant.joint_range[joint, 1] - angle)
    tally.peak_torque = max(tally.peak_torque, most)
    tally.peak_joint_speed, tally.joint_margin = fastest, room
    tally.saturated_ticks += most >= 1.0


@inlined
def _watch_feet(run: Run, views: Views) -> None:
    tally = run.tally
    for side in range(2):
        force = views.sensordata[foot_sensor(run.plant, side) + 3]
        tally.foot_forces[side, run.tick % FORCE_WINDOW] = force
        total = 0.0
        for tick in range(FORCE_WINDOW):
            total += tally.foot_forces[side, tick]
        tally.peak_foot_force = max(tally.peak_foot_force, total / FORCE_WINDOW)


@inlined
def is_disturbed(run: Run, script: Script) -> bool:
    """Whether the request or the push is still going on, or is yet to come."""
    asking = run.request_tick == NOT_YET or run.tick - run.request_tick < script.unusual_ticks
    pushing = run.push_tick == NOT_YET or run.tick - run.push_tick < script.push_ticks
    return asking or (script.push != 0 and pushing)


@inlined
def _watch_settling(run: Run, script: Script, error: float, stumble: int) -> None:
    tally, number = run.tally, run.controller.step.number
    if number < DISTURBED_STEP and run.request_tick == NOT_YET:
        tally.calm_error = tally.peak_dcm_error
    if stumble or error > NEAR_FACTOR * tally.calm_error + NEAR_SLACK or is_disturbed(run, script):
        tally.restless_step = number
    tally.settled |= number > tally.restless_step + SETTLED_STEPS


@inlined
def to_world(run: Run, views: Views, point: complex) -> complex:
    """From the step frame, laid on the real stance sole."""
    sole = run.plant.soles[run.controller.step.stance]
    return horizontal(site_position(views, sole)) + run.tally.heading * point


@inlined
def _track_dcm(run: Run, views: Views) -> float:
    """The true DCM's distance from its reference, m."""
    tally, controller, root = run.tally, run.controller, run.plant.root
    com = complex(views.subtree_com[root, 0], views.subtree_com[root, 1])
    com -= views.subtree_com[root, 2] * run.plant.up.x / run.plant.up.z  # down along gravity
    tally.dcm = com + (com - tally.com) * (1.0 / (TICK * controller.gait.omega))
    tally.com = com
    side = controller.step.stance
    forward = horizontal(site_axis(views, run.plant.soles[side], 0))
    forward *= controller.gait.stances[side].heading.conjugate()
    tally.heading = forward * (1.0 / _length(forward))
    error = _length(tally.dcm - to_world(run, views, controller.reference.dcm))
    tally.peak_dcm_error = max(tally.peak_dcm_error, error)
    return error


@inlined
def _stumble(run: Run, views: Views) -> int:
    """In double support the stance sole is the one that carries more of the weight."""
    step, plant, whole = run.controller.step, run.plant, run.controller.whole
    if whole.present and not whole.reports:
        return 0  # it cannot be told
    stance = step.stance
    stance_load = views.sensordata[foot_sensor(plant, stance) + 3]
    other_load = views.sensordata[foot_sensor(plant, 1 - stance) + 3]
    if step.single:
        if SCUFF_FROM <= step.phase <= SCUFF_TO and other_load > SCUFF_LOAD * plant.weight:
            return SCUFFED
    elif other_load > stance_load:
        stance = 1 - stance
    return ROCKED if site_axis(views, plant.soles[stance], 2)[2] < math.cos(ROCK_TILT) else 0


@inlined
def _length(v: complex) -> float:
    return math.sqrt(v.real * v.real + v.imag * v.imag)  # abs() is several times slower


@inlined
def distances(run: Run, views: Views) -> tuple[float, float]:
    """m that the pelvis has gone, and that the steady gait gives from halfway through a swing."""
    gait = run.controller.gait
    walking = run.tally.gait_time - FIRST_SUPPORT - gait.stances[0].single_support / 2
    return views.site_xpos[run.plant.imu, 0] - run.plant.pelvis_start, gait.speed * walking


@inlined
def is_lagging(run: Run, views: Views) -> bool:
    """Whether it would count as stalled if the run ended now."""
    gone, due = distances(run, views)
    return due > 0.0 and gone < due / 2
