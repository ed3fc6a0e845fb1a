"""Draws each pose of the job in the current folder, and writes raw RGB to standard output."""

import os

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
        for qpos, lookat in zip(job["qpos"], job["lookat"], strict=True):
            data.qpos, camera.lookat = qpos, lookat
            mujoco.mj_fwdKinematics(model, data)
            renderer.update_scene(data, camera)
            pixels.write(renderer.render().tobytes())
            pixels.flush()


if __name__ == "__main__":
    main()
