"""What a built-in planner gives to the controller."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from pydantic import Field

from controllers.gait.nominal import NominalGait
from controllers.plugins.hooks import Hooks
from controllers.records import Record
from models.settings import Settings


class PlannerSettings(Settings):
    """What every planner can be told."""

    extra_clearance: float = Field(
        0.0, ge=0.0, le=2.0, description="share of the clearance that a low foot may be raised"
    )


class BuiltIn(NamedTuple):
    """A planner. Its config section and its field of the controller take its registered name."""

    # Compiled, and called on every tick with the controller and the gait's table.
    plan: Callable[[Record, Record], None]
    settings: type[PlannerSettings] = PlannerSettings
    record: np.dtype | None = None
    # Fills the record at the start of a run, from the settings.
    reset: Callable[[Record, Any, NominalGait], None] | None = None
    # Gives the controller any Python that the planner calls back.
    attach: Callable[[Record, Any, Hooks], None] | None = None
