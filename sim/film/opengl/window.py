"""Plays a run of the model in the current folder in MuJoCo's viewer, in a loop.

For each frame it writes a line with the time to show and the window's width on standard output. The
answer, on standard input, is a pickle of `qpos`, the geoms to add, and the overhead panel's pixels.
"""

import os
import pickle
import sys
import time

import glfw
import mujoco
import mujoco.viewer
import numpy as np

_STEP = 0.02  # s that an arrow key moves


def main() -> None:
    requests = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)  # drivers and MuJoCo print warnings
    # The viewer would wait for ever on a window that failed to open. mjpython opens its own.
    if sys.platform != "darwin" and not glfw.init():
        sys.exit("error: no window could be opened")
    model, job = mujoco.MjModel.from_binary_path("model.mjb"), np.load("job.npz")
    (begin, end, speed), note = job["clip"].tolist(), str(job["note"])
    data = mujoco.MjData(model)
    playing, elapsed = True, 0.0

    def on_key(key: int) -> None:
        nonlocal playing, elapsed
        if key == glfw.KEY_SPACE:
            playing = not playing
        elif key in (glfw.KEY_LEFT, glfw.KEY_RIGHT):
            playing = False
            elapsed += _STEP if key == glfw.KEY_RIGHT else -_STEP

    with mujoco.viewer.launch_passive(
        model, data, key_callback=on_key, show_left_ui=False, show_right_ui=False
    ) as viewer:
        mujoco.mjv_defaultFreeCamera(model, viewer.cam)
        viewer.cam.type, viewer.cam.trackbodyid = mujoco.mjtCamera.mjCAMERA_TRACKING, 1
        before = time.monotonic()
        while viewer.is_running():
            now = time.monotonic()
            elapsed += playing * speed * (now - before)
            elapsed %= end - begin + speed  # the last pose is held for a second
            before = now
            shown, window = min(begin + elapsed, end), viewer.viewport
            print(shown, window.width if window else 0, file=requests, flush=True)
            qpos, geoms, panel = pickle.load(sys.stdin.buffer)
            with viewer.lock():
                data.time, data.qpos = shown, qpos
                mujoco.mj_fwdKinematics(model, data)
                viewer.user_scn.ngeom = len(geoms)
                for number, geom in enumerate(geoms):
                    mujoco.mjv_initGeom(viewer.user_scn.geoms[number], *geom)
            keys = None, None, "time\nspace\narrows", f"{shown:.2f} s\npause\nstep"
            viewer.set_texts([keys, (None, mujoco.mjtGridPos.mjGRID_TOPRIGHT, note, "")])
            viewer.set_images((mujoco.MjrRect(0, 0, panel.shape[1], panel.shape[0]), panel))
            viewer.sync()
            time.sleep(1 / 60)
    os._exit(0)  # GLFW's clean-up races with the viewer's thread, and can crash


if __name__ == "__main__":
    main()
