"""A recorded run's physics with no controller: the yardstick for the loop's speed."""

import mujoco
import numpy as np

from controllers.plugins.addresses import call_address, mujoco_function
from replanner.compiler.jit import kernel
from sim.result import Log
from sim.wiring import Array


class BarePhysics:
    """Plays the logged set-points back from compiled code, with no push and no substep."""

    def __init__(self, log: Log) -> None:
        self._log, self._data = log, mujoco.MjData(log.model)
        columns = [values for name, values in log.signals.items() if name.startswith("command_")]
        self._commands = np.ascontiguousarray(np.transpose(columns))

    def replay(self) -> None:
        """Raises RuntimeError unless the motion is the recorded one, bit for bit."""
        model, data = self._log.model, self._data
        mujoco.mj_resetData(model, data)
        data.qpos = self._log.first_qpos
        _play(mujoco_function("mj_step"), model._address, data._address, data.ctrl, self._commands)
        if not np.array_equal(data.qpos, self._log.qpos[-1]):
            raise RuntimeError("the bare physics did not repeat the recorded motion")


@kernel
def _play(step: int, model: int, data: int, ctrl: Array, commands: Array) -> None:
    for tick in range(len(commands)):
        for joint in range(12):
            ctrl[joint] = commands[tick, joint]
        call_address(step, (model, data))
