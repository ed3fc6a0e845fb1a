"""The simulated body in MuJoCo, wired to the compiled loop."""

from typing import Any

import mujoco
import numpy as np

from controllers.body import configurations
from controllers.gait.nominal import NominalGait
from controllers.plugins.addresses import mujoco_function
from controllers.timing import TICK
from models import Robot
from models.robot import GRAVITY
from replanner.compiler.records import memory_of
from sim.engine_errors import ErrorTrap
from sim.state import NOT_YET, Run
from sim.wiring import NO_WARNING, Array, Views

_STATE = mujoco.mjtState.mjSTATE_INTEGRATION  # the solver's warm start is part of it
_DERIVED = ("sensordata", "site_xpos", "site_xmat", "subtree_com")  # read between two ticks too

PlantState = tuple[Array, bytes]


class Plant:
    """MuJoCo's data and the run's record, which are reused from one run to the next.

    A copy, by `pickle` or `deepcopy`, is in the same state in its own memory. Its controller has to
    be attached again, since the addresses of code hold only for one run of one process.
    """

    def __init__(self, robot: Robot) -> None:
        self.robot, self.trap = robot, ErrorTrap()
        self.first_qpos = robot.model.qpos0
        self.data = data = mujoco.MjData(robot.model)
        self._memory = np.zeros(Run.dtype.itemsize, np.uint8)
        self.run: Run = self._memory.view(Run.dtype).view(np.recarray)[0]
        self.controller = self.run.controller  # kept, as Python is slow to find a record
        self._hooks = memory_of(self.controller, "hooks")
        self.views = Views(
            measurement=memory_of(self.controller, "measurement").view(float),
            torque=self.run.torques,
            sensordata=data.sensordata,
            ctrl=data.ctrl,
            actuator_force=data.actuator_force,
            servo_gains=robot.model.actuator_biasprm,
            qpos=data.qpos,
            qvel=data.qvel,
            site_xpos=data.site_xpos,
            site_xmat=data.site_xmat,
            subtree_com=data.subtree_com,
            qfrc_applied=data.qfrc_applied,
            xfrc_applied=data.xfrc_applied,
            warnings=data.warning.number,
        )
        self._wire()
        self._blank = self._memory.copy()

    def __reduce__(self) -> tuple[Any, ...]:
        derived = {name: getattr(self.data, name).copy() for name in _DERIVED}
        return Plant, (self.robot,), (self.save(), derived, self.first_qpos)

    def __setstate__(self, state: tuple[PlantState, dict[str, Array], Array]) -> None:
        snapshot, derived, self.first_qpos = state
        self.restore(snapshot)
        self._point_at_mujoco()
        for name, values in derived.items():
            setattr(self.data, name, values)

    def clear(self) -> None:
        """Make the run's record blank, but for its wiring."""
        self._memory[:] = self._blank

    def stand(
        self, gait: NominalGait, posture: Array | None, jitter: Array, nudge: tuple[float, float]
    ) -> None:
        """At rest on both feet, in this posture or else the gait's first, plus `jitter` (rad).

        `nudge` is a minute lift (m) and roll (rad) of the pelvis.
        """
        robot, model, data = self.robot, self.robot.model, self.data
        angles = gait.body["legs"]["links"]["angle"] if posture is None else posture
        pelvis, orientation = _first_pose(gait) if posture is None else self._flat_pose(posture)
        lift, roll = nudge
        pelvis, orientation = np.add(pelvis, (0, 0, lift)), np.add(orientation, (roll / 2, 0, 0))
        self._reset_data()
        self.first_qpos = configurations(robot, pelvis, orientation, angles + jitter)
        data.qpos, data.ctrl = self.first_qpos, angles.ravel()
        if self.controller.whole.present:  # it sets the gains itself, and so commands a torque
            model.actuator_gainprm[:, 0] = 1.0
            self.views.servo_gains[:, 1:3] = -np.c_[robot.stiffness.flat, robot.damping.flat]
            data.ctrl *= robot.stiffness.ravel()
        mujoco.mj_forward(model, data)
        plant, up = self.run.plant, -model.opt.gravity / GRAVITY
        com = data.subtree_com[plant.root]
        self.run.measures.com = complex(*(com - com[2] * up / up[2])[:2])
        plant.pelvis_start, plant.pelvis_height = pelvis[0], pelvis[2]

    def save(self) -> PlantState:
        state = np.empty(mujoco.mj_stateSize(self.robot.model, _STATE))
        mujoco.mj_getState(self.robot.model, self.data, state, _STATE)
        return state, self._memory.tobytes()

    def restore(self, snapshot: PlantState) -> None:
        self._reset_data()
        mujoco.mj_setState(self.robot.model, self.data, snapshot[0], _STATE)
        hooks = self._hooks.copy()  # they are this run's
        self._memory[:], self._hooks[:] = np.frombuffer(snapshot[1], np.uint8), hooks

    def warning(self) -> str:
        """What MuJoCo complained of, if anything."""
        raised = np.flatnonzero(self.views.warnings % NO_WARNING)
        if not len(raised):
            return "the state is not finite"
        info = self.data.warning[raised[0]].lastinfo
        return f"MuJoCo: {mujoco.mju_warningText(int(raised[0]), info)}"

    def _wire(self) -> None:
        """Fill in what is the same for every run of this body."""
        robot, model, run, plant = self.robot, self.robot.model, self.run, self.run.plant
        run.request_tick = run.push_tick = run.pause_tick = NOT_YET
        run.tally.joint_margin, run.tally.least_sole_cosine = np.inf, 1.0
        self._point_at_mujoco()
        up = -model.opt.gravity / GRAVITY
        plant.substeps, plant["up"] = round(TICK / model.opt.timestep), tuple(up)
        slope = np.arctan2(up[0], up[2])
        plant.level_scalar, plant.level_y = np.cos(slope / 2), -np.sin(slope / 2)
        plant.sensors, plant.imu, plant.soles[:] = robot.sensors, robot.imu, robot.soles
        plant.trunk, plant.root = robot.trunk, model.body_rootid[robot.pelvis]
        plant.dofs = model.jnt_dofadr[robot.joints].ravel()
        plant.torque_limit = robot.torque_limit.ravel()
        plant.joint_range = robot.joint_range.reshape(12, 2)
        plant.weight = model.body_subtreemass[plant.root] * GRAVITY

    def _point_at_mujoco(self) -> None:
        plant = self.run.plant
        plant.step_function = mujoco_function("mj_step")
        plant.model, plant.data = self.robot.model._address, self.data._address

    def _flat_pose(self, posture: Array) -> tuple[Array, Array]:
        """The IMU's position and orientation that lay the soles flattest, about the origin."""
        robot, data, soles = self.robot, self.data, list(self.robot.soles)
        data.qpos = configurations(robot, np.zeros(3), np.zeros(3), posture)
        mujoco.mj_kinematics(robot.model, data)
        axes = data.site_xmat[soles].reshape(2, 3, 3)
        left, _, right = np.linalg.svd(axes.sum(axis=0))
        turn, orientation = (left @ right).T, np.empty(4)  # undoes the soles' mean rotation
        mujoco.mju_mat2Quat(orientation, turn.ravel())
        centres = data.site_xpos[soles] @ turn.T
        lowest = centres[:, 2] - abs((turn @ axes)[:, 2, :2]) @ robot.sole_half_size
        position = -np.r_[centres[:, :2].mean(axis=0), lowest.min()]
        return position, orientation[1:] * np.copysign(1, orientation[0])

    def _reset_data(self) -> None:
        mujoco.mj_resetData(self.robot.model, self.data)
        self.views.warnings[:] = NO_WARNING


def _first_pose(gait: NominalGait) -> tuple[Array, Array]:
    """The IMU's position and orientation at the start of the gait."""
    first = gait.table[0, 0, 0]
    com = first["com"] + 0.5j * gait.constants.stances[1].foothold.imag  # from between the feet
    pelvis = np.array([com.real, com.imag, first["pose"]["height"]]) - gait.body.com.item()
    return pelvis, np.array(gait.body.pelvis_orientation.item())
