"""What a user can say about the controller as a whole, and about its stabilizer."""

from typing import TYPE_CHECKING, Annotated, Any

from pydantic import AfterValidator, Field, create_model

from controllers.gait.settings import Gait
from controllers.planners import PLANNERS
from controllers.planners.guarded.settings import GuardedSettings
from controllers.planners.replan.settings import ReplanSettings
from controllers.plugins.names import Name
from models.settings import FrozenDict, Settings

STABILIZERS = ("dcm", "off")
Options = Annotated[dict[str, Any], AfterValidator(FrozenDict)]


class Gains(Settings):
    """The stabilizer's gains, in units that carry over from one body to another."""

    dcm_feedback: float = Field(10.0, ge=0.0, le=100.0, description="1/s, DCM error decay rate")
    foot_damping: float = Field(25.0, ge=0.0, le=200.0, description="1/s, foot admittance")
    force_difference: float = Field(0.13, ge=0.0, le=2.0, description="m/s per body weight")
    com_admittance: float = Field(5.0, ge=0.0, le=100.0, description="m/s² per m of CoP error")
    foot_leak: float = Field(2.0, ge=0.0, le=100.0, description="1/s, a sole's return to level")
    lift_leak: float = Field(2.0, ge=0.0, le=100.0, description="1/s, the feet's return to height")
    com_leak: float = Field(5.0, ge=0.0, le=100.0, description="1/s, the CoM offset's return")
    dcm_filter: float = Field(0.01, ge=0.001, le=1.0, description="s, low-pass on the DCM error")
    force_filter: float = Field(0.02, ge=0.001, le=1.0, description="s, low-pass on wrench errors")
    sway_filter: float = Field(
        0.2, ge=0.002, le=5.0, description="s that the accelerometer is trusted, if the hips bend"
    )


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
