"""What a user can say about the body and the world that it walks in."""

from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field, PositiveFloat, field_validator

MachineName = Literal["simple", "faithful"]

_PerJoint = Annotated[tuple[PositiveFloat, ...], Field(min_length=6, max_length=6)]


class Settings(BaseModel):
    """Base of all settings: immutable, hashable, finite, and with no unknown key."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


class FrozenDict(dict[str, Any]):
    """A table within settings, which must stay hashable."""

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self))


class Patient(Settings):
    """The person in the exoskeleton. The machine's legs adjust to fit."""

    height: float = Field(1.61, ge=1.55, le=1.90, description="m")
    mass: float = Field(58.6, ge=45.0, le=100.0, description="kg")


class RobotFile(Settings):
    """The user's own biped, in place of the exoskeleton."""

    mjcf: Path = Field(description="the MJCF or URDF file")
    pelvis: str = Field(description="the body that both legs hang from")
    left_joints: tuple[str, ...] = Field(min_length=6, max_length=6, description="in any order")
    right_joints: tuple[str, ...] = Field(min_length=6, max_length=6, description="in any order")
    left_sole: str = Field(description="the geom, or body, that the left foot stands on")
    right_sole: str = Field(description="the geom, or body, that the right foot stands on")
    keyframe: str | None = Field(None, description="an upright pose; else the file's own pose")
    torque_limits: _PerJoint | None = Field(None, description="N·m, hip to ankle; else the file's")
    stiffness: _PerJoint | None = Field(None, description="N·m/rad, hip to ankle; else derived")
    damping: _PerJoint | None = Field(None, description="N·m·s/rad, hip to ankle; else derived")

    @field_validator(
        "left_joints", "right_joints", "torque_limits", "stiffness", "damping", mode="before"
    )
    @classmethod
    def _count_joints(cls, given: Any) -> Any:
        if isinstance(given, list | tuple) and len(given) != 6:
            raise ValueError(
                f"{len(given)} are given, but a leg needs six joints: three at the hip, a knee, "
                "and two at the ankle, which pitch and roll the foot"
            )
        return given


class Physics(Settings):
    """The simulator's numerical settings. Control runs at 1 kHz whatever they are."""

    substeps: int = Field(1, ge=1, le=10, description="physics steps per 1 ms control tick")
    contact_time: float = Field(
        0.01, ge=0.002, le=0.1, description="s, the contacts' time constant; less is stiffer"
    )


class Mismatch(Settings):
    """How the simulated body and floor differ from the model that the controller has."""

    mass_error: float = Field(0.0, ge=-0.5, le=1.0, description="share of the patient's mass")
    com_error_x: float = Field(0.0, ge=-0.2, le=0.2, description="m, patient's CoM, forward")
    com_error_y: float = Field(0.0, ge=-0.2, le=0.2, description="m, patient's CoM, leftward")
    com_error_z: float = Field(0.0, ge=-0.2, le=0.2, description="m, patient's CoM, upward")
    trunk_sway: float = Field(
        0.0,
        ge=0.0,
        le=0.8,
        description="rad that the trunk's spring would give under a sideways load of 1 g; 0: rigid",
    )
    friction: float = Field(1.0, gt=0.0, le=2.0, description="floor friction coefficient")
    flexibility: float = Field(
        0.0, ge=0.0, le=2.0, description="rad per kN·m at hips and ankles; the controller is told"
    )
    flexibility_error: float = Field(
        0.0, ge=-0.9, le=2.0, description="share by which the true flexibility differs"
    )
    joint_friction: float = Field(0.0, ge=0.0, le=0.5, description="dry; share of the torque limit")
    slope: float = Field(0.0, ge=-0.3, le=0.3, description="rad, uphill along the walk")
