"""What a built-in planner gives to the controller."""

from collections.abc import Callable
from typing import Any, NamedTuple

from controllers.gait.nominal import GaitTable
from controllers.planners.settings import PlannerSettings
from controllers.plugins.hooks import Hooks
from controllers.state import ControllerState


class BuiltIn(NamedTuple):
    """A planner. Its config section takes the name that it is registered under.

    Attributes:
        plan: The compiled stage, which is called on every tick.
        settings: The class of its config section.
        reset: Fills its field of the controller's state from its settings, before a run.
        attach: Registers any Python that the stage calls back.
    """

    plan: Callable[[ControllerState, GaitTable], None]
    settings: type[PlannerSettings] = PlannerSettings
    reset: Callable[[ControllerState, Any], None] | None = None
    attach: Callable[[ControllerState, Any, Hooks], None] | None = None
