"""Draws the model in the current folder, once for each request on standard input.

A request is a pickle of the point to look at, `qpos` and the geoms to add to the scene. Raw RGB
goes to standard output.
"""

import os
import pickle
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
        while True:  # until the parent ends this process, or its own end closes the pipe
            camera.lookat, data.qpos, geoms = pickle.load(sys.stdin.buffer)
            mujoco.mj_fwdKinematics(model, data)
            renderer.update_scene(data, camera)
            for geom in geoms:
                mujoco.mjv_initGeom(renderer.scene.geoms[renderer.scene.ngeom], *geom)
                renderer.scene.ngeom += 1
            pixels.write(renderer.render().tobytes())
            pixels.flush()


if __name__ == "__main__":
    main()
