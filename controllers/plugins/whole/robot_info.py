"""What a whole controller knows of the robot and its gait."""

import functools

import numpy as np

from controllers.gait.nominal import FIRST_SUPPORT, INTERVALS, STEPS, NominalGait
from controllers.gait.pendulum import PHASE, derivative
from controllers.plugins.whole.interface import GaitTrack, RobotInfo
from controllers.plugins.whole.records import DOUBLE, LEFT, GaitPointStruct
from controllers.timing import TICK
from models import Robot

_INNER = np.arange(INTERVALS + 1).clip(2, INTERVALS - 2)  # at a support's ends, torques are rough


def robot_info(robot: Robot, gait: NominalGait, flexibility: float) -> RobotInfo:
    """Describe the nominal robot. `flexibility` is in rad per kN·m."""
    return RobotInfo(
        joint_names=tuple(robot.joint_names),
        joint_ranges=robot.joint_range.reshape(12, 2).copy(),
        torque_limits=robot.torque_limit.flatten(),
        stiffness=robot.stiffness.flatten(),
        damping=robot.damping.flatten(),
        mass=float(gait.body.mass),
        half_sole=np.array(robot.sole_half_size),
        flexibility=flexibility,
        gait=GaitTrack(*_by_tick(gait)) if gait.fits else None,
        _model=robot.model,
    )


@functools.lru_cache(maxsize=1)
def _by_tick(gait: NominalGait) -> tuple[np.ndarray, int]:
    """The gait resampled from phase to ticks, and the number of ticks in its repeating stride."""
    durations = np.r_[FIRST_SUPPORT, np.resize(gait.durations, 2 * STEPS)[1:]]
    table, spans = gait.table.reshape(2 * STEPS, -1), durations / INTERVALS
    angles = gait.angles.reshape(2 * STEPS, -1, 12)
    vector = np.stack([table["pose"]["pelvis_orientation"][axis] for axis in "xyz"], -1)
    scalar = np.sqrt(1.0 - np.square(vector).sum(-1, keepdims=True))
    vector_rate, scalar_rate = derivative(vector, spans), derivative(scalar, spans)
    on_right = np.arange(2 * STEPS)[:, None] // 2 % 2
    left = np.where(on_right, 1.0 - table["load_share"], table["load_share"])
    by_phase = {
        "angles": angles,
        "rates": derivative(angles, spans),
        "torques": gait.torques.reshape(angles.shape)[:, _INNER],
        "orientation": np.concatenate([scalar, vector], -1),
        "gyro": 2 * (scalar * vector_rate - scalar_rate * vector - np.cross(vector, vector_rate)),
        "loads": np.stack([left, 1.0 - left], -1),
    }
    ends = np.r_[0, (durations.cumsum() / TICK).round().astype(int)]
    row = np.repeat(np.arange(2 * STEPS), np.diff(ends))
    points = np.zeros(len(row), GaitPointStruct.dtype)
    points["step"], points["support"] = row // 2 + 1, np.where(row % 2, LEFT + row // 2 % 2, DOUBLE)
    points["phase"] = phase = (np.arange(len(row)) - ends[row]) / np.diff(ends)[row]
    points["duration"] = TICK * np.diff(ends)[row]
    index = (phase * INTERVALS).astype(int)
    share = (INTERVALS * (phase - PHASE[index]))[:, None]
    for name, values in by_phase.items():
        points[name] = (1.0 - share) * values[row, index] + share * values[row, index + 1]
    return points, int(ends[-1] - ends[-5])
