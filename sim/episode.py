"""One run under way, from its first posture to its verdict."""

import contextlib
import math
from collections.abc import Iterator

from controllers.controller import Controller
from controllers.plugins.hooks import Hooks
from controllers.plugins.tracebacks import describe_error
from controllers.plugins.whole.commands import command_error
from controllers.plugins.whole.interface import RobotInfo
from controllers.plugins.whole.robot_info import robot_info
from controllers.timing import TICK
from sim.bodies import Bodies
from sim.endings import BLEW_UP, ENGINE_FAILED, HOOK_FAILED
from sim.loop import run_loop
from sim.referee.unmeasured import blank_result
from sim.referee.verdict import verdict
from sim.result import Result
from sim.scenario import Scenario, Setup
from sim.script import posture_jitter, write_script
from sim.signals import Rows, empty_log

NO_LOG = empty_log(0, 0)
# With these, trouble can come long after two calm steps.
_LASTING = ("sensor_noise", "patient_torque", "sensor_delay", "command_delay", "flexibility")


class Episode:
    """Uses the plant of `bodies`, so only one can be under way at a time."""

    hooks: Hooks

    def __init__(self, setup: Setup, bodies: Bodies, scenario: Scenario) -> None:
        bodies.build(scenario)
        self.scenario, self.plant, self._nominal = scenario, bodies.plant, bodies.nominal
        self._ticks = round(setup.seconds / TICK)
        trace = setup.trace if scenario.request == "trace" else None
        trace = trace and trace.played(self._nominal.gait.speed, setup.seconds)
        self.script = write_script(scenario, trace, self._ticks)
        passing = self.script.unusual_ticks or self.script.push
        lasting = any(getattr(scenario, name) for name in _LASTING)
        early = setup.until_settled and passing and not lasting
        self._until_settled = bool(early and self._nominal.has_reserve)

    def robot_info(self) -> RobotInfo:
        return robot_info(*self._nominal, self.scenario.flexibility)

    @contextlib.contextmanager
    def begun(self, controller: Controller, *, undisturbed: bool = False) -> Iterator[None]:
        """Stand the robot up, with new plug-ins. A trace asks from the first tick on."""
        plant, scenario, gait = self.plant, self.scenario, self._nominal.gait
        plant.clear()
        controller.reset(plant.controller, gait, scenario.flexibility)
        with controller.attached(plant.controller, gait, self.robot_info) as self.hooks:
            plant.stand(gait, self.hooks.posture, posture_jitter(scenario))
            wiring = plant.run.plant
            wiring.delay = round(scenario.sensor_delay / TICK)
            wiring.command_delay = round(scenario.command_delay / TICK)
            plant.run.ticks = self._ticks
            if scenario.request == "trace" and not undisturbed:
                plant.run.request_tick = 0
            yield

    def go_on(self, pause: float = math.inf, log: Rows = NO_LOG) -> int:
        """To the end or to phase `pause` of the disturbed step. Gives the reason for stopping."""
        if not self.plant.controller.hooks.advance:
            raise RuntimeError("this run has no controller attached")
        self.plant.run.until_settled = self._until_settled  # a saved state has another run's
        ending = self.plant.trap.call(
            run_loop, self.plant.run, self.plant.views, self.script, pause, log
        )
        failure = self.hooks.failure
        if failure and not isinstance(failure, Exception | SystemExit):
            raise KeyboardInterrupt from failure
        return ending

    def result(self, ending: int) -> Result:
        plant, whole, cause = self.plant, self.plant.controller.whole, ""
        if ending == BLEW_UP:
            cause = plant.warning()
        elif ending == ENGINE_FAILED:
            cause = f"MuJoCo: {plant.trap.message}"
        elif ending == HOOK_FAILED and self.hooks.failure:
            cause = describe_error(self.hooks.failure)
        elif ending == HOOK_FAILED and not (cause := command_error(whole)):
            raise KeyboardInterrupt  # it came as the callback was entered, before its `try`
        result = verdict(
            plant.run, plant.views, self.script, ending, cause, plant.robot.joint_names
        )
        return blank_result(result, whole, self._nominal.gait.fits)
