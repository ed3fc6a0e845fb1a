"""A learned policy at 50 Hz: a network in an ONNX file adds torques to the nominal gait.

pip install ".[onnx]"
exowalk walk --planner examples/policy.py:Policy
"""

from pathlib import Path

import numpy as np
import onnxruntime
from controller import sway

from exowalk import Command, GaitPoint, Readings, RobotInfo

PERIOD = 0.02  # s
SOFTER = 0.15  # at full stiffness, each step of a 50 Hz set-point would saturate a hip or a knee


def observe(readings: Readings, robot: RobotInfo) -> np.ndarray:
    now = robot.gait.at(readings.time)
    return np.concatenate([*sway(readings, now, 1.0), now.loads], dtype=np.float32)


def act(readings: Readings, robot: RobotInfo, torques: np.ndarray) -> Command:
    now: GaitPoint = robot.gait.at(readings.time)
    held = robot.gait.at(readings.time + PERIOD / 2)
    stiffness = robot.stiffness * np.tile([SOFTER] * 4 + [1.0] * 2, 2)
    report = {"step": now.step, "support": now.support, "phase": now.phase}
    return Command(held.angles, held.rates, held.torques + torques, stiffness, **report)


class Policy:
    period = PERIOD
    data_files = ("policy.onnx",)  # a sweep notices a change in these, and sends them to a cluster

    def start(self, robot: RobotInfo) -> None:
        options = onnxruntime.SessionOptions()
        options.intra_op_num_threads = 1  # a sweep has a worker on every core
        self.network = onnxruntime.InferenceSession(
            Path(__file__).with_name("policy.onnx"), options
        )
        self.robot = robot

    def control(self, readings: Readings) -> Command:
        (torques,) = self.network.run(None, {"observation": observe(readings, self.robot)[None]})
        return act(readings, self.robot, torques[0])
