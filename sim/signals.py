"""The signals that a recorded run keeps on every tick, in the world's frame."""

import numpy as np

from controllers.records import TICK, Record, layout
from controllers.vectors import dot, level, load
from replanner.compiler.jit import compiled
from sim.referee import to_world
from sim.sensors import site_axis, site_position, sole_wrench
from sim.state import Array, Views

_LEAST_LOAD = 0.05  # of the weight, for a CoP to mean anything
_FEET = ("left", "right")
_JOINTS = [f"{side}_{number}" for side in _FEET for number in range(1, 7)]

_POINTS = {
    "com": "the true CoM",
    "dcm": "the true DCM",
    "dcm_reference": "the reference DCM, laid on the real stance sole",
    "cop": "the true CoP; empty when the feet carry almost nothing",
    "cop_reference": "the CoP that the reference motion needs",
    "cop_command": "the CoP that the stabilizer commands",
}
_SCALARS = {
    "time": "s",
    "step": "the step's number, from 1",
    "phase": "0 to 1 in each support",
    "single_support": "1 in single support, 0 in double",
    "requested_speed": "1 is nominal",
    "granted_speed": "of the phase; 1 is nominal",
    "com_z": "m, the true CoM",
    "pelvis_tilt": "rad from upright",
    "push_force": "N",
}
_PER_FOOT = {
    "x": "m, the sole's centre",
    "y": "m, the sole's centre",
    "z": "m, the sole's centre",
    "yaw": "rad, of the sole",
    "tilt": "rad, of the sole from level",
    "force": "N, vertical",
}
_PER_JOINT = {
    "angle": "rad",
    "torque": "N·m",
    "torque_share": "of the limit, signed",
    "command": "rad, the servo's set-point",
}

SIGNALS = {
    **_SCALARS,
    **{f"{name}_{axis}": f"m, {text}" for name, text in _POINTS.items() for axis in "xy"},
    **{f"{side}_{name}": text for side in _FEET for name, text in _PER_FOOT.items()},
    **{f"{name}_{joint}": text for name, text in _PER_JOINT.items() for joint in _JOINTS},
}

# Its floats are in the order of SIGNALS.
ROW = layout(
    **dict.fromkeys(_SCALARS, float),
    **dict.fromkeys(_POINTS, complex),
    feet=(layout(**dict.fromkeys(_PER_FOOT, float)), (2,)),
    **dict.fromkeys(_PER_JOINT, (float, (12,))),
)


def name_signals(rows: Record) -> dict[str, Array]:
    columns = np.ascontiguousarray(rows.view(float).reshape(len(rows), len(SIGNALS)).T)
    return dict(zip(SIGNALS, columns, strict=True))


@compiled
def log_tick(run: Record, views: Views, log: tuple[Record, Array]) -> None:
    rows, qpos = log
    row, controller, plant = rows[run.tick], run.controller, run.plant
    step, push = controller.step, views.xfrc_applied
    row.time, row.step, row.phase = run.tick * TICK, step.number, step.phase
    row.single_support = 1.0 if step.single else 0.0
    row.requested_speed, row.granted_speed = controller.request, step.speed
    row.com, row.com_z, row.dcm = run.tally.com, views.subtree_com[plant.root, 2], run.tally.dcm
    row.pelvis_tilt = np.arccos(min(dot(site_axis(views, plant.imu, 2), load(plant.up)), 1.0))
    row.push_force = np.hypot(push[plant.trunk, 0] / plant.up.z, push[plant.trunk, 1])
    row.dcm_reference = to_world(run, views, controller.reference.dcm)
    row.cop_reference = to_world(run, views, controller.reference.cop)
    row.cop_command = to_world(run, views, controller.correction.cop)
    carried, moment = 0.0, 0j
    for side in range(2):
        foot, site = row.feet[side], plant.soles[side]
        force, torque = sole_wrench(plant, views, side)
        centre, forward = site_position(views, site), site_axis(views, site, 0)
        foot.x, foot.y, foot.z = centre
        foot.yaw, foot.force = np.arctan2(forward[1], forward[0]), force[2]
        foot.tilt = np.arccos(min(site_axis(views, site, 2)[2], 1.0))
        carried += force[2]
        moment += 1j * level(torque) + force[2] * level(centre) - centre[2] * level(force)
    row.cop = (
        moment * (1.0 / carried) if carried > _LEAST_LOAD * plant.weight else np.nan * (1 + 1j)
    )
    for joint in range(12):
        row.angle[joint] = views.sensordata[plant.sensors.angles + joint]
        row.torque[joint], row.command[joint] = views.torque[joint], views.ctrl[joint]
        if controller.whole.present:
            command = controller.whole.command
            row.command[joint] = command.angles[joint] if command.stiffness[joint] else np.nan
        row.torque_share[joint] = views.torque[joint] / plant.torque_limit[joint]
    for index in range(len(views.qpos)):
        qpos[run.tick, index] = views.qpos[index]
