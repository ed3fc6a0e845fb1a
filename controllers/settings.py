"""What a user can say about the controller as a whole, and about its stabilizer."""

from typing import TYPE_CHECKING, Annotated, Any

from pydantic import AfterValidator, Field, create_model

from controllers.gains import Gains
from controllers.gait.settings import Gait
from controllers.planners.guarded.settings import GuardedSettings
from controllers.planners.registry import PLANNERS
from controllers.planners.replan.settings import ReplanSettings
from controllers.plugins.names import Name
from models.settings import FrozenDict, Settings

STABILIZERS = ("dcm", "off")
Options = Annotated[dict[str, Any], AfterValidator(FrozenDict)]


class _SharedSettings(Settings):
    planner: Name = Field("replan", description="built-in, file.py:Class, module:Class or lib.so")
    options: Options = Field(FrozenDict(), description="a plug-in's keyword arguments")
    stabilizer: Name = Field("dcm", description="dcm, off, file.py:Class or module:Class")
    gait: Gait = Gait()
    gains: Gains = Gains()


PLANNER_SECTIONS: dict[str, Any] = {
    name: (own.settings, own.settings()) for name, own in PLANNERS.items()
}
if TYPE_CHECKING:

    class _WithSections(_SharedSettings):
        replan: ReplanSettings = ReplanSettings()
        guarded: GuardedSettings = GuardedSettings()

else:
    _WithSections = create_model("WithSections", __base__=_SharedSettings, **PLANNER_SECTIONS)


class ControllerSettings(_WithSections):
    """A planner, a stabilizer and a gait, with a section for each planner that has settings."""
