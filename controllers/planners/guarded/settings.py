"""What a user can say about the guarded planner."""

from pydantic import Field

from controllers.planners.settings import PlannerSettings


class GuardedSettings(PlannerSettings):
    """The settings of the `guarded` planner, which are the `[guarded]` section of a config."""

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
    step_reach: float = Field(
        0.18, ge=0.0, le=1.0, description="share of the CoM's height that a recovery step may add"
    )
    step_threshold: float = Field(
        0.28, ge=0.0, le=1e3, description="share of the half sole: more DCM error is stepped for"
    )
    step_speed: float = Field(2.9, ge=1.0, le=5.0, description="at most, of a recovery step")
    rush_speed: float = Field(1.2, ge=1.0, le=3.0, description="at most, of an overruled swing")
    swing_acceleration: float = Field(
        11.5, gt=0.0, le=1e6, description="m/s², of the swing foot; it caps the speed"
    )
    unloading: float = Field(
        0.32,
        gt=0.0,
        le=100.0,
        description="share of the weight that a quick, bobbing gait may lose",
    )
    knee_reserve: float = Field(
        0.35, ge=0.0, le=1.0, description="share of spare knee torque under which that cap shrinks"
    )
    joint_room: float = Field(
        0.04, ge=-4.0, le=0.3, description="rad from a stop at which a wait begins to be refused"
    )
    foot_droop: float = Field(
        0.15, ge=0.0, le=1.0, description="rad that a waiting foot in the air may hang from level"
    )
    rest_gain: float = Field(1.5, ge=0.0, le=10.0, description="draws a waiting DCM off one foot")
    extra_clearance: float = Field(
        0.4, ge=0.0, le=2.0, description="share of the clearance that a low foot may be raised"
    )
