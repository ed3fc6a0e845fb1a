"""The simulated body in MuJoCo, wired to the compiled loop."""

import mujoco
import numpy as np

from controllers.body import configurations
from controllers.gait.nominal import NominalGait
from controllers.plugins.native import mujoco_function
from controllers.records import TICK, Record
from controllers.state import CONTROLLER
from models import Robot
from models.robot import GRAVITY
from sim.state import CHANNELS, NO_WARNING, NOT_YET, RUN, Array, Views

_STATE = mujoco.mjtState.mjSTATE_INTEGRATION  # the solver's warm start is part of it

Snapshot = tuple[Array, bytes]


class Plant:
    """MuJoCo's data and the run's record, which are reused from one run to the next."""

    def __init__(self, robot: Robot) -> None:
        self.robot = robot
        self.data = data = mujoco.MjData(robot.model)
        self._memory = np.zeros(RUN.itemsize, np.uint8)
        self.run: Record = self._memory.view(RUN).view(np.recarray)[0]
        offset = RUN.fields["controller"][1] + CONTROLLER.fields["measurement"][1]  # type: ignore[index]
        self.views = Views(
            measurement=self._memory[offset : offset + 8 * CHANNELS].view(float),
            sensordata=data.sensordata,
            ctrl=data.ctrl,
            torque=data.actuator_force,
            qpos=data.qpos,
            site_xpos=data.site_xpos,
            site_xmat=data.site_xmat,
            subtree_com=data.subtree_com,
            qfrc_applied=data.qfrc_applied,
            xfrc_applied=data.xfrc_applied,
            warnings=data.warning.number,
        )

    def stand(self, gait: NominalGait, jitter: Array, delay: int) -> None:
        """Start a run: at rest on both feet, in the gait's first posture plus `jitter` (rad)."""
        robot, model, data = self.robot, self.robot.model, self.data
        self._reset_data()
        angles = gait.body.legs["links"]["angle"]
        first = gait.table[0, 0, 0]
        com = first["com"] + 0.5j * gait.constants.stances[1].foothold.imag  # from between the feet
        pelvis = np.array([com.real, com.imag, first["pose"]["height"]]) - gait.body.com.item()
        lean = np.array(gait.body.lean.item())
        self.first_qpos = configurations(robot, pelvis, lean, angles + jitter)
        data.qpos = self.first_qpos
        data.ctrl = angles.ravel()
        mujoco.mj_forward(model, data)

        self._memory[:] = 0
        run, root = self.run, model.body_rootid[robot.pelvis]
        run.request_tick = run.push_tick = NOT_YET
        run.tally.joint_margin = np.inf
        run.tally.com = complex(*data.subtree_com[root, :2])
        plant = run.plant
        plant.step_function, plant.model, plant.data = (
            mujoco_function("mj_step"),
            model._address,
            data._address,
        )
        plant.substeps, plant.delay = round(TICK / model.opt.timestep), delay
        plant.sensors, plant.imu, plant.soles = tuple(robot.sensors), robot.imu, robot.soles
        plant.trunk, plant.root = robot.trunk, root
        plant.dofs = model.jnt_dofadr[robot.joints].ravel()
        plant.torque_limit = robot.torque_limit.ravel()
        plant.joint_range = robot.joint_range.reshape(12, 2)
        plant.weight, plant.pelvis_height = model.body_subtreemass[root] * GRAVITY, pelvis[2]
        plant.pelvis_start = pelvis[0]

    def save(self) -> Snapshot:
        state = np.empty(mujoco.mj_stateSize(self.robot.model, _STATE))
        mujoco.mj_getState(self.robot.model, self.data, state, _STATE)
        return state, self._memory.tobytes()

    def restore(self, snapshot: Snapshot) -> None:
        self._reset_data()
        mujoco.mj_setState(self.robot.model, self.data, snapshot[0], _STATE)
        self._memory[:] = np.frombuffer(snapshot[1], np.uint8)

    def warning(self) -> str:
        """What MuJoCo complained of, if anything."""
        raised = np.flatnonzero(self.views.warnings % NO_WARNING)
        if not len(raised):
            return "the state is not finite"
        info = self.data.warning[raised[0]].lastinfo
        return f"MuJoCo: {mujoco.mju_warningText(int(raised[0]), info)}"

    def _reset_data(self) -> None:
        mujoco.mj_resetData(self.robot.model, self.data)
        self.views.warnings[:] = NO_WARNING
