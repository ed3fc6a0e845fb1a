"""Running scenarios: the same scenario gives the same bits, whatever ran before it."""

import functools
import math
import traceback
from pathlib import Path

import numpy as np

from controllers.controller import Controller
from controllers.gait.design import design_gait
from controllers.gait.nominal import NominalGait
from controllers.gait.settings import Gait
from controllers.records import TICK, Record
from models import build_robot
from models.settings import MachineName, Mismatch, Patient, RobotFile
from sim.loop import run_loop
from sim.plant import Plant, Snapshot
from sim.result import Log, Result
from sim.scenario import Scenario, Setup
from sim.script import posture_jitter, write_script
from sim.signals import ROW, name_signals
from sim.state import BLEW_UP, HOOK_FAILED, PAUSED, Array, Script
from sim.trace import Trace
from sim.verdict import verdict

# The fields that have no effect before the disturbed step.
_LATE = {"request", "magnitude", "duration", "start"} | {
    name for name in Scenario.model_fields if name.startswith("push_")
}
_SNAPSHOTS = 64  # kept at most, of 30 kB each
_NO_LOG = (np.zeros(0, ROW), np.zeros((0, 0)))


class Simulator:
    """Raises ValueError for an unknown planner, a bad plug-in or robot, or a gait out of reach."""

    def __init__(self, setup: Setup | None = None, *, share_beginnings: bool = True) -> None:
        self.setup = setup = setup or Setup()
        self._controller = Controller(setup)
        self._shares = share_beginnings and not self._controller.has_plug_in
        self._ticks = round(setup.seconds / TICK)
        self._built: tuple[Patient | RobotFile, Mismatch] | None = None
        self._beginning: object = None
        self._snapshots: dict[float, Snapshot] = {}  # by the phase that they are paused at
        self._build(Scenario())

    @property
    def gait(self) -> NominalGait:
        """As it was made for the body of the last run."""
        return self._gait

    def run(self, scenario: Scenario | None = None) -> Result:
        """A run that goes wrong comes out as `error`, with its cause."""
        try:
            return self._simulate(scenario or Scenario(), _NO_LOG)
        except (Exception, SystemExit) as error:
            return Result("error", cause=_describe(error))

    def record(self, scenario: Scenario | None = None) -> Log:
        """As `run`, keeping every tick. Raises ValueError if the run cannot even start."""
        scenario = scenario or Scenario()
        self._build(scenario)
        robot, run = self._plant.robot, self._plant.run
        rows, qpos = np.zeros(self._ticks, ROW), np.zeros((self._ticks, robot.model.nq))
        result = self._simulate(scenario, (rows, qpos))
        signals, weight = name_signals(rows[: run.tick]), float(run.plant.weight)
        first, sole = self._plant.first_qpos, robot.sole_half_size
        return Log(result, signals, qpos[: run.tick], first, robot.model, sole, weight)

    def _build(self, scenario: Scenario) -> None:
        """The controller's gait is made for the body as described, the plant with its mismatch."""
        setup, body = self.setup, self.setup.body(scenario)
        mismatch = Mismatch(**scenario.model_dump(include=set(Mismatch.model_fields)))
        if self._built == (body, mismatch):
            return
        plant = Plant(build_robot(body, setup.physics, mismatch, machine=setup.machine))
        if self._built is None or self._built[0] != body:
            # A file can change between two simulators; a patient cannot.
            design = _design_for if isinstance(body, Patient) else _design_for.__wrapped__
            self._gait = design(body, setup.machine, setup.gait)
        self._plant, self._built, self._beginning = plant, (body, mismatch), None

    def _simulate(self, scenario: Scenario, log: tuple[Record, Array]) -> Result:
        self._build(scenario)
        script = write_script(scenario, self._trace(scenario), self._ticks)
        self._stand(scenario)
        if scenario.request == "trace":
            self._start_trace(scenario, script)
        elif self._shares and not log[0].size:
            self._skip_beginning(scenario, script)
        ending, failure = self._go_on(script, math.inf, log)
        cause = self._plant.warning() if ending == BLEW_UP else failure
        return verdict(
            self._plant.run, self._plant.views, script, ending, cause, self._plant.robot.joint_names
        )

    def _trace(self, scenario: Scenario) -> Trace | None:
        trace = self.setup.trace if scenario.request == "trace" else None
        return trace and trace.played(self._gait.speed, self.setup.seconds)

    def _stand(self, scenario: Scenario) -> None:
        self._plant.stand(self._gait, posture_jitter(scenario), round(scenario.sensor_delay / TICK))
        self._controller.reset(self._plant.run.controller, self._gait)
        self._plant.run.ticks = self._ticks

    def _start_trace(self, scenario: Scenario, script: Script) -> None:
        """A trace asks from the first tick on, so the undisturbed walk is measured apart."""
        run = self._plant.run
        self._go_on(script, 0.0, _NO_LOG)
        calm_error = float(run.tally.calm_error)
        self._stand(scenario)
        run.request_tick, run.tally.calm_error = 0, calm_error

    def _skip_beginning(self, scenario: Scenario, script: Script) -> None:
        """Go to where the scenario first differs from an undisturbed walk, by the nearest save."""
        beginning = scenario.model_dump(exclude=_LATE), script.whole_run
        if beginning != self._beginning or len(self._snapshots) >= _SNAPSHOTS:
            self._beginning, self._snapshots = beginning, {}
        phase = min(scenario.start, scenario.push_start) if script.push else scenario.start
        for pause in (0.0, phase):
            if pause not in self._snapshots:
                if earlier := [saved for saved in self._snapshots if saved < pause]:
                    self._plant.restore(self._snapshots[max(earlier)])
                if self._go_on(script, pause, _NO_LOG)[0] != PAUSED:
                    return self._stand(scenario)  # the run ends before it is disturbed
                self._snapshots[pause] = self._plant.save()
        self._plant.restore(self._snapshots[phase])

    def _go_on(self, script: Script, pause: float, log: tuple[Record, Array]) -> tuple[int, str]:
        run, views = self._plant.run, self._plant.views
        hooks = self._controller.attach(run.controller, self._gait)
        ending = run_loop(run, self._gait.table, views, script, pause, log)
        if ending != HOOK_FAILED:
            return ending, ""
        if not isinstance(hooks.failure, Exception | SystemExit):
            raise KeyboardInterrupt from hooks.failure
        return ending, _describe(hooks.failure)


@functools.lru_cache(maxsize=8)
def _design_for(body: Patient | RobotFile, machine: MachineName, gait: Gait) -> NominalGait:
    return design_gait(build_robot(body, machine=machine), gait)


def _describe(error: BaseException) -> str:
    place = traceback.extract_tb(error.__traceback__)[-1]
    text = " ".join(str(error).split())
    return f"{type(error).__name__}: {text} ({Path(place.filename).name}:{place.lineno})"
