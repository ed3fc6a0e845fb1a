"""A run whose whole controller is the caller: it pauses for each command."""

import contextlib

from numpy.typing import ArrayLike

from controllers.controller import Controller
from controllers.gait.nominal import NominalGait
from controllers.plugins.whole.commands import Exchange, checked_period
from controllers.plugins.whole.interface import Command, Readings, RobotInfo
from controllers.plugins.whole.stage import read_sensors
from controllers.plugins.whole.starting import Caller
from sim.bodies import Bodies
from sim.endings import PAUSED
from sim.episode import Episode
from sim.referee.judging import distances
from sim.result import Result
from sim.scenario import Scenario, Setup


class DrivenRun:
    """The set-up's planner and stabilizer are not used."""

    def __init__(self, setup: Setup, period: float) -> None:
        self._setup, self._caller = setup, Caller(checked_period(period))
        self._controller = Controller(setup, self._caller)
        self._bodies = Bodies(setup, needs_gait=False)
        self._episode = Episode(setup, self._bodies, Scenario())
        self._under_way = contextlib.ExitStack()
        self.robot: RobotInfo = self._episode.robot_info()
        self.result: Result | None = None  # once the run has ended

    @property
    def distance(self) -> float:
        """m that the pelvis has truly gone forward."""
        plant = self._episode.plant
        return float(distances(plant.run, plant.views)[0])

    @property
    def gait(self) -> NominalGait:
        return self._bodies.nominal.gait

    def begin(self, scenario: Scenario, posture: ArrayLike | None = None) -> Readings:
        self._under_way.close()
        self._caller.posture, self.result = posture, None
        self._episode = episode = Episode(self._setup, self._bodies, scenario)
        self.robot = episode.robot_info()
        self._under_way.enter_context(episode.begun(self._controller))
        self._exchange = Exchange(episode.plant.controller.whole, self.robot)
        return self._go_on()

    def give(self, command: Command) -> Readings:
        """Hold it for a period. Raises for a wrong type or length, and the run stays as it was."""
        self._exchange.give(command)
        controller = self._episode.plant.controller
        controller.whole.given, controller.hooks.waiting = True, False
        return self._go_on()

    def _go_on(self) -> Readings:
        if (ending := self._episode.go_on()) != PAUSED:
            self.result = self._episode.result(ending)
            read_sensors(self._episode.plant.controller)
        return self._exchange.readings()
