"""A control: the nominal gait at nominal speed, whatever is asked."""

from controllers.gait.nominal import GaitTable
from controllers.gait.stepping import follow_gait
from controllers.planners.built_in import BuiltIn
from controllers.state import ControllerState
from replanner.compiler.jit import inlined


@inlined
def plan_ignore(controller: ControllerState, table: GaitTable) -> None:
    follow_gait(controller, 1.0)


PLANNER = BuiltIn(plan_ignore)
