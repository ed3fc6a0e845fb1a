"""The plant, scenarios and referee as a Gymnasium environment."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from controllers import Command, Readings, RobotInfo
from controllers.plugins.whole.records import PER_JOINT, ReadingsStruct
from experiments.config.config import Config, load_config
from experiments.config.preflight import extremes_of, refuse_bad_scenarios
from experiments.store.rows import make_row
from experiments.text.messages import unknown_name
from sim import Result, Scenario
from sim.driven import DrivenRun

try:
    import gymnasium
except ImportError:
    raise ImportError('WalkEnv needs Gymnasium: in the clone, pip install ".[gym]"') from None

_FASTEST_JOINT = 10.0  # rad/s, of the action's rates
_STIFFEST = 2.0  # times the machine's gains
_LARGEST_READING = 1e6  # in any unit; only a simulation that has blown up goes past it
_SPEED_TOLERANCE = 2.0  # times the gait's speed; the pelvis's own varies by as much within a step


class Transition(NamedTuple):
    """One step of the environment, for its reward."""

    readings: Readings  # after it
    command: Command
    speed: float  # m/s, of the pelvis, truly and forward
    asked_speed: float  # m/s, the request times the gait's speed
    gait_speed: float  # m/s
    duration: float  # s
    result: Result | None  # if the run ended with it


def keep_pace(step: Transition) -> float:
    """Up to 1 for each second at the speed asked for, and −1 for a run that does not succeed."""
    miss = (step.speed - step.asked_speed) / (_SPEED_TOLERANCE * step.gait_speed)
    failed = step.result is not None and step.result.outcome != "success"
    return -1.0 if failed else step.duration * float(np.exp(-miss * miss))


class WalkEnv(gymnasium.Env):
    """Each episode is a run of one of the config's scenarios, with the caller as its controller.

    An observation is `Readings.vector`. An action is twelve values for each of `actions`, which are
    fields of `Command`, or else a `Command` itself. It is held for `period` seconds.
    """

    metadata: ClassVar[dict[str, Any]] = {"render_modes": []}  # type: ignore[misc]

    def __init__(
        self,
        config: Config | str | Path | None = None,
        *,
        period: float = 0.02,
        actions: Sequence[str] = ("angles",),
        reward: Callable[[Transition], float] = keep_pace,
    ) -> None:
        config = load_config(config) if isinstance(config, str | Path) else config or Config()
        self._actions = [actions] if isinstance(actions, str) else list(actions)
        for name in self._actions or [""]:
            if name not in PER_JOINT:
                raise ValueError(unknown_name("action", name, PER_JOINT))
        self._setup, self._scenarios, self._reward = (
            config.setup("naive"),
            config.scenarios(),
            reward,
        )
        self._run = DrivenRun(self._setup, period)
        refuse_bad_scenarios(self._setup, self._run.gait, self._scenarios.extremes)
        self.scenario: Scenario | None = None
        self.readings: Readings | None = None
        low, high = _bounds(self.robot, self._actions)
        self.action_space = gymnasium.spaces.Box(low, high, dtype=np.float64)
        self.observation_space = gymnasium.spaces.Box(
            -_LARGEST_READING, _LARGEST_READING, (ReadingsStruct.dtype.itemsize // 8,), np.float64
        )

    @property
    def robot(self) -> RobotInfo:
        """As a controller's `start` is told it, for this episode's patient."""
        return self._run.robot

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[NDArray[np.float64], dict[str, Any]]:
        """Draw a scenario. `options` may give the `scenario` or its number, and first `angles`."""
        super().reset(seed=seed)
        options = options or {}
        for key in options.keys() - {"scenario", "angles"}:
            raise ValueError(unknown_name("option", key, ["scenario", "angles"]))
        scenario = options.get("scenario")
        if isinstance(scenario, Scenario):
            refuse_bad_scenarios(self._setup, self._run.gait, extremes_of([scenario]))
        else:
            drawn = self.np_random.integers(len(self._scenarios)) if scenario is None else scenario
            scenario = self._scenarios[int(drawn)]
        self.scenario, self.readings = scenario, self._run.begin(scenario, options.get("angles"))
        return self._observation(self.readings), {"scenario": scenario.model_dump()}

    def step(
        self, action: ArrayLike | Command
    ) -> tuple[NDArray[np.float64], float, bool, bool, dict[str, Any]]:
        """A fall or an error terminates, and the run's end truncates; `info` then has `row`."""
        run, before = self._run, self.readings
        if before is None or self.scenario is None or run.result:
            raise gymnasium.error.ResetNeeded("no run is under way; call reset()")
        command, start = self._command(action), run.distance
        self.readings = after = run.give(command)
        duration, usual, result = after.time - before.time, run.gait.speed, run.result
        speed = (run.distance - start) / duration if duration else 0.0
        step = Transition(after, command, speed, before.request * usual, usual, duration, result)
        info = {"row": make_row("", self._setup.gait.name, self.scenario, result)} if result else {}
        terminated = bool(result and result.outcome in ("fall", "error"))
        truncated = bool(result) and not terminated
        return self._observation(after), float(self._reward(step)), terminated, truncated, info

    def _command(self, action: ArrayLike | Command) -> Command:
        if isinstance(action, Command):
            return action
        values = np.array(action, dtype=float)
        if values.size != 12 * len(self._actions):
            raise ValueError(f"an action is {12 * len(self._actions)} numbers, not {values.size}")
        fields: dict[str, Any] = dict(zip(self._actions, values.reshape(-1, 12), strict=True))
        return Command(**fields)

    def _observation(self, readings: Readings) -> NDArray[np.float64]:
        return np.nan_to_num(readings.vector).clip(-_LARGEST_READING, _LARGEST_READING)


def _bounds(robot: RobotInfo, actions: Sequence[str]) -> NDArray[np.float64]:
    ways, shares = np.array([[-1.0], [1.0]]), np.array([[0.0], [_STIFFEST]])
    each = {
        "angles": robot.joint_ranges.T,
        "rates": ways * np.full(12, _FASTEST_JOINT),
        "torques": ways * robot.torque_limits,
        "stiffness": shares * robot.stiffness,
        "damping": shares * robot.damping,
    }
    return np.hstack([each[name] for name in actions])
