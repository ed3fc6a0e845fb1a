"""Starting a whole controller for one run."""

import contextlib
from collections.abc import Iterator, Mapping
from typing import Any

from controllers.plugins.hooks import Hooks
from controllers.plugins.loader import PlugIn
from controllers.plugins.whole.commands import Exchange, checked_period, checked_posture
from controllers.plugins.whole.interface import Array, RobotInfo
from controllers.plugins.whole.library import Library
from controllers.state import ControllerState
from controllers.timing import TICK


class Caller:
    """Stands for a controller outside the loop, which pauses for each of its commands."""

    def __init__(self, period: float, posture: Any = None) -> None:
        self.period, self.posture = period, posture


Source = PlugIn | Library | Caller


@contextlib.contextmanager
def started(
    source: Source,
    options: Mapping[str, Any],
    state: ControllerState,
    robot: RobotInfo,
    hooks: Hooks,
) -> Iterator[None]:
    """Sets `hooks.posture` if the controller does not start from the gait's own."""
    whole, usual = state.whole, _usual_posture(state, robot)
    period: Any
    posture: Any
    with contextlib.ExitStack() as stack:
        if isinstance(source, Library):
            period, posture = stack.enter_context(
                source.started(state.hooks, robot, options, usual)
            )
        elif isinstance(source, Caller):
            period, posture = source.period, source.posture
        else:
            exchange, made = Exchange(whole, robot), source.make(options)
            posture = made.start(robot) if source.has("start") else None
            period, control = getattr(made, "period", None), made.control
            read, give = exchange.readings, exchange.give
            state.hooks.whole = hooks.address(lambda: give(control(read())), source.imports)
        posture = usual if posture is None else checked_posture(posture, robot)
        if not robot.gait or (posture != usual).any():
            hooks.posture = posture
        whole.present, whole.period = True, checked_period(TICK if period is None else period)
        command = whole.command
        command.angles, command.speed = posture.ravel(), -1.0
        command.stiffness, command.damping = robot.stiffness, robot.damping
        yield


def _usual_posture(state: ControllerState, robot: RobotInfo) -> Array:
    """The gait's first, or with no gait a crouch."""
    return state.body.legs["links"]["angle"].clip(*robot.joint_ranges.T.reshape(2, 2, 6))
