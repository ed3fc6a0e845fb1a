"""Draws the model in the current folder, once for each request on standard input.

A request is the point to look at and then `qpos`, as doubles. Raw RGB goes to standard output.
"""

import os
import sys

import mujoco
import numpy as np


def main() -> None:
    pixels = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # drivers and MuJoCo print warnings
    model, job = mujoco.MjModel.from_binary_path("model.mjb"), np.load("job.npz")
    width, height = job["size"].tolist()
    model.vis.global_.offwidth, model.vis.global_.offheight = width, height
    data, camera = mujoco.MjData(model), mujoco.MjvCamera()
    camera.distance, camera.azimuth, camera.elevation = job["view"]
    with mujoco.Renderer(model, height, width) as renderer:
        while request := sys.stdin.buffer.read(8 * (3 + model.nq)):
            camera.lookat, data.qpos = np.split(np.frombuffer(request), [3])
            mujoco.mj_fwdKinematics(model, data)
            renderer.update_scene(data, camera)
            pixels.write(renderer.render().tobytes())
            pixels.flush()


if __name__ == "__main__":
    main()
