"""Plays the poses of the job in the current folder in MuJoCo's viewer, in a loop."""

import os
import sys
import time

import glfw
import mujoco
import mujoco.viewer
import numpy as np

_STEP = 0.02  # s that an arrow key moves


def main() -> None:
    # The viewer would wait for ever on a window that failed to open. mjpython opens its own.
    if sys.platform != "darwin" and not glfw.init():
        sys.exit("error: no window could be opened")
    model, job = mujoco.MjModel.from_binary_path("model.mjb"), np.load("job.npz")
    times, poses, speed = job["time"], job["qpos"], float(job["speed"])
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
            elapsed %= times[-1] - times[0] + speed  # the last pose is held for a second
            before = now
            tick = min(int(np.searchsorted(times, times[0] + elapsed)), len(times) - 1)
            with viewer.lock():
                data.time, data.qpos = times[tick], poses[tick]
                mujoco.mj_fwdKinematics(model, data)
            viewer.set_texts((None, None, "time\nspace\narrows", f"{data.time:.2f} s\npause\nstep"))
            viewer.sync()
            time.sleep(1 / 60)
    os._exit(0)  # GLFW's clean-up races with the viewer's thread, and can crash


if __name__ == "__main__":
    main()
