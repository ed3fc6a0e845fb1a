"""The paper's baseline: the nominal gait, played at the requested speed."""

from controllers.gait.nominal import GaitTable
from controllers.gait.stepping import follow_gait
from controllers.planners.built_in import BuiltIn
from controllers.state import ControllerState
from replanner.compiler.jit import inlined


@inlined
def plan_naive(controller: ControllerState, table: GaitTable) -> None:
    follow_gait(controller, controller.request)


PLANNER = BuiltIn(plan_naive)
