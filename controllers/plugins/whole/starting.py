"""Starting a whole controller for one run."""

import contextlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from controllers.plugins.hooks import Hooks
from controllers.plugins.kinds import names_reached
from controllers.plugins.loader import PlugIn
from controllers.plugins.whole.commands import Exchange, checked_period, checked_posture, is_period
from controllers.plugins.whole.interface import RobotInfo
from controllers.plugins.whole.library import Library
from controllers.state import ControllerState
from controllers.timing import TICK
from models.errors import caution


@dataclass
class Caller:
    """Stands for a controller outside the loop. The loop pauses for each of its commands."""

    period: float  # s
    posture: Any = None  # rad, to start from
    needs: tuple[str, ...] = ()


Source = PlugIn | Library | Caller
NEEDS = ("velocity",)  # the readings that no real sensor gives, which a controller must ask for


def known_needs(declared: Any, owner: str) -> tuple[str, ...]:
    """Those of `NEEDS` that are declared. Another name only warns, as it may be the user's own."""
    names = list(declared) if isinstance(declared, tuple | list | set | frozenset) else [declared]
    if unknown := [name for name in names if isinstance(name, str) and name not in NEEDS]:
        caution(f"{owner} needs {unknown[0]!r}, and only {', '.join(map(repr, NEEDS))} is given")
    return tuple(need for need in NEEDS if need in names)


def refuse_bad_period(plug_in: PlugIn, options: Mapping[str, Any]) -> None:
    """Raise PluginError before any run, if the class or its options give a period out of range.

    The user's code could hang or crash, so an instance is made only to confirm a suspicion. A
    period that `start` sets is checked in each run.
    """
    suspects = getattr(plug_in.cls, "period", None), options.get("period")
    if all(one is None or isinstance(one, property) or is_period(one) for one in suspects):
        return
    if "period" in names_reached(plug_in.cls, "start"):
        return
    try:
        period = getattr(plug_in.make(options), "period", None)
    except Exception:
        return  # the first run reports it, with its traceback
    finally:
        if plug_in.imports:
            plug_in.imports.deactivate()
    if period is not None:
        checked_period(period, f"plug-in {plug_in.name!r}: its period")


@contextlib.contextmanager
def started(
    source: Source,
    options: Mapping[str, Any],
    state: ControllerState,
    robot: RobotInfo,
    hooks: Hooks,
) -> Iterator[None]:
    """Keep it started for one run. Sets `hooks.posture`, unless it starts from the gait's."""
    # The gait's first posture, or a crouch if no gait fits.
    default = state.body.legs["links"]["angle"].clip(*robot.joint_ranges.T.reshape(2, 2, 6))
    whole, command = state.whole, state.whole.command
    period: Any
    posture: Any
    with contextlib.ExitStack() as stack:
        if isinstance(source, Library):
            period, posture = stack.enter_context(source.started(state, robot, options, default))
        elif isinstance(source, Caller):
            period, posture = source.period, source.posture
        else:
            exchange, instance = Exchange(state, robot), source.make(options)
            posture = instance.start(robot) if source.has("start") else None
            read, control, give = exchange.readings, instance.control, exchange.give
            period = getattr(instance, "period", None)
            state.hooks.whole = hooks.address(lambda: give(control(read())), source.imports)
        posture = default if posture is None else checked_posture(posture, robot)
        if not robot.gait or (posture != default).any():
            hooks.posture = posture
        whole.present, whole.period = True, checked_period(TICK if period is None else period)
        command.angles, command.speed = posture.ravel(), -1.0
        command.stiffness, command.damping = robot.stiffness, robot.damping
        yield
