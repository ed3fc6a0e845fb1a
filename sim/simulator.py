"""Running scenarios: the same scenario gives the same bits, whatever ran before it."""

from controllers.controller import Controller
from controllers.gait.nominal import NominalGait
from controllers.plugins.tracebacks import describe_error
from controllers.timing import TICK
from models.errors import NoGaitError
from sim.bodies import Bodies
from sim.checkpoints import Checkpoints
from sim.endings import PAUSED
from sim.episode import NO_LOG, Episode
from sim.referee.unmeasured import blank_signals
from sim.result import Log, Result
from sim.scenario import Scenario, Setup
from sim.signals import Rows, empty_log, name_signals


class Simulator:
    """Runs scenarios on one set-up, in this process.

    A scenario gives the same result to the bit whatever ran before it, and the same as in a sweep.

    Args:
        setup: The controller, the body and the length of a run. The default is `Setup()`.
        share_beginnings: Whether a run may start from a checkpoint of an earlier one that began
            alike. It saves time, and changes no result.

    Attributes:
        setup: The set-up that was given.
        failure: The exception that ended the last run, if there was one.

    Raises:
        ConfigError: If the planner or the stabilizer is unknown.
        PluginError: If a plug-in cannot be loaded.
        RobotError: If the user's robot cannot be read.
        NoGaitError: If the body cannot walk the gait.

    Examples:
        >>> from sim import Scenario, Setup, Simulator
        >>> simulator = Simulator(Setup(planner="guarded"))
        >>> simulator.run(Scenario(magnitude=0.2, duration=0.8, start=0.5)).outcome
        'success'
    """

    def __init__(self, setup: Setup | None = None, *, share_beginnings: bool = True) -> None:
        self.setup = setup = setup or Setup()
        self.failure: BaseException | None = None
        self._controller = Controller(setup)
        shares = share_beginnings and not self._controller.has_plug_in
        self._checkpoints = Checkpoints() if shares else None
        self._bodies = Bodies(setup, needs_gait=not self._controller.is_whole)

    @property
    def gait(self) -> NominalGait:
        """The nominal gait, as it was made for the body of the last run."""
        return self._bodies.nominal.gait

    def run(self, scenario: Scenario | None = None) -> Result:
        """Simulate one scenario.

        Args:
            scenario: The request, the push and the mismatch. The default is an undisturbed walk.

        Returns:
            The verdict and the measures. A run that goes wrong raises nothing: its outcome is
            `error`, with the cause.
        """
        try:
            return self._simulate(Episode(self.setup, self._bodies, scenario or Scenario()), NO_LOG)
        except NoGaitError as error:
            cause = f"no gait fits this patient: {error}"
            return Result("error", cause=cause, error_kind="no_gait")
        except (Exception, SystemExit) as error:
            return self._failed(error)

    def record(self, scenario: Scenario | None = None) -> Log:
        """Simulate one scenario, and keep the signals of every tick.

        Args:
            scenario: The request, the push and the mismatch. The default is an undisturbed walk.

        Returns:
            The result that `run` gives, with the signals and the postures.

        Raises:
            InputError: If the scenario's body, gait or request cannot be made.
        """
        episode = Episode(self.setup, self._bodies, scenario or Scenario())
        plant, ticks = episode.plant, round(self.setup.seconds / TICK)
        robot, run = plant.robot, plant.run
        rows, qpos = empty_log(ticks, robot.model.nq)
        try:
            result = self._simulate(episode, (rows, qpos))
        except (Exception, SystemExit) as error:
            result = self._failed(error)
        signals, weight = name_signals(rows, run.tick), float(run.plant.weight)
        blank_signals(signals, run.controller.whole, self.gait.fits)
        first, sole = plant.first_qpos, robot.sole_half_size
        return Log(result, signals, qpos[: run.tick], first, robot.model, sole, weight)

    def _simulate(self, episode: Episode, log: Rows) -> Result:
        tally, calm_error = episode.plant.run.tally, 0.0
        traced = episode.scenario.request == "trace"
        if traced:  # it leaves no undisturbed walk to compare with, so that is measured apart
            with episode.begun(self._controller, undisturbed=True):
                episode.go_on(0.0)
            calm_error = float(tally.calm_error)
        with episode.begun(self._controller):
            tally.calm_error, ending = calm_error, PAUSED
            if self._checkpoints and not traced and not len(log[0]):
                ending = self._checkpoints.skip(episode)
            if ending == PAUSED:
                ending = episode.go_on(log=log)
        self.failure = episode.hooks.failure
        return episode.result(ending)

    def _failed(self, error: BaseException) -> Result:
        self.failure = error
        return Result("error", cause=describe_error(error), error_kind="other")
