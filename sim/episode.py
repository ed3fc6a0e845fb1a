"""One run under way, from its first posture to its verdict."""

import contextlib
import dataclasses
import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from controllers.controller import Controller
from controllers.plugins.hooks import Hooks
from controllers.plugins.tracebacks import describe_error
from controllers.plugins.whole.commands import command_error
from controllers.plugins.whole.interface import RobotInfo
from controllers.plugins.whole.robot_info import robot_info
from controllers.timing import TICK
from sim.bodies import Bodies
from sim.endings import BLEW_UP, ENGINE_FAILED, HOOK_FAILED, SETTLED
from sim.loop import Stops, is_over, run_loop
from sim.patient import relaxed_patient
from sim.plant import PlantState
from sim.referee.tally import empty_trail
from sim.referee.verdict import seconds, verdict
from sim.referee.walk import Walk, observe_walk, stall
from sim.reports.checks import contradiction
from sim.reports.measures import explain
from sim.reports.unmeasured import blank_result
from sim.result import ErrorKind, Result
from sim.scenario import NudgedSetup, Scenario, Setup
from sim.script import posture_jitter, write_script
from sim.signals import Rows, empty_log
from sim.state import NOT_YET

NO_LOG = empty_log(0, 0)
# With these, trouble can come long after two calm steps.
_LASTING = (
    "sensor_noise",
    "patient_torque",
    "spasticity",
    "sensor_delay",
    "command_delay",
    "flexibility",
)

Snapshot = tuple[PlantState, list[NDArray]]  # with the referee's trail so far


class Episode:
    """Uses the plant of `bodies`, so only one can be under way at a time.

    Attributes:
        until_settled: Whether this run ends once it has settled.
    """

    hooks: Hooks

    def __init__(self, setup: Setup, bodies: Bodies, scenario: Scenario) -> None:
        bodies.build(scenario)
        self.scenario, self.plant, self._nominal = scenario, bodies.plant, bodies.nominal
        self._nudge = setup.nudge if isinstance(setup, NudgedSetup) else (0.0, 0.0)
        self._ticks = round(setup.seconds / TICK)
        trace = setup.trace if scenario.request == "trace" else None
        trace = trace and trace.played(self._nominal.gait.speed, setup.seconds)
        self.script = write_script(scenario, trace, self._ticks)
        self._trail = empty_trail(self._ticks)
        self._walk: Walk | None = None  # until the run moves on
        passing = self.script.unusual_ticks or self.script.upset_ticks
        lasting = scenario.request_by == "effort" or any(
            getattr(scenario, name) for name in _LASTING
        )
        early = setup.until_settled and passing and not lasting
        self.until_settled = bool(early and self._nominal.has_reserve)

    @property
    def distance(self) -> float:
        """How far the pelvis has truly gone forward, m."""
        wiring = self.plant.run.plant
        return float(self.plant.views.site_xpos[wiring.imu, 0] - wiring.pelvis_start)

    def robot_info(self) -> RobotInfo:
        return robot_info(*self._nominal, self.scenario.flexibility)

    @contextlib.contextmanager
    def begun(self, controller: Controller) -> Iterator[None]:
        """Stand the robot up, with new plug-ins. A trace asks from the first tick on."""
        plant, scenario, gait = self.plant, self.scenario, self._nominal.gait
        plant.clear()
        controller.reset(plant.controller, gait, scenario.flexibility)
        if by_effort := scenario.request_by == "effort":
            controller.follow_effort(plant.controller, *self._nominal)
        if by_effort or scenario.spasticity or scenario.spasm:
            plant.run.patient = relaxed_patient(gait)
            patient = plant.run.patient
            patient.strength = scenario.patient_strength if by_effort else 0.0
            patient.spasticity, patient.spasm = scenario.spasticity, scenario.spasm
        with controller.attached(plant.controller, gait, self.robot_info) as self.hooks:
            plant.stand(gait, self.hooks.posture, posture_jitter(scenario), self._nudge)
            run, longest = plant.run, gait.constants.stances["foothold"].real.max()
            run.plant.delay = round(scenario.sensor_delay / TICK)
            run.plant.command_delay = round(scenario.command_delay / TICK)
            run.ticks, run.checks.step_length = self._ticks, max(longest, gait.body.half_sole.real)
            if scenario.request == "trace":
                run.request_tick = 0
            yield

    def go_on(self, pause: float = math.inf, log: Rows = NO_LOG) -> int:
        """To the end or to phase `pause` of the disturbed step. Gives the reason for stopping."""
        plant, stops = self.plant, Stops(float(pause), self.until_settled)
        if not plant.controller.hooks.advance:
            raise RuntimeError("this run has no controller attached")
        arguments = plant.run, plant.views, self._trail, self.script, stops, log
        ending, self._walk = plant.trap.call(run_loop, *arguments), None
        failure = self.hooks.failure
        if failure and not isinstance(failure, Exception | SystemExit):
            raise KeyboardInterrupt from failure
        if ending == SETTLED and stall(self.walk(), self._nominal.gait):
            self.until_settled = False  # only the full run can tell whether it walks on
            return self.go_on(pause, log)
        return ending

    def save(self) -> Snapshot:
        run = self.plant.run
        filled = zip(self._trail, (run.tick, run.tally.footfalls), strict=True)
        return self.plant.save(), [np.asarray(part)[:count].copy() for part, count in filled]

    def restore(self, snapshot: Snapshot) -> None:
        self.plant.restore(snapshot[0])
        self._walk = None
        for part, saved in zip(self._trail, snapshot[1], strict=True):
            np.asarray(part)[: len(saved)] = saved

    def walk(self) -> Walk:
        """What the referee has seen so far. It stays valid when the plant goes on to other runs."""
        if self._walk:
            return self._walk
        run, requests = self.plant.run, np.ones(self.plant.run.tick)
        if run.request_tick != NOT_YET:
            asked = self.script.speeds[: run.tick - run.request_tick]
            requests[run.request_tick : run.request_tick + len(asked)] = asked
        self._walk = observe_walk(run.tally, self._trail, run.plant, self.plant.views, requests)
        return self._walk

    def result(self, ending: int) -> Result:
        """The referee's verdict, explained by the controller's reports if those are true.

        A false report makes an `error` of a run that stayed up. A fall stays a fall, since errors
        are left out of the fall rate and a report must never improve that.
        """
        run, gait = self.plant.run, self._nominal.gait
        if error := self._error(ending):
            tick = run.measures.stumble_tick if run.measures.stumble else run.tick
            return Result("error", trouble_time=seconds(tick), cause=error[0], error_kind=error[1])
        joints = self.plant.robot.joint_names
        result = verdict(ending, self.walk(), run.tally, run.plant, gait, joints, self.distance)
        if run.patient.present:
            work, effort = float(run.patient.resisted_work), float(run.patient.peak_effort)
            result = dataclasses.replace(result, resisted_work=work, peak_effort=effort)
        upright, false_report = result.outcome == "success", contradiction(run.checks)
        if false_report and upright:
            when = seconds(run.checks.contradiction_tick)
            return Result("error", trouble_time=when, cause=false_report, error_kind="report")
        if false_report:
            return dataclasses.replace(result, cause=f"{result.cause}, and {false_report}")
        if upright and (missed := self._missed_disturbance()):
            return missed
        if run.measures.unreported or not run.report.given:
            return result
        endless = self.script.whole_run and len(self.script.speeds) >= run.ticks
        result = explain(result, run.measures, run.tick, is_over(run, self.script), endless)
        return blank_result(result, run.controller.whole, gait.fits)

    def _error(self, ending: int) -> tuple[str, ErrorKind] | None:
        if ending == BLEW_UP:
            return self.plant.warning(), "physics"
        if ending == ENGINE_FAILED:
            return f"MuJoCo: {self.plant.trap.message}", "physics"
        if ending == HOOK_FAILED and self.hooks.failure:
            return describe_error(self.hooks.failure), "controller"
        if ending == HOOK_FAILED:
            if cause := command_error(self.plant.controller.whole):
                return cause, "controller"
            raise KeyboardInterrupt  # it came as the callback was entered, before its `try`
        return None if self.plant.run.tick else ("no tick was simulated", "other")

    def _missed_disturbance(self) -> Result | None:
        """An `error` if the request, push or spasm never began, since it was then not survived."""
        run, script = self.plant.run, self.script
        asked = run.request_tick != NOT_YET
        if (asked or not script.unusual_ticks) and (
            run.push_tick != NOT_YET or not script.upset_ticks
        ):
            return None
        step = f"step {script.disturbed_step}"
        if asked and script.unusual_ticks:  # a slow request may rightly keep the walk from the push
            cause = f"the run ended before the walk reached the push or spasm in {step}"
            return Result("error", cause=cause, error_kind="other")
        cause = f"{step}, so it was not disturbed"
        if run.controller.whole.reports:
            return Result("error", cause=f"it never reported {cause}", error_kind="controller")
        return Result("error", cause=f"the run never got through {cause}", error_kind="other")
