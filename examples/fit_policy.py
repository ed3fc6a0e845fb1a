"""Fit policy.onnx: a network of one hidden layer learns controller.py's balance by imitation.

pip install ".[gym,onnx]"
python examples/fit_policy.py
"""

import sys
from pathlib import Path

import numpy as np
import onnx
from controller import Ankles
from onnx import TensorProto, helper, numpy_helper
from policy import PERIOD, act, observe

from exowalk import Config, WalkEnv

HIDDEN = 48
PUSHES = {
    "count": 100,
    "push_force": {"low": 0, "high": 200},
    "push_direction": {"low": 0, "high": 360},
    "push_start": {"low": 0, "high": 1},
}

env, teacher = WalkEnv(Config(seconds=5, random=PUSHES), period=PERIOD), Ankles()
observations, targets = [], []
for episode in range(20):
    env.reset(seed=episode)
    ended = False
    while not ended:
        observations.append(observe(env.readings, env.robot))
        targets.append(teacher.balance(*observations[-1].reshape(3, 2)))
        _, _, fell, finished, _ = env.step(act(env.readings, env.robot, targets[-1]))
        ended = fell or finished

# A random hidden layer, and an output layer by least squares.
random, inputs = np.random.default_rng(0), np.array(observations)
first = random.normal(0, 0.1, (6, HIDDEN)) / inputs.std(axis=0)[:, None]
bias = random.normal(0, 0.5, HIDDEN) - inputs.mean(axis=0) @ first
second = np.linalg.lstsq(np.tanh(inputs @ first + bias), np.array(targets), rcond=1e-5)[0]

weights = {"first": first, "bias": bias, "second": second}
graph = helper.make_graph(
    [
        helper.make_node("Gemm", ["observation", "first", "bias"], ["sums"]),
        helper.make_node("Tanh", ["sums"], ["hidden"]),
        helper.make_node("MatMul", ["hidden", "second"], ["torques"]),
    ],
    "policy",
    [helper.make_tensor_value_info("observation", TensorProto.FLOAT, [1, 6])],
    [helper.make_tensor_value_info("torques", TensorProto.FLOAT, [1, 12])],
    [numpy_helper.from_array(np.float32(values), name) for name, values in weights.items()],
)
model = helper.make_model(graph, opset_imports=[helper.make_opsetid("", 17)], ir_version=8)
onnx.save(model, sys.argv[1] if sys.argv[1:] else Path(__file__).with_name("policy.onnx"))
