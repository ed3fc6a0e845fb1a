"""The settings that all planners share."""

from pydantic import Field

from models.settings import Settings


class PlannerSettings(Settings):
    """The settings that every planner has."""

    extra_clearance: float = Field(
        0.0, ge=0.0, le=2.0, description="share of the clearance that a low foot may be raised"
    )
