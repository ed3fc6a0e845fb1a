"""What a user can say about the paper's planner."""

from typing import Literal, Self

from pydantic import Field, model_validator

from controllers.planners.settings import PlannerSettings


class ReplanSettings(PlannerSettings):
    """The settings of the `replan` planner, which are the `[replan]` section of a config."""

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
