"""What a user can say about the gait, the planners and the stabilizer."""

from typing import Literal

from pydantic import Field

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
    foot_damping: float = Field(19.0, ge=0.0, le=200.0, description="1/s, foot admittance")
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


class GuardedSettings(Settings):
    """The `guarded` planner."""

    margin_x: float = Field(0.22, ge=-2.0, le=0.9, description="share of the half sole kept free")
    margin_y: float = Field(0.33, ge=-2.0, le=0.9, description="share of the half sole kept free")
    touchdown_region: float = 0.8
    lift_off_region: float = 0.55
    free_double_support: float = 1.0
    foothold_freedom: float = 0.15
    rush_speed: float = 1.2
    weight_shift: float = 0.5
    limb_momentum: float = 1.0
    error_margin: float = 2.0
    swing_acceleration: float = 15.0
    joint_speed: float = 100.0
    jolt: float = 30.0
    reach: float = 0.3
    reach_gain: float = 0.0


class ControllerSettings(Settings):
    """A whole controller."""

    planner: str = Field("replan", description="a built-in name, file.py:Class or module:Class")
    stabilizer: str = Field("dcm", description="dcm, off, file.py:Class or module:Class")
    gait: Gait = Gait()
    gains: Gains = Gains()
    replan: ReplanSettings = ReplanSettings()
    guarded: GuardedSettings = GuardedSettings()
