"""What a user can say about the gait, the planners and the stabilizer."""

from typing import Literal, Self

from pydantic import Field, model_validator

from models.settings import Settings

PLANNERS = ("naive", "replan", "guarded", "ignore")
STABILIZERS = ("dcm", "off")


class Gait(Settings):
    """A straight, flat-footed walk."""

    name: str = Field("standard", min_length=1, max_length=100)
    step_length: float = Field(0.16, gt=0.0, le=1.0, description="m, one foot ahead of the other")
    single_support: float = Field(0.8, ge=0.2, le=2.0, description="s")
    double_support: float = Field(0.1, ge=0.02, le=1.0, description="s")
    step_width: float = Field(0.29, gt=0.0, le=1.0, description="m, between the soles' centres")
    clearance: float = Field(0.05, gt=0.0, le=0.3, description="m, the swing foot's highest")


GAITS = {
    "gentle": Gait(name="gentle", step_length=0.12, double_support=0.2),
    "standard": Gait(),
    "brisk": Gait(name="brisk", step_length=0.20, single_support=0.6),
}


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


class ReplanSettings(Settings):
    """The `replan` planner."""

    method: Literal["bisection", "exact"] = Field("bisection", description="the duration search")
    solver: Literal["compiled", "quadprog"] = Field("compiled", description="the bisection's QP")
    nodes: int = Field(4, ge=2, le=16, description="CoP nodes, the paper's P")
    iterations: int = Field(10, ge=1, le=60, description="bisection steps, the paper's N")
    margin_x: float = Field(0.22, ge=-2.0, le=0.9, description="share of the half sole kept free")
    margin_y: float = Field(0.33, ge=-2.0, le=0.9, description="share of the half sole kept free")

    @model_validator(mode="after")
    def _check_solver(self) -> Self:
        if self.method == "exact" and self.solver == "quadprog":
            raise ValueError('the exact method solves no QP; quadprog needs method = "bisection"')
        return self


class GuardedSettings(Settings):
    """The `guarded` planner."""

    margin_x: float = Field(0.15, ge=-2.0, le=0.9, description="share of the half sole kept free")
    margin_y: float = Field(0.15, ge=-2.0, le=0.9, description="share of the half sole kept free")
    error_margin: float = Field(2.0, ge=0.0, le=20.0, description="m more per m of DCM error")
    touchdown_region: float = Field(
        0.65, ge=0.0, le=1.5, description="how far the DCM may go: 0 the gait's, 1 the new foot"
    )
    free_double_support: bool = Field(True, description="let double support change its duration")
    foothold_freedom: float = Field(
        0.04, ge=0.0, le=0.5, description="share of the step width that a foot may land further"
    )
    rush_speed: float = Field(1.2, ge=1.0, le=3.0, description="at most, of an overruled swing")
    swing_acceleration: float = Field(
        11.5, gt=0.0, le=1e6, description="m/s², of the swing foot; it caps the speed"
    )
    knee_reserve: float = Field(
        0.35, ge=0.0, le=1.0, description="share of spare knee torque under which that cap shrinks"
    )
    rest_gain: float = Field(1.5, ge=0.0, le=10.0, description="draws a waiting DCM off one foot")
    extra_clearance: float = Field(
        0.4, ge=0.0, le=2.0, description="share of the clearance that a low foot may be raised"
    )


class ControllerSettings(Settings):
    """A whole controller."""

    planner: str = Field("replan", description="a built-in name, file.py:Class or module:Class")
    stabilizer: str = Field("dcm", description="dcm, off, file.py:Class or module:Class")
    gait: Gait = Gait()
    gains: Gains = Gains()
    replan: ReplanSettings = ReplanSettings()
    guarded: GuardedSettings = GuardedSettings()
